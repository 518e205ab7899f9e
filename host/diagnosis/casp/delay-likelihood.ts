import { BitTable } from '../../../bist/casp/bit-table.js';
import { delayFault, rowsOf } from '../../../bist/casp/dictionary.js';
import { PairSimulator, type SwitchingActivity } from '../../../bist/casp/pair-simulator.js';
import type { VectorPairs } from '../../../bist/casp/program.js';
import { entryOf } from '../../../bist/derived.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { logSum } from '../../numbers/statistics.js';
import type { SlowModel } from '../core/block-result.js';
import { pathLengths, type PathLengths } from './path-lengths.js';

/** The probability that a test excites the transition fault. A hazard's depends on the order of its inputs' edges. */
const EDGE_PROBABILITY = { transition: 0.95, hazard: [0.03, 0.25, 0.8], otherEdge: 0.001 };
/** The probability that a late edge is captured although a lasting flip would cancel itself. */
const UNCANCELLED = 0.1;
/** By how many gates a path's estimate errs: mostly by a fraction, since real delays vary, and now and then by far. */
const ERROR = { usual: 0.2, gross: 3, grossShare: 0.03 };
/** The weight of a gate that became slow all at once, against one that has only just begun to fail. */
const SUDDEN = 0.01;
/** Limits are tried in steps of half a gate, from this far before a failing test's path to as far after it. */
const STEPS_A_GATE = 2;
const MARGIN = 3 * STEPS_A_GATE;
const FURTHEST = 64 * STEPS_A_GATE;

/** What may be wrong with a gate. The first two have the number of the value that comes late. */
const MODELS = ['slow-to-fall', 'slow-to-rise', 'slow'] as const;
const BOTH_EDGES = 2;

/** Here a fault is a gate with one of the models. */
export const faultsOfGate = (gate: number): number[] => MODELS.map((_, model) => MODELS.length * gate + model);
export const gateOf = (fault: number): number => Math.floor(fault / MODELS.length);
export const modelOf = (fault: number): SlowModel => MODELS[fault % MODELS.length];

function withBothEdges(trax: BitTable): BitTable {
  const nets = trax.height / 2;
  const rows = new BitTable(MODELS.length * nets, trax.width);
  for (let net = 0; net < nets; net++) {
    const [falling, rising] = [false, true].map((edge) => trax.row(delayFault(net, edge)));
    const own = [falling, rising, falling.map((word, at) => word | rising[at])];
    faultsOfGate(net).forEach((fault, model) => rows.row(fault).set(own[model]));
  }
  return rows;
}

const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

const LATE = Float64Array.from({ length: 2 * FURTHEST + 1 }, (_, index) => {
  const gates = (index - FURTHEST) / STEPS_A_GATE;
  return (1 - ERROR.grossShare) * logistic(gates / ERROR.usual) + ERROR.grossShare * logistic(gates / ERROR.gross);
});

/** The probability that an edge misses the clock, if its path seems to exceed the limit by so many steps. */
const lateBy = (steps: number): number => LATE[FURTHEST + Math.max(-FURTHEST, Math.min(FURTHEST, steps))];

/**
 * How well a slow gate explains a round of tests. As the gate slows, the longest path through it that still meets the
 * clock shrinks. That limit is unknown, so it is summed over. The tests with the longest paths must be those that fail.
 */
export class DelayLikelihood {
  /** For each fault, the tests that TRAX says it may fail. */
  readonly rows: BitTable;
  private readonly activity: SwitchingActivity;
  private readonly flips: BitTable;
  private readonly paths: PathLengths;
  /** For each fault that was asked about, the logarithm of the probability that all tests pass, by limit. */
  private readonly passing = new Map<number, Float32Array>();

  /** Without `compared`, no capture is masked. */
  constructor(circuit: Circuit, pairs: VectorPairs, compared?: BitTable) {
    const simulator = new PairSimulator(circuit, pairs);
    const exposure = simulator.exposure('unknown');
    this.activity = simulator.activity();
    this.flips = simulator.exposure('flip');
    this.rows = withBothEdges(rowsOf(this.activity, exposure, 'trax'));
    this.paths = pathLengths(circuit, this.activity, exposure, compared);
  }

  /** The logarithm of the probability that exactly these tests fail. All must be in the fault's row. */
  logLikelihood(fault: number, failed: readonly number[]): number {
    const lengths = failed.map((test) => this.length(fault, test));
    const probabilities = failed.map((test) => this.probability(fault, test));
    const passing = entryOf(this.passing, fault, () => this.logPassing(fault));
    const terms: number[] = [];
    for (let limit = Math.max(0, Math.min(...lengths) - MARGIN); limit <= Math.max(...lengths) + MARGIN; limit++) {
      let [sudden, gradual] = [Math.log(SUDDEN), 0];
      lengths.forEach((length, index) => {
        const [now, earlier] = [lateBy(length - limit), lateBy(length - limit - STEPS_A_GATE)];
        const odds = probabilities[index] / (1 - probabilities[index] * now);
        sudden += Math.log(odds * now);
        gradual += Math.log(odds * (now - earlier));
      });
      terms.push(passing[limit] + logSum([sudden, gradual]));
    }
    return logSum(terms);
  }

  private logPassing(fault: number): Float32Array {
    const tests = this.rows.ones(fault);
    const longest = tests.reduce((most, test) => Math.max(most, this.length(fault, test)), 0);
    const passing = new Float64Array(longest + MARGIN + 1).fill(1);
    for (const test of tests) {
      const [probability, length] = [this.probability(fault, test), this.length(fault, test)];
      for (let limit = 0; limit < passing.length; limit++) passing[limit] *= 1 - probability * lateBy(length - limit);
    }
    return new Float32Array(passing.map((probability) => Math.log(probability + Number.MIN_VALUE)));
  }

  private length(fault: number, test: number): number {
    return STEPS_A_GATE * Math.max(0, this.paths.lengths[gateOf(fault) * this.rows.width + test]);
  }

  /** The probability that the test would fail if the gate were slow enough. */
  private probability(fault: number, test: number): number {
    const { before, after } = this.activity;
    const [net, model] = [gateOf(fault), fault % MODELS.length];
    const slowValue = model === BOTH_EDGES ? after.get(net, test) : model;
    const captured = this.flips.get(net, test) ? 1 : UNCANCELLED;
    if (after.get(net, test) !== slowValue) return captured * EDGE_PROBABILITY.otherEdge;
    if (before.get(net, test) !== slowValue) return captured * EDGE_PROBABILITY.transition;
    return captured * EDGE_PROBABILITY.hazard[1 + this.paths.widths[net * this.rows.width + test]];
  }
}
