import { expect } from 'chai';
import fc from 'fast-check';
import { parseBench } from '../../../bist/netlist/bench.js';
import { Random } from '../../../bist/random.js';
import { hasLane, LANE_WORDS } from '../../../bist/sim/lanes.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { ENTRY, StemErrors } from '../../../bist/sim/stem-errors.js';
import { multiply } from '../../../bist/stumps/polynomial.js';
import { designStumps } from '../../../bist/stumps/stumps.js';
import { randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';

const LANES_USED = 70;

function rowsOf(errors) {
  const rows = new Map();
  errors.forEachRow(errors.stems, (stem, entries, start, end) => {
    const row = new Array(LANES_USED).fill(0n);
    for (let at = start; at < end; at += ENTRY)
      row[entries[at]] = (BigInt(entries[at + 2] >>> 0) << 32n) | BigInt(entries[at + 1] >>> 0);
    rows.set(stem, row);
  });
  return rows;
}

describe('a rerun with other activation masks', () => {
  it('gives what a simulation of the whole circuit gives', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const stumps = designStumps(circuit, { chains: 3, misrWidth: 32, seed });
        const [simulator, random] = [new Simulator(circuit, stumps), new Random(seed)];
        const defects = randomDefects(circuit, seed, 3);
        const drawn = () =>
          defects.map((behaviour) => ({ behaviour, active: new Int32Array(LANE_WORDS).map(() => random.uint32()) }));
        simulator.load(testPatterns(stumps, 512));
        const later = drawn();
        const rerun = simulator.run(drawn()).rerun(later).signatures();
        expect(rerun).to.deep.equal(simulator.run(later).signatures());
      }),
      { seed: 1, numRuns: 30 },
    );
  });
});

describe('stem errors', () => {
  it('reach the captures that inverting the net and simulating the whole circuit changes', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const stumps = designStumps(circuit, { chains: 3, misrWidth: 32, seed });
        const simulator = new Simulator(circuit, stumps);
        const errors = new StemErrors(simulator.kernel);
        const captured = () => Array.from(circuit.captures, (capture) => [...simulator.valueOf(capture)]);
        const random = new Random(seed);
        const active = new Int32Array(LANE_WORDS).map(() => random.uint32());
        simulator.load(testPatterns(stumps, 512));
        for (const site of errors.stems) {
          simulator.run();
          const { captures, lanes } = errors.traceFlip(site, active);
          const traced = captured();
          captures.forEach((capture, entry) => {
            traced[capture] = traced[capture].map((word, at) => word ^ lanes[entry * LANE_WORDS + at]);
          });
          simulator.run([{ behaviour: { kind: 'inverted', site }, active }]);
          expect(traced.join()).to.equal(captured().join());
        }
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  it('are, for every site, what inverting it and simulating the whole circuit gives, on top of other defects', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const random = new Random(seed);
        const circuit = randomCircuit(seed, seed % 4 === 0 ? 250 : 40);
        const misrWidth = 8 + random.below(57);
        const stumps = designStumps(circuit, { chains: 3, misrWidth, seed });
        const stuck = randomDefects(circuit, seed, 6).filter(
          ({ kind }) => kind.startsWith('stuck') || kind.startsWith('slow-to'),
        );
        const context = stuck.map((behaviour) => ({ behaviour }));
        const factors = BigUint64Array.from({ length: LANES_USED }, () => random.bits(misrWidth));

        const simulator = new Simulator(circuit, stumps);
        simulator.load(testPatterns(stumps, LANES_USED));
        const before = simulator.run(context).signatures();
        const errors = new StemErrors(simulator.kernel);
        errors.setFactors(factors);
        const predicted = [...rowsOf(errors)].flatMap(([stem, row]) => {
          const { sites, lanes } = errors.traceRegion(stem);
          return [...sites].map((site, index) => ({
            site,
            row: row.map((error, lane) => (hasLane(lanes.subarray(index * LANE_WORDS), lane) ? error : 0n)),
          }));
        });

        // A pin is flipped on its way into its own defects, and a net on its way out of them.
        for (const { site, row } of predicted) {
          const flip = { behaviour: { kind: 'inverted', site } };
          const after = simulator
            .run(site < circuit.kinds.length ? [...context, flip] : [flip, ...context])
            .signatures();
          const changes = [...after].map((signature, lane) => signature ^ before[lane]);
          expect(row).to.deep.equal(
            changes.map((change, lane) => (change ? multiply(change, factors[lane], stumps.misrPolynomial) : 0n)),
          );
        }
      }),
      { seed: 1, numRuns: 12 },
    );
  });

  it('reach from the head of a chain of 50,000 observed gates to all its outputs', () => {
    const gates = Array.from({ length: 50_000 }, (_, at) => `n${at + 1} = NOT(n${at})\nOUTPUT(n${at + 1})`);
    const circuit = parseBench('chain', ['INPUT(n0)', ...gates].join('\n'), 'chain');
    const stumps = designStumps(circuit, { chains: 800, misrWidth: 32, seed: 1 });
    const simulator = new Simulator(circuit, stumps);
    simulator.load(testPatterns(stumps, 1));
    const [healthy] = simulator.run().signatures();
    const errors = new StemErrors(simulator.kernel);
    errors.setFactors(BigUint64Array.of(1n));
    const [head] = errors.stems;
    let error;
    errors.forEachRow(
      errors.stems,
      (stem, entries, start) => stem === head && (error = BigInt(entries[start + 1] >>> 0)),
    );
    expect(error).to.equal(healthy ^ simulator.run([{ behaviour: { kind: 'inverted', site: head } }]).signatures()[0]);
  });
});
