import { addLane, countBits, lowestLane } from '../../../../bist/sim/lanes.js';
import { lanesIn, maskOf } from '../../core/lane-map.js';
import { Activity } from '../activation-rate.js';
import { equationsOf, isSolvedBy, MANY_SOLUTIONS, NO_SOLUTION, solveWithin, type Equation } from './stem-equations.js';
import type { RegionView, StemView } from './stem-view.js';
import type { Stakes } from './weights.js';

export interface Fit {
  /** The log-likelihood that the defect adds. */
  gain: number;
  /** The records that it explains. */
  explains: number;
  rate?: number;
}

/** What it takes to rank the defects of a region, whatever the evidence is. */
export interface Judge extends Pick<StemJudge, 'bound' | 'couldReach' | 'exact' | 'conditional' | 'observedFlips'> {
  readonly view: RegionView;
}

/**
 * Weighs defects in one stem's region. A defect is given as the lanes in which it can flip the stem. Judging starts from
 * the most that the stem could explain and takes off what the defect misses, so a poor one is given up early.
 *
 * Most equations have one solution. Those are kept as two bitsets, and checked 32 lanes at a time.
 */
export class StemJudge {
  /** No defect in the region can gain more. */
  readonly bound: number;
  /** The lanes of the equations with one solution, and those in which the stem must have flipped. */
  private readonly solved: Int32Array;
  private readonly flipped: Int32Array;
  private readonly uniqueRecords: number;
  private readonly others: Equation[] = [];

  constructor(
    private readonly stakes: Stakes,
    readonly view: StemView,
  ) {
    const { words } = stakes.context.map;
    [this.solved, this.flipped] = [new Int32Array(words), new Int32Array(words)];
    let [bound, records] = [0, 0];
    for (const equation of equationsOf(stakes.context, view)) {
      const { index, slot, solutions } = equation;
      if (solutions?.length === 1 && slot.observation.kind === 'record' && !slot.observation.survivor) {
        this.solved[slot.first >> 5] |= maskOf(slot);
        this.flipped[slot.first >> 5] |= solutions[0];
        bound += stakes.worth(index, countBits(solutions[0]));
        records++;
      } else {
        this.others.push(equation);
        bound += stakes.worth(index, Infinity);
      }
    }
    [this.bound, this.uniqueRecords] = [bound, records];
  }

  /** The records that flips of the stem can explain. */
  get solvable(): number {
    return this.uniqueRecords + this.others.filter(({ slot }) => slot.observation.record).length;
  }

  /** A quick test of whether any defect that flips only within `chances` might gain as much as `floor`. */
  couldReach(chances: Int32Array, floor: number): boolean {
    const fit = this.fitUnique(chances, false, floor);
    return (
      fit !== undefined &&
      this.others.every(({ index, slot, solutions }) => {
        const ruledOut =
          solutions?.every((solution) => (solution & ~chances[slot.first >> 5]) !== 0) ?? lanesIn(slot, chances) === 0;
        return !ruledOut || (fit.gain -= this.stakes.worth(index, Infinity)) >= floor;
      })
    );
  }

  /** Judges a defect that flips the stem in all of `flips`. It gives up once the gain must lie below `floor`. */
  exact(flips: Int32Array, floor: number): Fit | undefined {
    const fit = this.fitUnique(flips, true, floor);
    if (!fit) return undefined;
    fit.gain -= this.stakes.damage(flips, fit.gain - floor);
    return this.fitOthers(fit, floor, (equation) => {
      const count = lanesIn(equation.slot, flips);
      const isSolved = count > 0 && (equation.slot.observation.kind === 'failure' || isSolvedBy(equation, flips));
      return isSolved ? this.stakes.worth(equation.index, count) : undefined;
    });
  }

  /** The same for a defect that takes only some of its `chances`, at a rate that is not known. */
  conditional(chances: Int32Array, floor: number): Fit | undefined {
    const activity = new Activity();
    const fit = this.fitUnique(chances, false, floor, activity);
    if (!fit || !this.fitOthers(fit, floor, (equation) => this.account(equation, chances, activity))) return undefined;
    const { rate, logLikelihood } = activity.fit();
    return fit.gain + logLikelihood >= floor ? { ...fit, gain: fit.gain + logLikelihood, rate } : undefined;
  }

  /** The lanes in which it is `known` whether a defect with these `chances` acted, and those in which it did. */
  observedFlips(chances: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const known = this.stakes.certain.map((lanes, word) => lanes | this.solvedWithin(chances, word, false));
    const wrong = this.flipped.map((lanes, word) => lanes & known[word]);
    for (const equation of this.others) {
      const { observation, first, end } = equation.slot;
      if (observation.kind !== 'record' || solveWithin(equation, chances, wrong) < 0) continue;
      for (let lane = first; lane < end; lane++) addLane(known, lane);
    }
    return { known, wrong };
  }

  /** The lanes of one word's equations that `flips` solves: by being the solution if `exactly`, or else by holding it. */
  private solvedWithin(flips: Int32Array, word: number, exactly: boolean, fit?: Fit): number {
    const { slots, slotOf } = this.stakes.context.map;
    let solved = this.solved[word];
    let misfits = exactly ? (flips[word] ^ this.flipped[word]) & solved : this.flipped[word] & ~flips[word];
    while (misfits !== 0) {
      const index = slotOf[lowestLane(word, misfits)];
      const mask = maskOf(slots[index]);
      misfits &= ~mask;
      solved &= ~mask;
      if (!fit) continue;
      fit.gain -= this.stakes.worth(index, countBits(this.flipped[word] & mask));
      fit.explains--;
    }
    return solved;
  }

  private fitUnique(flips: Int32Array, exactly: boolean, floor: number, activity?: Activity): Fit | undefined {
    const { stakes, flipped } = this;
    const fit = { gain: this.bound, explains: this.uniqueRecords };
    for (let word = 0; word < flips.length && fit.gain >= floor; word++) {
      const solved = this.solvedWithin(flips, word, exactly, fit);
      if (!activity) continue;
      activity.acted += stakes.runsIn(word, solved & flipped[word]);
      activity.rested += stakes.runsIn(word, flips[word] & (stakes.settled[word] | (solved & ~flipped[word])));
    }
    return fit.gain >= floor ? fit : undefined;
  }

  /** `worthOf` gives what the defect makes of an equation, or nothing if it cannot solve it. */
  private fitOthers(fit: Fit, floor: number, worthOf: (equation: Equation) => number | undefined): Fit | undefined {
    for (const equation of this.others) {
      if (fit.gain < floor) break;
      const worth = worthOf(equation);
      fit.gain += (worth ?? 0) - this.stakes.worth(equation.index, Infinity);
      if (worth !== undefined && equation.slot.observation.kind === 'record') fit.explains++;
    }
    return fit.gain >= floor ? fit : undefined;
  }

  /** Notes what an equation says about a conditional defect's activity, and returns its worth if it can be solved. */
  private account(equation: Equation, chances: Int32Array, activity: Activity): number | undefined {
    const { index, slot } = equation;
    const { kind, runs, survivor, bits } = slot.observation;
    const count = lanesIn(slot, chances);
    if (count === 0) return undefined;
    if (kind === 'failure') {
      activity.addUnseen(count, runs);
      return this.stakes.worth(index, 1);
    }
    const flips = count > 2 * bits ? MANY_SOLUTIONS : solveWithin(equation, chances);
    if (flips === NO_SOLUTION) return undefined;
    if (flips === MANY_SOLUTIONS)
      return Math.max(0, this.stakes.worth(index, 1) - Math.LN2 * Math.min(count - 1, bits));
    // The sessions of a sum are also known as failures, which have already been counted.
    if (survivor || kind === 'sum') activity.addUnseen(count, -1);
    activity.acted += runs * flips;
    activity.rested += runs * (count - flips);
    return this.stakes.worth(index, flips);
  }
}
