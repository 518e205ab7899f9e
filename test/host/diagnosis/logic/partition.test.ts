import { expect } from 'chai';
import fc from 'fast-check';
import { netsOf } from '../../../../bist/netlist/circuit.js';
import { Random } from '../../../../bist/random.js';
import { countLanes } from '../../../../bist/sim/lanes.js';
import { stuckAtCover } from '../../../../host/baselines/stuck-at-cover.js';
import { imbalanceOf, simulateInBlock } from '../../../../host/campaign/studies/log-partitions.js';
import { cellFromBits } from '../../../../host/diagnosis/logic/cells/from-bits.js';
import { failingBlocks } from '../../../../host/diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../../../host/diagnosis/logic/fail-log/method.js';
import { diagnoseParts, partsOfLog } from '../../../../host/diagnosis/logic/fail-log/parts.js';
import { Cones, isGate, Region, staticBlocks } from '../../../../host/diagnosis/logic/partition/cones.js';
import { parsePartitioning } from '../../../../host/diagnosis/logic/partition/partitioning.js';
import { drawDefects } from '../../../../host/simulation/random-defects.js';
import { benchOf, logFor, randomVectors, testerFor } from '../../../support/fail-logs.js';
import { randomCircuit, seeds } from '../../../support/random-circuit.js';

describe('partitioning', () => {
  describe('a circuit of eight gates', () => {
    const circuit = benchOf(
      'a b c d e',
      'n2 n4 n7 n8',
      'n1 = AND(a, b); n2 = NOT(n1); n3 = OR(c, d); n4 = XOR(n1, n3); n5 = AND(d, e); n6 = NOT(n5); n7 = OR(n6, a); n8 = AND(n3, n5)',
    );
    const gates = [...netsOf(circuit)].filter((net) => isGate(circuit, net));
    const allVectors = [...Array(32).keys()];

    it('puts n1 to n4 in the first of two equal blocks', () => {
      const first = gates.filter((net) => staticBlocks(circuit, 2)[net] === 0);
      expect(first.map((net) => circuit.names[net])).to.have.members(['n1', 'n2', 'n3', 'n4']);
      expect(imbalanceOf(circuit, 2)).to.equal(0);
    });

    it('loses bits only of n3 stuck at 0, for a score of 95/96', () => {
      const tester = testerFor(circuit, allVectors);
      const faults = gates.flatMap((site) =>
        ['stuck-at-0', 'stuck-at-1'].map((kind) => ({ kind, site, activation: 1 })),
      );
      const scores = faults.map((fault) => simulateInBlock(tester.logOf([fault]), 2, [fault]).score);
      const lossy = faults.filter((_, index) => scores[index] < 1);
      expect(lossy.map(({ kind, site }) => `${kind}:${circuit.names[site]}`)).to.deep.equal(['stuck-at-0:n3']);
      expect(scores.reduce((sum, score) => sum + score) / 16).to.be.closeTo(95 / 96, 1e-12);
    });

    it('clears n1 of a stuck n2 once the limit has room for the cone of n4', () => {
      const log = logFor(circuit, allVectors, ['stuck-at-0:n2']);
      const suspectsWithin = (share) =>
        sitesOf(diagnoseParts(stuckAtCover, partsOfLog(log, { kind: 'dynamic', share })))
          .filter(({ net }) => isGate(circuit, net))
          .map(({ net, model }) => `${model}:${circuit.names[net]}`);
      expect(suspectsWithin(2 / 8)).to.have.members(['stuck-at-0:n2', 'stuck-at-1:n1']);
      expect(suspectsWithin(4 / 8)).to.deep.equal(['stuck-at-0:n2']);
    });
  });

  it('counts as many gates in a cone as a walk through its cycles finds', () =>
    fc.assert(
      fc.property(seeds(), fc.integer({ min: 1, max: 3 }), (seed, cycles) => {
        const circuit = randomCircuit(seed);
        const walked = Array.from(circuit.captures, (_, point) => {
          const region = new Region(circuit);
          region.addCone(point, cycles);
          return region.gates.length;
        });
        expect([...Cones.of(circuit, cycles).sizes]).to.deep.equal(walked);
      }),
      { seed: 1, numRuns: 40 },
    ));

  it('splits a log by block without losing a bit, and gives a stuck gate no other bits in its block', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const site = new Random(seed).pick(netsOf(circuit).filter((net) => isGate(circuit, net)));
        const defects = [{ kind: 'stuck-at-0', site, activation: 1 }];
        const log = testerFor(circuit, randomVectors(seed, 64)).logOf(defects);
        const bitsIn = (logs) => logs.flatMap(({ blocks }) => [...blocks[0].failing.values()].map(countLanes)).sort();
        const parts = partsOfLog(log, { kind: 'static', blocks: 3 });
        expect(bitsIn(parts.map((part) => part.log))).to.deep.equal(bitsIn([log]));
        expect(simulateInBlock(log, 3, defects).gainsBits).to.be.false;
      }),
      { seed: 1, numRuns: 40 },
    ));

  it('keeps, in a region round the failing bits of several captures, every cell that the whole circuit lists', () =>
    fc.assert(
      fc.property(seeds(), fc.integer({ min: 1, max: 3 }), fc.constantFrom(0, 0.5), (seed, captures, share) => {
        const circuit = randomCircuit(seed, 60);
        const mix = { kinds: ['wrong-gate', 'wrong-sequence'], count: 1, activations: [1] };
        const tester = testerFor(circuit, randomVectors(seed, 64), captures);
        const log = tester.logOf(drawDefects(circuit, mix, new Random(seed)));
        fc.pre(failingBlocks(log).length > 0);
        const cellsOf = (partitioning) =>
          sitesOf(diagnoseParts(cellFromBits, partsOfLog(log, partitioning))).map(({ net }) => net);
        expect(cellsOf({ kind: 'dynamic', share })).to.include.members(cellsOf({ kind: 'none' }));
      }),
      { seed: 1, numRuns: 60 },
    ));

  it('is named with or without its size', () => {
    expect(['none', 'static', 'Static:6', 'dynamic', 'dynamic:20%'].map(parsePartitioning)).to.deep.equal([
      { kind: 'none' },
      { kind: 'static', blocks: 4 },
      { kind: 'static', blocks: 6 },
      { kind: 'dynamic', share: 0.1 },
      { kind: 'dynamic', share: 0.2 },
    ]);
    for (const text of ['', 'none:2', 'static:0', 'static:1.5', 'static:65', 'dynamic:2', 'blocks'])
      expect(() => parsePartitioning(text), text).to.throw(RangeError);
  });
});
