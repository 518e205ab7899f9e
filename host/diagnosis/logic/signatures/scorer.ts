import { addLane, countBits, lowestLane } from '../../../../bist/sim/lanes.js';
import { lanesIn, slotMask } from '../../core/lane-map.js';
import { ActivationCount } from '../activation-rate.js';
import type { LikelihoodFit, Scorer } from '../scorer.js';
import { equationsOf, isSolvedBy, MANY_SOLUTIONS, NO_SOLUTION, solveWithin, type Equation } from './stem-equations.js';
import type { StemView } from './stem-view.js';
import type { Weights } from './weights.js';

/**
 * Scores the defects in one stem's region on signatures. A defect is given as the lanes in which it can flip the stem.
 * Scoring starts from the most that the stem could explain and takes off what the defect misses, so a poor one is given
 * up early.
 *
 * Most equations have one solution. Those are kept as two bitsets, and checked 32 lanes at a time.
 */
export class SignatureScorer implements Scorer {
  readonly bound: number;
  /** The lanes of the equations with one solution, and those in which the stem must have flipped. */
  private readonly solved: Int32Array;
  private readonly flipped: Int32Array;
  private readonly uniqueRecords: number;
  private readonly others: Equation[] = [];

  constructor(
    private readonly weights: Weights,
    readonly view: StemView,
  ) {
    const { words } = weights.context.map;
    [this.solved, this.flipped] = [new Int32Array(words), new Int32Array(words)];
    let [bound, records] = [0, 0];
    for (const equation of equationsOf(weights.context, view)) {
      const { index, slot, solutions } = equation;
      if (solutions?.length === 1 && slot.observation.kind === 'record' && !slot.observation.survivor) {
        this.solved[slot.first >> 5] |= slotMask(slot);
        this.flipped[slot.first >> 5] |= solutions[0];
        bound += weights.gainOf(index, countBits(solutions[0]));
        records++;
      } else {
        this.others.push(equation);
        bound += weights.gainOf(index, Infinity);
      }
    }
    [this.bound, this.uniqueRecords] = [bound, records];
  }

  /** The records that flips of the stem can explain. */
  get solvable(): number {
    return this.uniqueRecords + this.others.filter(({ slot }) => slot.observation.kind === 'record').length;
  }

  couldReach(excited: Int32Array, floor: number): boolean {
    const fit = this.fitUnique(excited, false, floor);
    return (
      fit !== undefined &&
      this.others.every(({ index, slot, solutions }) => {
        const ruledOut =
          solutions?.every((solution) => (solution & ~excited[slot.first >> 5]) !== 0) ?? lanesIn(slot, excited) === 0;
        return !ruledOut || (fit.gain -= this.weights.gainOf(index, Infinity)) >= floor;
      })
    );
  }

  exact(flips: Int32Array, floor: number): LikelihoodFit | undefined {
    const fit = this.fitUnique(flips, true, floor);
    if (!fit) return undefined;
    fit.gain -= this.weights.mispredictions(flips, fit.gain - floor);
    return this.fitOthers(fit, floor, (equation) => {
      const count = lanesIn(equation.slot, flips);
      const isSolved = count > 0 && (equation.slot.observation.kind === 'failure' || isSolvedBy(equation, flips));
      return isSolved ? this.weights.gainOf(equation.index, count) : undefined;
    });
  }

  conditional(excited: Int32Array, floor: number): LikelihoodFit | undefined {
    const activation = new ActivationCount();
    const fit = this.fitUnique(excited, false, floor, activation);
    if (!fit || !this.fitOthers(fit, floor, (equation) => this.account(equation, excited, activation)))
      return undefined;
    const { rate, logLikelihood } = activation.fit();
    return fit.gain + logLikelihood >= floor ? { ...fit, gain: fit.gain + logLikelihood, rate } : undefined;
  }

  observedFlips(excited: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const known = this.weights.certain.map((lanes, word) => lanes | this.solvedWithin(excited, word, false));
    const wrong = this.flipped.map((lanes, word) => lanes & known[word]);
    for (const equation of this.others) {
      const { observation, first, end } = equation.slot;
      if (observation.kind !== 'record' || solveWithin(equation, excited, wrong) < 0) continue;
      for (let lane = first; lane < end; lane++) addLane(known, lane);
    }
    return { known, wrong };
  }

  /** The lanes of one word's equations that `flips` solves: by being the solution if `exactly`, or else by holding it. */
  private solvedWithin(flips: Int32Array, word: number, exactly: boolean, fit?: LikelihoodFit): number {
    const { slots, slotOf } = this.weights.context.map;
    let solved = this.solved[word];
    let mismatches = exactly ? (flips[word] ^ this.flipped[word]) & solved : this.flipped[word] & ~flips[word];
    while (mismatches !== 0) {
      const index = slotOf[lowestLane(word, mismatches)];
      const mask = slotMask(slots[index]);
      mismatches &= ~mask;
      solved &= ~mask;
      if (!fit) continue;
      fit.gain -= this.weights.gainOf(index, countBits(this.flipped[word] & mask));
      fit.explains--;
    }
    return solved;
  }

  private fitUnique(
    flips: Int32Array,
    exactly: boolean,
    floor: number,
    activation?: ActivationCount,
  ): LikelihoodFit | undefined {
    const { weights, flipped } = this;
    const fit = { gain: this.bound, explains: this.uniqueRecords };
    for (let word = 0; word < flips.length && fit.gain >= floor; word++) {
      const solved = this.solvedWithin(flips, word, exactly, fit);
      if (!activation) continue;
      activation.active += weights.runsIn(word, solved & flipped[word]);
      activation.inactive += weights.runsIn(word, flips[word] & (weights.explained[word] | (solved & ~flipped[word])));
    }
    return fit.gain >= floor ? fit : undefined;
  }

  /** `gainOf` gives the defect's gain from an equation, or nothing if it cannot solve that equation. */
  private fitOthers(
    fit: LikelihoodFit,
    floor: number,
    gainOf: (equation: Equation) => number | undefined,
  ): LikelihoodFit | undefined {
    for (const equation of this.others) {
      if (fit.gain < floor) break;
      const gain = gainOf(equation);
      fit.gain += (gain ?? 0) - this.weights.gainOf(equation.index, Infinity);
      if (gain !== undefined && equation.slot.observation.kind === 'record') fit.explains++;
    }
    return fit.gain >= floor ? fit : undefined;
  }

  /** Counts what an equation says about a conditional defect's activation, and returns its gain if it can be solved. */
  private account(equation: Equation, excited: Int32Array, activation: ActivationCount): number | undefined {
    const { index, slot } = equation;
    const { kind, runs, survivor, bits } = slot.observation;
    const count = lanesIn(slot, excited);
    if (count === 0) return undefined;
    if (kind === 'failure') {
      activation.addUnseen(count, runs);
      return this.weights.gainOf(index, 1);
    }
    const flips = count > 2 * bits ? MANY_SOLUTIONS : solveWithin(equation, excited);
    if (flips === NO_SOLUTION) return undefined;
    if (flips === MANY_SOLUTIONS)
      return Math.max(0, this.weights.gainOf(index, 1) - Math.LN2 * Math.min(count - 1, bits));
    // The sessions of a sum are also known as failures, which have already been counted.
    if (survivor || kind === 'sum') activation.addUnseen(count, -1);
    activation.active += runs * flips;
    activation.inactive += runs * (count - flips);
    return this.weights.gainOf(index, flips);
  }
}
