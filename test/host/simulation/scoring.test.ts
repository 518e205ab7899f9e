import { expect } from 'chai';
import { parseDefect } from '../../../bist/faults/injection.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { scoreDefect } from '../../../host/simulation/scoring.js';

const outputs = [1, 2, 3, 4, 5].map((n) => `o${n} = NOT(a)\nOUTPUT(o${n})`);
const circuit = parseBench(
  't',
  ['INPUT(a)', 'INPUT(b)', 'n = NAND(a, b)', 'y = NOT(n)', 'OUTPUT(y)', ...outputs].join('\n'),
  't',
);

const suspect = (model, ...sites) => ({
  model,
  sites: sites.map((site) => (typeof site === 'string' ? { net: site } : site)),
});
const score = (...suspects) =>
  scoreDefect(circuit, { defects: [{ suspects }] }, parseDefect(circuit, 'stuck-at-1:n'), true);

describe('scoring a diagnosis', () => {
  it('counts equivalent faults as one, and others as company', () => {
    expect(score(suspect('stuck-at-0', 'y', 'b', { net: 'n', model: 'stuck-at-1' }))).to.deep.equal({
      first: true,
      alone: true,
      named: true,
      topNodes: true,
    });
    expect(score(suspect('stuck-at-1', 'n', 'b'))).to.include({ first: true, alone: false });
    expect(score(suspect('slow-to-fall', 'n'))).to.include({ first: true, named: false });
  });

  it('gives no credit for a second suspect, nor for a sixth fan-out node', () => {
    expect(score(suspect('stuck-at-0', 'o1'), suspect('stuck-at-1', 'n'))).to.deep.equal({
      first: false,
      alone: false,
      named: false,
      topNodes: true,
    });
    expect(score(suspect('stuck-at-1', 'o1', 'o2', 'o3', 'o4', 'o5', 'n'))).to.include({
      first: true,
      topNodes: false,
    });
  });
});
