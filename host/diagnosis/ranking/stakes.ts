import { addLane, countBits, lowestLane } from '../../../bist/sim/lanes.js';
import type { Context } from '../evidence/context.js';
import type { Surprise } from './surprise.js';

const CERTAIN_BITS = 16;

/** The evidence as a further defect meets it: what it must not disturb, and what explaining the rest is worth. */
export class Stakes {
  /** The lanes of signatures that are already explained. */
  readonly settled: Int32Array;
  /** Those of them that rest on a whole signature. A pass against a few bits may be an alias, and refutes nothing. */
  readonly certain: Int32Array;
  /** The lanes of observations that more than one run gave. They count double. */
  private readonly rerun: Int32Array;

  constructor(
    readonly context: Context,
    private readonly surprise: Surprise,
  ) {
    const { map, residuals, saturated } = context;
    [this.settled, this.certain, this.rerun] = [0, 1, 2].map(() => new Int32Array(map.words));
    map.slots.forEach(({ observation, first, end }, index) => {
      const isSettled = !residuals[index] && observation.kind !== 'failure' && !saturated.has(observation);
      for (let lane = first; lane < end; lane++) {
        if (isSettled) addLane(this.settled, lane);
        if (isSettled && (observation.kind !== 'pass' || observation.bits >= CERTAIN_BITS)) addLane(this.certain, lane);
        if (observation.runs > 1) addLane(this.rerun, lane);
      }
    });
  }

  /** What explaining a slot by so many flips is worth. Each unknown that other defects bring halves it as evidence. */
  worth(index: number, flips: number): number {
    const { map, residuals } = this.context;
    const unknowns = (residuals[index]?.slack.length ?? 0) / 2;
    return Math.max(0, this.surprise(map.slots[index].observation, flips) - Math.LN2 * unknowns);
  }

  /** The runs of patterns that some lanes of one word stand for. */
  runsIn(word: number, lanes: number): number {
    return countBits(lanes) + countBits(lanes & this.rerun[word]);
  }

  /** What it costs to flip the stem in lanes that are settled. Counting stops past `limit`. */
  damage(flips: Int32Array, limit: number): number {
    const { slotOf, words } = this.context.map;
    let [damage, last] = [0, -1];
    for (let word = 0; word < words && damage <= limit; word++) {
      for (let lanes = flips[word] & this.settled[word]; lanes !== 0; lanes &= lanes - 1) {
        const index = slotOf[lowestLane(word, lanes)];
        if (index !== last) damage += this.worth((last = index), 1);
      }
    }
    return damage;
  }
}
