import { netOfSite } from '../../../../bist/faults/site.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { addLane, countBits, LANE_WORDS, LANES, lowestLane, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import type { Reach } from '../../../../bist/sim/stem-errors.js';
import { ActivationCount } from '../activation-rate.js';
import { SiteLanes, type LikelihoodFit, type RegionView, type Scorer } from '../scorer.js';
import { countLanesOf, type ResidualBits, type ResponseLog } from './response-log.js';

/** What flipping a stem does to the wrong bits of one block. One object serves for one flip after another. */
export class FlipEffect {
  /** The lanes in which it changes a bit that is wrong, and those in which it changes one that is right. */
  readonly mends = noLanes();
  readonly breaks = noLanes();
  /** For each lane, how many of each: σ and ι. */
  readonly mended = new Int32Array(LANES);
  readonly broken = new Int32Array(LANES);

  /** Broken bits are many and matter little, so unless `countsAll` is set they are counted only beside mended ones. */
  constructor(private readonly countsAll = false) {}

  measure({ captures, lanes }: Reach, { wrong }: ResidualBits): this {
    const { mends, breaks, mended, broken } = this;
    for (const counts of [mends, breaks, mended, broken]) counts.fill(0);
    for (let entry = 0, at = 0; entry < captures.length; entry++) {
      for (let word = 0, from = captures[entry] * LANE_WORDS; word < LANE_WORDS; word++, at++) {
        const hits = lanes[at] & wrong[from + word];
        breaks[word] |= lanes[at] ^ hits;
        mends[word] |= hits;
        if (hits !== 0) countLanesOf(hits, word, mended);
      }
    }
    for (let word = 0; word < LANE_WORDS; word++) {
      const counted = breaks[word] & (this.countsAll ? -1 : mends[word]);
      for (let entry = 0; entry < captures.length && counted !== 0; entry++) {
        const misses = lanes[entry * LANE_WORDS + word] & ~wrong[captures[entry] * LANE_WORDS + word];
        countLanesOf(misses & counted, word, broken);
      }
    }
    return this;
  }
}

/** Takes in what one stem's flip does, block by block. */
export interface FlipReader {
  read(block: number, effect: FlipEffect, residual: ResidualBits): void;
}

/** Flips each of `stems` in every run whose bits are known, on top of `defects`, and gives a reader for each. */
export function readFlips<Reader extends FlipReader>(
  log: ResponseLog,
  defects: readonly InjectedFault[],
  stems: readonly number[],
  readerFor: (view: RegionView) => Reader,
  effect = new FlipEffect(),
): Reader[] {
  const { simulator, errors } = log.replay;
  const views = stems.map((stem): RegionView => {
    const sites = Array.from(errors.traceRegion(stem).sites);
    const blank = (): SiteLanes => new SiteLanes(sites.length, log.words);
    return { stem, sites, seen: blank(), value: blank(), before: blank() };
  });
  const readers = views.map(readerFor);

  function fillView(
    { stem, sites, seen, value, before }: RegionView,
    block: number,
    mends: Lanes,
    breaks: Lanes,
  ): void {
    const { lanes } = errors.traceRegion(stem);
    for (let index = 0; index < sites.length; index++) {
      const net = netOfSite(simulator.circuit, sites[index]) * LANE_WORDS;
      for (let word = 0, to = index * log.words + block * LANE_WORDS; word < LANE_WORDS; word++, to++) {
        seen.all[to] = lanes[index * LANE_WORDS + word] & (mends[word] | breaks[word]);
        value.all[to] = simulator.values[net + word];
        before.all[to] = simulator.launchValues[net + word];
      }
    }
  }

  log.forEachBlock(defects, true, (block) => {
    const residual = log.residualOf(block);
    views.forEach((view, index) => {
      effect.measure(errors.traceFlip(view.stem, residual.known), residual);
      readers[index].read(block, effect, residual);
      fillView(view, block, effect.mends, effect.breaks);
    });
  });
  return readers;
}

/**
 * What it costs, in nats, to leave a run unexplained, and each wrong bit in it. One such run outweighs the prior of a
 * further defect, and counting bits lets a defect be found in runs that others spoil as well.
 */
const [RUN_COST, BIT_COST] = [24, 4];

export const costOf = (wrongBits: number): number => (wrongBits > 0 ? RUN_COST + BIT_COST * wrongBits : 0);

/** What a flip gains in a lane in which it mends something. */
export const gainIn = (lane: number, { mended, broken }: FlipEffect, { counts }: ResidualBits): number =>
  costOf(counts[lane]) - costOf(counts[lane] - mended[lane] + broken[lane]);

/** Weighs the defects of one region on raw responses. As in `StemJudge`, a defect is the lanes in which it flips the stem. */
export class ResponseScorer implements Scorer, FlipReader {
  bound = 0;
  /** The lanes in which a flip does good, and those of them in which it breaks nothing. */
  readonly helps: Int32Array;
  private readonly clean: Int32Array;
  /** The lanes in which it mends nothing, and those of them that were right without it. */
  private readonly idle: Int32Array;
  private readonly spoils: Int32Array;
  /** For the lanes in which it mends something: how much it gains or loses. */
  private readonly weights: Int32Array;

  constructor(readonly view: RegionView) {
    const { length } = view.seen.of(0);
    [this.helps, this.clean, this.idle, this.spoils] = [0, 1, 2, 3].map(() => new Int32Array(length));
    this.weights = new Int32Array(32 * length);
  }

  read(block: number, effect: FlipEffect, residual: ResidualBits): void {
    const { mends, breaks } = effect;
    for (let word = 0, at = block * LANE_WORDS; word < LANE_WORDS; word++, at++) {
      this.idle[at] = breaks[word] & ~mends[word];
      this.spoils[at] = this.idle[at] & ~residual.failing[word];
      this.clean[at] = mends[word] & ~breaks[word];
      for (let bits = mends[word]; bits !== 0; bits &= bits - 1) {
        const lane = lowestLane(word, bits);
        const gain = gainIn(lane, effect, residual);
        this.weights[block * LANES + lane] = Math.abs(gain);
        if (gain <= 0) continue;
        addLane(this.helps, block * LANES + lane);
        this.bound += gain;
      }
    }
  }

  couldReach(excited: Int32Array, floor: number): boolean {
    return this.gainWithin(excited, floor) >= floor;
  }

  exact(flips: Int32Array, floor: number): LikelihoodFit | undefined {
    const { helps, idle, spoils } = this;
    let [loss, explains] = [0, 0];
    for (let word = 0; word < flips.length; word++) {
      if (flips[word] === 0) continue;
      loss += RUN_COST * countBits(flips[word] & spoils[word]) + BIT_COST * countBits(flips[word] & idle[word]);
      loss += this.weightsIn(flips[word] & ~helps[word] & ~idle[word], word);
      explains += countBits(flips[word] & helps[word]);
      if (this.bound - loss < floor) return undefined;
    }
    const gain = this.gainWithin(flips, floor + loss) - loss;
    return gain >= floor ? { gain, explains } : undefined;
  }

  conditional(excited: Int32Array, floor: number): LikelihoodFit | undefined {
    const most = this.gainWithin(excited, floor);
    if (most < floor) return undefined;
    const activity = this.activityIn(excited);
    const { rate, logLikelihood } = activity.fit();
    return most + logLikelihood >= floor ? { gain: most + logLikelihood, explains: activity.acted, rate } : undefined;
  }

  activityIn(excited: Int32Array): ActivationCount {
    const activity = new ActivationCount();
    for (let word = 0; word < excited.length; word++) {
      activity.acted += countBits(excited[word] & this.helps[word]);
      activity.rested += countBits(excited[word] & ~this.helps[word]);
    }
    return activity;
  }

  observedFlips(excited: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const wrong = excited.map((lanes, word) => lanes & this.clean[word]);
    return { known: wrong.map((lanes, word) => lanes | this.idle[word]), wrong };
  }

  /** The most that flips within `excited` can gain, or anything below `floor` if that is less. */
  private gainWithin(excited: Int32Array, floor: number): number {
    let gain = this.bound;
    for (let word = 0; word < excited.length && gain >= floor; word++)
      gain -= this.weightsIn(this.helps[word] & ~excited[word], word);
    return gain;
  }

  private weightsIn(bits: number, word: number): number {
    let sum = 0;
    for (; bits !== 0; bits &= bits - 1) sum += this.weights[lowestLane(word, bits)];
    return sum;
  }
}
