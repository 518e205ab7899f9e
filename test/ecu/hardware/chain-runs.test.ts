import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../../bist/random.js';
import { bitAt, cellsOfUnload, makeStream } from '../../../bist/stumps/scan-streams.js';
import { designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { ScanPort } from '../../../ecu/hardware/scan-port.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { randomChainDefects, randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

function clocked(circuit, stumps, defects, stream, shifts, captures) {
  const model = new ShiftModel(circuit, stumps, defects);
  let clock = 0;
  model.scanIn = (chain) => (clock < shifts ? bitAt(stream, clock * stumps.chains.length + chain) : 0);
  for (; clock < shifts; clock++) {
    model.launch = model.shown();
    model.shift(clock, false);
  }
  if (captures > 0) model.capture();
  const seen = [];
  for (let out = 0; out < shiftCount(stumps) - 1; out++) {
    const shown = model.shown();
    for (const chain of stumps.chains) if (out < chain.length) seen[chain.at(-1 - out)] = shown[chain.at(-1)];
    model.shift(out, false);
  }
  return seen;
}

describe('a run on the bench', () => {
  it('unloads what one clock at a time unloads, through faulty chains', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const [circuit, random] = [randomCircuit(seed), new Random(seed)];
        const stumps = designStumps(circuit, { chains: 1 + (seed % 3), misrWidth: 32, seed });
        const defects = [
          ...randomDefects(circuit, seed, seed % 2),
          ...randomChainDefects(circuit, seed, 1 + (seed % 4)),
        ];
        const silicon = new Silicon({ circuit, stumps }, 1);
        silicon.setDefects(defects);
        const [shifts, captures] = [1 + random.below(2 * shiftCount(stumps)), random.below(2)];
        const streams = [0, 1, 2].map(() => makeStream(stumps, shifts, () => random.below(2)));
        const experiment = { kind: 'streams', shifts, streams, captures, readout: 'unload' };
        const answers = new ScanPort(silicon, 1).perform(experiment, '').next().value;
        expect(answers.map((answer) => [...cellsOfUnload(stumps, answer)])).to.deep.equal(
          streams.map((stream) => clocked(circuit, stumps, defects, stream, shifts, captures)),
        );
      }),
      { seed: 1, numRuns: 200 },
    ));
});
