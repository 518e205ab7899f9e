import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { parseAnyBench } from '../../../bist/netlist/bench.js';
import { parsePlainBench } from '../../../bist/netlist/plain-bench.js';
import { Random } from '../../../bist/random.js';
import { EXAMPLE_CIRCUIT, sharedCircuit } from '../../support/environment.js';
import { mutationsOf } from '../../support/mutations.js';
import { randomBench, seeds } from '../../support/random-circuit.js';

function expectSameCircuit(text) {
  expect(parsePlainBench(text, 'x')).to.deep.equal(parseAnyBench('x.bench', text, 'x'));
}

function plainBench(seed, gates) {
  const random = new Random(seed, 'layout');
  const lines = randomBench(seed, gates)
    .replace(/LUT 0x\w+/g, 'nor')
    .replace(/= (gnd|vdd)/g, '=\tBuf(i0)  # größe, ')
    .split('\n');
  const keys = new Map(lines.map((line) => [line, random.uint32()]));
  return lines.sort((a, b) => keys.get(a) - keys.get(b)).join('\n');
}

describe('the reader of plain .bench files', () => {
  it("gives the general reader's circuit, whatever the order of the lines", () =>
    fc.assert(
      fc.property(seeds(), (seed) => expectSameCircuit(plainBench(seed, 40))),
      { seed: 1 },
    ));

  it("gives the general reader's circuit for real files", function () {
    for (const file of [EXAMPLE_CIRCUIT, sharedCircuit(this, 'itc99/b14.bench')])
      expectSameCircuit(readFileSync(file, 'utf8'));
  });

  it('takes a damaged file only if the general reader takes it the same way', () => {
    const texts = fc.sample(mutationsOf(Buffer.from(plainBench(1, 8))), { seed: 1, numRuns: 1000 }).map(String);
    const taken = texts.filter((text) => parsePlainBench(text, 'x'));
    expect(taken.length).to.be.within(5, 500);
    taken.forEach(expectSameCircuit);
  });

  it('leaves loops, twice-driven nets, and more names than lines to the general reader', () => {
    const many = Array.from({ length: 5000 }, (_, n) => `n${n}`);
    for (const gates of ['y = AND(a, y)', 'y = NOT(a)\ny = NOT(a)', 'y = NOT(a, a)', `y = OR(${many})`])
      expect(parsePlainBench(`INPUT(a)\nOUTPUT(y)\n${gates}`, 'x'), gates).to.equal(undefined);
  });
});
