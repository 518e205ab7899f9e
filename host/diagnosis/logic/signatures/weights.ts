import { derived } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { addLane, countBits, lowestLane } from '../../../../bist/sim/lanes.js';
import type { ObservedSignature } from '../../core/evidence.js';

import type { SimulatedFaults } from './activation.js';

/** A session may pass although it should detect a defect, say when another that has not been found yet masks it. */
const FALSE_PASS_BITS = 10;
/** Signatures that repeat prove that there is a defect. This is the surprisal that it should be one that no model fits. */
const UNMODELLED_DEFECT = Math.log(1000);
/** Upsets in the logic crowd into the cells with the largest cones, so count only this share of the cells. */
const SPREAD_OF_UPSETS = 0.25;

/**
 * How unlikely, in nats, an observation is if no injected fault explains it. That is the gain from explaining it.
 * `flips` is the number of patterns in which the multiplet makes a site wrong.
 */
export type Surprisal = (observation: ObservedSignature, flips: number) => number;

/** What each failure costs if runs fail at random with this probability. That includes its share of the passes between. */
export const surprisalOfRate = (rate: number): number => -Math.log(rate) - ((1 - rate) / rate) * Math.log(1 - rate);

const isSinglePattern = ({ ranges }: ObservedSignature): boolean => ranges[0].count === 1;

/** The runs of single patterns among some observations, and those of whole sessions. */
function runsIn(observations: readonly ObservedSignature[]): number[] {
  const runs = [0, 0];
  for (const observation of observations) runs[isSinglePattern(observation) ? 0 : 1] += observation.runs;
  return runs;
}

/** All the observations are the same throughout a search, so they are counted once. */
const allRunsIn = derived(runsIn);

/**
 * A repeated signature without a cause is any of 2^n. One that did not repeat may be an upset, and upsets are far from
 * random: most flip one cell in one pattern, just as a rare defect would. Unless `noUpsets`, that rival is allowed for.
 */
export function surprisalOf(
  plan: Plan,
  all: readonly ObservedSignature[],
  open: readonly ObservedSignature[],
  noUpsets = false,
): Surprisal {
  const { circuit, settings } = plan;
  // How often a run fails at all is estimated from how many of those like it do so unexplained.
  const [ofPattern, ofSession] = runsIn(open.filter(({ kind }) => kind !== 'pass')).map((failing, length) =>
    surprisalOfRate(Math.max(1, failing) / (allRunsIn(all)[length] + 2)),
  );
  const cells = Math.max(1, SPREAD_OF_UPSETS * circuit.captures.length);
  const [upsetInSession, upsetInPattern] = [Math.log(settings.sessionLength * cells), Math.log(cells)];
  const unmodelled =
    UNMODELLED_DEFECT / Math.max(1, open.filter(({ repeated, record }) => repeated || (noUpsets && record)).length);
  return (observation, flips) => {
    const { kind, bits, repeated, runs } = observation;
    const isSingle = isSinglePattern(observation);
    const failing = runs * (isSingle ? ofPattern : ofSession);
    if (kind === 'pass') return Math.LN2 * Math.min(bits, FALSE_PASS_BITS);
    if (kind === 'failure') return failing;
    if (repeated || noUpsets) return failing + Math.LN2 * bits + unmodelled;
    return failing + Math.min(Math.LN2 * bits, flips * (isSingle ? upsetInPattern : upsetInSession));
  };
}

/** What each failure costs a conditional defect that acts at this rate. A candidate gains by it only if it does better. */
export function surprisalAtRate(rate: number, flipsASignature: number): Surprisal {
  const aFlip = surprisalOfRate(rate);
  return ({ kind }, flips) =>
    kind === 'pass' ? Math.LN2 * FALSE_PASS_BITS : kind === 'record' ? aFlip * Math.min(flips, flipsASignature) : 0;
}

const CERTAIN_BITS = 16;

/**
 * The weights of the evidence for a further defect: what it must not disturb, and what it gains by explaining the rest.
 */
export class Weights {
  /** The lanes of signatures that are already explained. */
  readonly explained: Int32Array;
  /** Those of them that rest on a whole signature. A pass against a few bits may be an alias, and refutes nothing. */
  readonly certain: Int32Array;
  /** The lanes of observations that more than one run gave. They count double. */
  private readonly rerun: Int32Array;
  /** For each slot, once it has been asked for. Every candidate asks, and mostly for one flip. */
  private readonly gainsOfOneFlip: Float64Array;

  constructor(
    readonly context: SimulatedFaults,
    private readonly surprisal: Surprisal,
  ) {
    const { map, residuals, saturated } = context;
    [this.explained, this.certain, this.rerun] = [0, 1, 2].map(() => new Int32Array(map.words));
    this.gainsOfOneFlip = new Float64Array(map.slots.length);
    map.slots.forEach(({ observation, first, end }, index) => {
      const isExplained = !residuals[index] && observation.kind !== 'failure' && !saturated.has(observation);
      for (let lane = first; lane < end; lane++) {
        if (isExplained) addLane(this.explained, lane);
        if (isExplained && (observation.kind !== 'pass' || observation.bits >= CERTAIN_BITS))
          addLane(this.certain, lane);
        if (observation.runs > 1) addLane(this.rerun, lane);
      }
    });
  }

  /** The gain from explaining a slot by so many flips. Each unknown that other defects bring takes one bit off it. */
  gainOf(index: number, flips: number): number {
    if (flips !== 1) return this.weigh(index, flips);
    return (this.gainsOfOneFlip[index] ||= this.weigh(index, 1));
  }

  private weigh(index: number, flips: number): number {
    const { map, residuals } = this.context;
    const unknowns = (residuals[index]?.freeColumns.length ?? 0) / 2;
    return Math.max(0, this.surprisal(map.slots[index].observation, flips) - Math.LN2 * unknowns);
  }

  /** The runs of patterns that some lanes of one word stand for. */
  runsIn(word: number, lanes: number): number {
    return countBits(lanes) + countBits(lanes & this.rerun[word]);
  }

  /** What it costs to flip the stem in lanes that are already explained. Counting stops past `limit`. */
  mispredictions(flips: Int32Array, limit: number): number {
    const { slotOf, words } = this.context.map;
    let [cost, last] = [0, -1];
    for (let word = 0; word < words && cost <= limit; word++) {
      for (let lanes = flips[word] & this.explained[word]; lanes !== 0; lanes &= lanes - 1) {
        const index = slotOf[lowestLane(word, lanes)];
        if (index !== last) cost += this.gainOf((last = index), 1);
      }
    }
    return cost;
  }
}
