import { expect } from 'chai';
import fc from 'fast-check';
import { Gate, inputsOf, netsOf, sourceCount } from '../../../bist/netlist/circuit.js';
import { evaluateGate } from '../../../bist/netlist/truth-table.js';
import { Random } from '../../../bist/random.js';
import { addLane, hasLane, noLanes } from '../../../bist/sim/lanes.js';
import { criticalLines, derric, mergeWaveforms, Waveforms } from '../../../host/baselines/derric.js';
import { dsie, Implication } from '../../../host/baselines/dsie.js';
import { stuckAtCover } from '../../../host/baselines/stuck-at-cover.js';
import { failingBlocks, failingLanes } from '../../../host/diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../../host/diagnosis/logic/fail-log/method.js';
import { tracePaths } from '../../../host/diagnosis/logic/fail-log/path-trace.js';
import { benchOf, logFor, randomVectors, testerFor } from '../../support/fail-logs.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';

const c17 = benchOf(
  '1 2 3 6 7',
  '22 23',
  '10 = NAND(1, 3); 11 = NAND(3, 6); 16 = NAND(2, 11); 19 = NAND(11, 7); 22 = NAND(10, 16); 23 = NAND(16, 19)',
);
const named = (circuit, defects) => sitesOf(defects).map(({ net, model }) => `${circuit.names[net]}/${model.at(-1)}`);

describe('backtracing', () => {
  describe('c17 with net 10 stuck at 1, under the pattern 11110', () => {
    const log = logFor(c17, ['11110'], ['stuck-at-1:10']);

    it('traces output 22 to the nets 10, 1 and 3', () => {
      const [block] = log.blocks;
      const nets = [...tracePaths(c17, block, block.failing).keys()];
      expect(nets.map((net) => c17.names[net])).to.have.members(['22', '10', '1', '3']);
    });

    it('leaves DERRIC 10 as C0, and the others as C1', () => {
      const lines = Object.fromEntries([...criticalLines(log)].map(([net, waveform]) => [c17.names[net], waveform]));
      expect(lines).to.deep.equal({ 22: 'C1', 10: 'C0', 1: 'C1', 3: 'C1' });
    });

    it('lets DSIE clear 3/0 through the passing output', () =>
      expect(named(c17, dsie.locate(log))).to.have.members(['22/0', '10/1', '1/0']));
  });

  it("merges waveforms as in all 49 entries of the thesis's table", () => {
    const waveforms = ['C0', 'C1', 'F0', 'R1', 'P0', 'P1', 'D'];
    expect(waveforms.map((a) => waveforms.map((b) => mergeWaveforms(a, b) ?? '-').join(' '))).to.deep.equal([
      'C0 - C0 - C0 - -',
      '- C1 - C1 - C1 -',
      'C0 - F0 D F0 D D',
      '- C1 D R1 D R1 D',
      'C0 - F0 D P0 D D',
      '- C1 D R1 D P1 D',
      '- - D D D D D',
    ]);
  });

  it('sees a pulse where inputs change against each other, unless a steady input blocks it', () => {
    const circuit = benchOf('a b c', 'z', 'x = AND(a, b); y = NAND(a, b); z = AND(x, c); w = OR(a, c)');
    const [{ cycles }] = logFor(circuit, ['100', '010'], []).blocks;
    const second = noLanes();
    addLane(second, 1);
    const waveforms = new Waveforms(circuit, cycles[0], cycles[1]);
    const seen = [...'bxyzw'].flatMap((name) => [...waveforms.of(circuit.names.indexOf(name), second)]);
    expect(seen).to.deep.equal(['R1', 'P0', 'P1', 'C0', 'F0']);
  });

  it('lets DERRIC call a line slow that failed on both edges', () => {
    const log = logFor(c17, randomVectors(1, 200), ['slow:16']);
    expect(sitesOf(derric.locate(log)).map(({ net, model }) => `${model}:${c17.names[net]}`)).to.deep.equal([
      'slow:16',
    ]);
  });

  it('never loses a lone stuck net, whatever the gates', () =>
    fc.assert(
      fc.property(seeds(), fc.constantFrom('stuck-at-0', 'stuck-at-1'), (seed, kind) => {
        const circuit = randomCircuit(seed);
        const site = new Random(seed).pick(netsOf(circuit));
        const log = testerFor(circuit, randomVectors(seed, 600)).logOf([{ kind, site }]);
        fc.pre(failingBlocks(log).length > 0);
        expect(sitesOf(derric.locate(log)).find(({ net }) => net === site).causes).to.include(kind);
        expect(sitesOf(dsie.locate(log))).to.deep.include({ net: site, model: kind });
        expect(sitesOf(stuckAtCover.locate(log))).to.deep.include({ net: site, model: kind });
      }),
      { seed: 1, numRuns: 60 },
    ));

  /** Gate by gate and one pattern at a time: whatever has the same value in every row that fits what is known. */
  function implyPlainly(circuit, healthy, suspects, passing) {
    const known = healthy.map((_, net) => (net < sourceCount(circuit) && !suspects.has(net)) || passing.includes(net));
    for (let count = -1; count < (count = known.filter(Boolean).length);) {
      for (let gate = sourceCount(circuit); gate < known.length; gate++) {
        if (suspects.has(gate)) continue;
        const inputs = [...inputsOf(circuit, gate)];
        const nets = [...inputs, gate];
        const rows = Array.from({ length: 2 ** inputs.length }, (_, row) =>
          inputs.map((_, pin) => !!((row >> pin) & 1)),
        )
          .map((row) => [...row, evaluateGate(circuit, gate, row)])
          .filter((row) => nets.every((net, at) => !known[net] || row[at] === healthy[net]));
        nets.forEach((net, at) => (known[net] ||= rows.every((row) => row[at] === healthy[net])));
      }
    }
    return [...suspects].filter((net) => known[net]);
  }

  it('implies what a search of truth tables implies, and through covers no more than that', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const [circuit, random] = [randomCircuit(seed, 20), new Random(seed)];
        const suspects = new Set(Array.from({ length: 5 }, () => random.pick(netsOf(circuit))));
        const defects = [{ kind: 'inverted', site: [...suspects][0] }];
        const [block] = testerFor(circuit, randomVectors(seed, 8)).logOf(defects).blocks;
        const right = new Implication(circuit).run(block, suspects);
        for (let lane = 0; lane < 8; lane++) {
          if (!hasLane(failingLanes(block), lane)) continue;
          const healthy = Array.from(circuit.kinds, (_, net) => hasLane(block.cycles[1].subarray(16 * net), lane));
          const passing = circuit.captures.filter((_, point) => !hasLane(block.failing.get(point) ?? noLanes(), lane));
          const expected = implyPlainly(circuit, healthy, suspects, passing);
          const found = [...suspects].filter((net) => hasLane(right.get(net), lane));
          if (circuit.kinds.includes(Gate.Cover)) expect(expected).to.include.members(found);
          else expect(found).to.deep.equal(expected);
        }
      }),
      { seed: 1, numRuns: 150 },
    ));
});
