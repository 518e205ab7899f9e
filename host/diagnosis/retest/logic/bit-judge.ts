import { addLane, countBits, LANE_WORDS, LANES, lowestLane } from '../../../../bist/sim/lanes.js';
import type { RegionView } from '../../evidence/stem-view.js';
import { Activity } from '../../ranking/activity.js';
import type { Fit, Judge } from '../../ranking/likelihood.js';
import type { FlipEffect, FlipReader } from './flip-effects.js';
import type { Residual } from './response-log.js';

/**
 * What it costs, in nats, to leave a run unexplained, and each wrong bit in it. One such run outweighs the prior of a
 * further defect, and counting bits lets a defect be found in runs that others spoil as well.
 */
const [RUN_COST, BIT_COST] = [24, 4];

export const costOf = (wrongBits: number): number => (wrongBits > 0 ? RUN_COST + BIT_COST * wrongBits : 0);

/** What a flip gains in a lane in which it mends something. */
export const gainIn = (lane: number, { mended, broken }: FlipEffect, { counts }: Residual): number =>
  costOf(counts[lane]) - costOf(counts[lane] - mended[lane] + broken[lane]);

/** Weighs the defects of one region on raw responses. As in `StemJudge`, a defect is the lanes in which it flips the stem. */
export class BitJudge implements Judge, FlipReader {
  bound = 0;
  /** The lanes in which a flip does good, and those of them in which it breaks nothing. */
  readonly helps: Int32Array;
  private readonly clean: Int32Array;
  /** The lanes in which it mends nothing, and those of them that were right without it. */
  private readonly idle: Int32Array;
  private readonly spoils: Int32Array;
  /** For the lanes in which it mends something: how much it gains or loses. */
  private readonly stakes: Int32Array;

  constructor(readonly view: RegionView) {
    const { length } = view.seen.of(0);
    [this.helps, this.clean, this.idle, this.spoils] = [0, 1, 2, 3].map(() => new Int32Array(length));
    this.stakes = new Int32Array(32 * length);
  }

  read(block: number, effect: FlipEffect, residual: Residual): void {
    const { mends, breaks } = effect;
    for (let word = 0, at = block * LANE_WORDS; word < LANE_WORDS; word++, at++) {
      this.idle[at] = breaks[word] & ~mends[word];
      this.spoils[at] = this.idle[at] & ~residual.failing[word];
      this.clean[at] = mends[word] & ~breaks[word];
      for (let bits = mends[word]; bits !== 0; bits &= bits - 1) {
        const lane = lowestLane(word, bits);
        const gain = gainIn(lane, effect, residual);
        this.stakes[block * LANES + lane] = Math.abs(gain);
        if (gain <= 0) continue;
        addLane(this.helps, block * LANES + lane);
        this.bound += gain;
      }
    }
  }

  couldReach(chances: Int32Array, floor: number): boolean {
    return this.gainWithin(chances, floor) >= floor;
  }

  exact(flips: Int32Array, floor: number): Fit | undefined {
    const { helps, idle, spoils } = this;
    let [loss, explains] = [0, 0];
    for (let word = 0; word < flips.length; word++) {
      if (flips[word] === 0) continue;
      loss += RUN_COST * countBits(flips[word] & spoils[word]) + BIT_COST * countBits(flips[word] & idle[word]);
      loss += this.stakesIn(flips[word] & ~helps[word] & ~idle[word], word);
      explains += countBits(flips[word] & helps[word]);
      if (this.bound - loss < floor) return undefined;
    }
    const gain = this.gainWithin(flips, floor + loss) - loss;
    return gain >= floor ? { gain, explains } : undefined;
  }

  conditional(chances: Int32Array, floor: number): Fit | undefined {
    const most = this.gainWithin(chances, floor);
    if (most < floor) return undefined;
    const activity = this.activityIn(chances);
    const { rate, logLikelihood } = activity.fit();
    return most + logLikelihood >= floor ? { gain: most + logLikelihood, explains: activity.acted, rate } : undefined;
  }

  activityIn(chances: Int32Array): Activity {
    const activity = new Activity();
    for (let word = 0; word < chances.length; word++) {
      activity.acted += countBits(chances[word] & this.helps[word]);
      activity.rested += countBits(chances[word] & ~this.helps[word]);
    }
    return activity;
  }

  observedFlips(chances: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const wrong = chances.map((lanes, word) => lanes & this.clean[word]);
    return { known: wrong.map((lanes, word) => lanes | this.idle[word]), wrong };
  }

  /** The most that flips within `chances` can gain, or anything below `floor` if that is less. */
  private gainWithin(chances: Int32Array, floor: number): number {
    let gain = this.bound;
    for (let word = 0; word < chances.length && gain >= floor; word++)
      gain -= this.stakesIn(this.helps[word] & ~chances[word], word);
    return gain;
  }

  private stakesIn(bits: number, word: number): number {
    let sum = 0;
    for (; bits !== 0; bits &= bits - 1) sum += this.stakes[lowestLane(word, bits)];
    return sum;
  }
}
