import { addLane, countBits } from '../../bist/sim/lanes.js';
import { Activity } from './activity.js';
import type { Context } from './explanation.js';
import { isShort, maskOf, type Slot } from './lane-map.js';
import { equationsOf, isSolvedBy, MANY_SOLUTIONS, NO_SOLUTION, solveWithin, type Equation } from './stem-equations.js';
import type { StemView } from './stem-view.js';
import type { Surprise } from './surprise.js';

/** A long slot starts on a word of its own, but the next slot may share its last. */
function lanesIn(slot: Slot, lanes: Int32Array): number {
  if (isShort(slot)) return countBits(lanes[slot.first >> 5] & maskOf(slot));
  let count = 0;
  for (let lane = slot.first; lane < slot.end; lane += 32)
    count += countBits(lanes[lane >> 5] << Math.max(0, lane + 32 - slot.end));
  return count;
}

/** The evidence as a further defect meets it: what it must not disturb, and what explaining the rest is worth. */
export class Stakes {
  /** The lanes of signatures that are already explained, and of those among them that more than one run gave. */
  readonly settled: Int32Array;
  readonly settledAgain: Int32Array;

  constructor(
    readonly context: Context,
    readonly surprise: Surprise,
  ) {
    const { map, residuals, saturated } = context;
    [this.settled, this.settledAgain] = [new Int32Array(map.words), new Int32Array(map.words)];
    map.slots.forEach(({ observation, first, end }, index) => {
      if (residuals[index] || observation.kind === 'failure' || saturated.has(observation)) return;
      for (let lane = first; lane < end; lane++) {
        addLane(this.settled, lane);
        if (observation.runs > 1) addLane(this.settledAgain, lane);
      }
    });
  }

  /** Each unknown that the other defects bring to an equation makes it twice as easy to solve by luck. */
  worth({ slot, residual }: Equation, flips: number): number {
    return Math.max(0, this.surprise(slot.observation, flips) - (Math.LN2 * residual.slack.length) / 2);
  }

  /** What it costs to flip the stem in lanes that are settled. Counting stops past `limit`. */
  damage(flips: Int32Array, limit: number): number {
    const { slots, slotOf, words } = this.context.map;
    let [damage, last] = [0, -1];
    for (let word = 0; word < words && damage <= limit; word++) {
      for (let lanes = flips[word] & this.settled[word]; lanes !== 0; lanes &= lanes - 1) {
        const index = slotOf[32 * word + 31 - Math.clz32(lanes & -lanes)];
        if (index !== last) damage += this.surprise(slots[(last = index)].observation, 1);
      }
    }
    return damage;
  }
}

export interface Fit {
  /** The log-likelihood that the defect adds. */
  readonly gain: number;
  readonly explains: number;
  readonly rate?: number;
}

/** Weighs defects in one stem's region. A defect is given as the lanes in which it can flip the stem. */
export class StemJudge {
  readonly equations: Equation[];
  /** No defect in the region can gain more. */
  readonly bound: number;
  private readonly mostWorth: number[];

  constructor(
    readonly stakes: Stakes,
    readonly view: StemView,
  ) {
    this.equations = equationsOf(stakes.context, view);
    this.mostWorth = this.equations.map((equation) => stakes.worth(equation, Infinity));
    this.bound = this.mostWorth.reduce((sum, worth) => sum + worth, 0);
  }

  /** A quick test of whether any defect that flips only within `chances` might gain as much as `floor`. */
  couldReach(chances: Int32Array, floor: number): boolean {
    let gain = this.bound;
    return this.equations.every(({ slot, solutions }, index) => {
      const ruledOut =
        solutions?.every((solution) => (solution & ~chances[slot.first >> 5]) !== 0) ?? lanesIn(slot, chances) === 0;
      return !ruledOut || (gain -= this.mostWorth[index]) >= floor;
    });
  }

  /** Judges a defect that flips the stem in all of `flips`. It gives up once the gain must lie below `floor`. */
  exact(flips: Int32Array, floor: number): Fit | undefined {
    const { equations, mostWorth, stakes } = this;
    let [gain, explains] = [this.bound, 0];
    for (let index = 0; index < equations.length; index++) {
      const equation = equations[index];
      const { kind } = equation.slot.observation;
      const count = lanesIn(equation.slot, flips);
      const solved = count > 0 && (kind === 'failure' || isSolvedBy(equation, flips));
      gain += (solved ? stakes.worth(equation, count) : 0) - mostWorth[index];
      if (gain < floor) return undefined;
      if (solved && kind === 'record') explains++;
    }
    gain -= stakes.damage(flips, gain - floor);
    return gain >= floor ? { gain, explains } : undefined;
  }

  /** The same for a defect that takes only some of its `chances`, at a rate that is not known. */
  conditional(chances: Int32Array, floor: number): Fit | undefined {
    const { equations, mostWorth, stakes } = this;
    const activity = new Activity();
    let [gain, explains] = [this.bound, 0];
    for (let index = 0; index < equations.length; index++) {
      const worth = this.account(equations[index], chances, activity);
      gain += (worth ?? 0) - mostWorth[index];
      if (gain < floor) return undefined;
      if (worth !== undefined && equations[index].slot.observation.kind === 'record') explains++;
    }
    for (let word = 0; word < chances.length; word++) {
      activity.rested +=
        countBits(chances[word] & stakes.settled[word]) + countBits(chances[word] & stakes.settledAgain[word]);
    }
    const { rate, logLikelihood } = activity.fit();
    return gain + logLikelihood >= floor ? { gain: gain + logLikelihood, explains, rate } : undefined;
  }

  /** The lanes in which it is `known` whether a defect with these `chances` acted, and those in which it did. */
  observedFlips(chances: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const wrong = new Int32Array(chances.length);
    const known = this.stakes.settled.slice();
    for (const equation of this.equations) {
      const { observation, first, end } = equation.slot;
      if (observation.kind !== 'record' || solveWithin(equation, chances, wrong) < 0) continue;
      for (let lane = first; lane < end; lane++) addLane(known, lane);
    }
    return { known, wrong };
  }

  /** Notes what an equation says about a conditional defect's activity, and returns its worth if it can be solved. */
  private account(equation: Equation, chances: Int32Array, activity: Activity): number | undefined {
    const count = lanesIn(equation.slot, chances);
    const { kind, runs, survivor, bits } = equation.slot.observation;
    if (count === 0) return undefined;
    if (kind === 'failure') {
      activity.addUnseen(count, runs);
      return this.stakes.worth(equation, 1);
    }
    const flips = count > 2 * bits ? MANY_SOLUTIONS : solveWithin(equation, chances);
    if (flips === NO_SOLUTION) return undefined;
    if (flips === MANY_SOLUTIONS)
      return Math.max(0, this.stakes.worth(equation, 1) - Math.LN2 * Math.min(count - 1, bits));
    // The sessions of a sum are also known as failures, which have already been counted.
    if (survivor || kind === 'sum') activity.addUnseen(count, -1);
    activity.acted += runs * flips;
    activity.rested += runs * (count - flips);
    return this.stakes.worth(equation, flips);
  }
}
