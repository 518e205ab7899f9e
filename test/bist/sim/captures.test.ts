import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../../bist/random.js';
import { simulateRuns } from '../../../bist/sim/captures.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import * as scan from '../../../bist/stumps/scan-streams.js';
import { designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { respondScalar, ShiftModel } from '../../support/reference-model.js';

const forDesigns = (check) =>
  fc.assert(
    fc.property(seeds(), (seed) => {
      const circuit = randomCircuit(seed);
      check(circuit, designStumps(circuit, { chains: 1 + (seed % 4), misrWidth: 8 + (seed % 57), seed }), seed);
    }),
    { seed: 1, numRuns: 40 },
  );

describe('scan streams', () => {
  it('give the loads and signatures that shifting bit by bit gives', () =>
    forDesigns((circuit, stumps) => {
      const model = new ShiftModel(circuit, stumps);
      model.load(false);
      for (let pattern = 0; pattern < 4; pattern++) {
        const load = scan.loadOfStream(stumps, scan.streamOfPattern(stumps, pattern), shiftCount(stumps));
        expect([[...load.launch], [...load.cells]]).to.deep.equal([model.launch, model.cells]);
        expect(scan.loadOfStream(stumps, scan.streamOfLoad(stumps, load), shiftCount(stumps))).to.deep.equal(load);
        model.capture();
        const cells = Uint8Array.from(model.cells);
        expect(scan.cellsOfUnload(stumps, scan.unloadOfCells(stumps, cells))).to.deep.equal(cells);
        model.misr = 0n;
        model.load(true);
        expect(scan.signatureOfCells(stumps, cells)).to.equal(model.misr);
      }
    }));
});

describe('runs with several captures', () => {
  it('end as the plain model does, with any defects, and with inputs held or given', () =>
    forDesigns((circuit, stumps, seed) => {
      const random = new Random(seed);
      const defects = randomDefects(circuit, seed, seed % 4);
      const { inputCount } = circuit;
      const given =
        seed % 2 ? [0, 1, 2].map(() => Array.from({ length: inputCount }, () => random.below(2))) : undefined;
      const runs = [0, 1, 2, 3, 3].map((captures) => {
        const shifts = random.below(2 * shiftCount(stumps));
        const stream = scan.makeStream(stumps, shifts, () => random.below(2));
        return { load: scan.loadOfStream(stumps, stream, shifts), captures };
      });
      const plainly = ({ load, captures }) => {
        let [launch, cells] = [[...load.launch], [...load.cells]];
        for (let capture = 0; capture < captures; capture++) {
          if (given) cells.splice(0, inputCount, ...given[capture]);
          [launch, cells] = [cells, [...cells.slice(0, inputCount), ...respondScalar(circuit, launch, cells, defects)]];
        }
        return captures > 0 ? cells.fill(0, 0, inputCount) : cells;
      };
      const conditions = {
        defects: () => defects.map((behaviour) => ({ behaviour })),
        inputs: given?.map(scan.packBits),
      };
      const results = simulateRuns(new Simulator(circuit, stumps), runs, conditions);
      expect(results.map((cells) => [...cells])).to.deep.equal(runs.map(plainly));
    }));
});
