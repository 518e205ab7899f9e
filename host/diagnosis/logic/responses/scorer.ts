import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { addLane, countBits, LANE_WORDS, LANES, lowestLane, noLanes } from '../../../../bist/sim/lanes.js';
import type { Reach } from '../../../../bist/sim/stem-errors.js';
import { ActivationCount } from '../activation-rate.js';
import { blankView, fillView, type LikelihoodFit, type RegionView, type Scorer } from '../scorer.js';
import { countLanesOf, type ResidualBits, type ResponseLog } from './response-log.js';

/** What flipping a stem does to the wrong bits of one block. One object serves for one flip after another. */
export class FlipEffect {
  /** The lanes in which it changes a bit that is wrong, and those in which it changes one that is right. */
  readonly correcting = noLanes();
  readonly mispredicting = noLanes();
  /** For each lane, how many bits of each kind: σ (TFSF) and ι (TPSF). */
  readonly corrected = new Int32Array(LANES);
  readonly mispredicted = new Int32Array(LANES);

  /**
   * Mispredicted bits are many and matter little, so unless `countsAll` is set they are counted only beside corrected
   * ones.
   */
  constructor(private readonly countsAll = false) {}

  measure({ captures, lanes }: Reach, { wrong }: ResidualBits): this {
    const { correcting, mispredicting, corrected, mispredicted } = this;
    for (const counts of [correcting, mispredicting, corrected, mispredicted]) counts.fill(0);
    for (let entry = 0, at = 0; entry < captures.length; entry++) {
      for (let word = 0, from = captures[entry] * LANE_WORDS; word < LANE_WORDS; word++, at++) {
        const hits = lanes[at] & wrong[from + word];
        mispredicting[word] |= lanes[at] ^ hits;
        correcting[word] |= hits;
        if (hits !== 0) countLanesOf(hits, word, corrected);
      }
    }
    for (let word = 0; word < LANE_WORDS; word++) {
      const counted = mispredicting[word] & (this.countsAll ? -1 : correcting[word]);
      for (let entry = 0; entry < captures.length && counted !== 0; entry++) {
        const misses = lanes[entry * LANE_WORDS + word] & ~wrong[captures[entry] * LANE_WORDS + word];
        countLanesOf(misses & counted, word, mispredicted);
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
  const { simulator, stemErrors } = log.replay;
  const views = stems.map((stem) => blankView(stem, stemErrors.traceRegion(stem).sites, log.words));
  const readers = views.map(readerFor);

  log.forEachBlock(defects, true, (block) => {
    const residual = log.residualOf(block);
    views.forEach((view, index) => {
      effect.measure(stemErrors.traceFlip(view.stem, residual.known), residual);
      readers[index].read(block, effect, residual);
      const observed = effect.correcting.map((lanes, word) => lanes | effect.mispredicting[word]);
      fillView(view, block, simulator, stemErrors.traceRegion(view.stem).lanes, observed);
    });
  });
  return readers;
}

/**
 * What it costs, in nats, to leave a run unexplained, and each wrong bit in it. One such run outweighs the prior of a
 * further defect, and counting bits lets a defect be found in runs that others corrupt as well.
 */
const [RUN_COST, BIT_COST] = [24, 4];

export const mismatchCost = (wrongBits: number): number => (wrongBits > 0 ? RUN_COST + BIT_COST * wrongBits : 0);

/** What a flip gains in a lane in which it corrects some bit. */
export const gainIn = (lane: number, { corrected, mispredicted }: FlipEffect, { counts }: ResidualBits): number =>
  mismatchCost(counts[lane]) - mismatchCost(counts[lane] - corrected[lane] + mispredicted[lane]);

/** Scores the defects of one region on raw responses. A defect is given as the lanes in which it flips the stem. */
export class ResponseScorer implements Scorer, FlipReader {
  bound = 0;
  /** The lanes in which a flip gains, and those in which it corrects bits and mispredicts none. */
  readonly gaining: Int32Array;
  private readonly onlyCorrecting: Int32Array;
  /** The lanes in which it only mispredicts, and those of them that were right without it. */
  private readonly onlyMispredicting: Int32Array;
  private readonly falseFailing: Int32Array;
  /** For the lanes in which it corrects some bit: how much it gains or loses. */
  private readonly weights: Int32Array;

  constructor(readonly view: RegionView) {
    const { length } = view.observable.of(0);
    [this.gaining, this.onlyCorrecting, this.onlyMispredicting, this.falseFailing] = [0, 1, 2, 3].map(
      () => new Int32Array(length),
    );
    this.weights = new Int32Array(32 * length);
  }

  read(block: number, effect: FlipEffect, residual: ResidualBits): void {
    const { correcting, mispredicting } = effect;
    for (let word = 0, at = block * LANE_WORDS; word < LANE_WORDS; word++, at++) {
      this.onlyMispredicting[at] = mispredicting[word] & ~correcting[word];
      this.falseFailing[at] = this.onlyMispredicting[at] & ~residual.failing[word];
      this.onlyCorrecting[at] = correcting[word] & ~mispredicting[word];
      for (let bits = correcting[word]; bits !== 0; bits &= bits - 1) {
        const lane = lowestLane(word, bits);
        const gain = gainIn(lane, effect, residual);
        this.weights[block * LANES + lane] = Math.abs(gain);
        if (gain <= 0) continue;
        addLane(this.gaining, block * LANES + lane);
        this.bound += gain;
      }
    }
  }

  couldReach(excited: Int32Array, floor: number): boolean {
    return this.gainWithin(excited, floor) >= floor;
  }

  exact(flips: Int32Array, floor: number): LikelihoodFit | undefined {
    const { gaining, onlyMispredicting, falseFailing } = this;
    let [loss, explains] = [0, 0];
    for (let word = 0; word < flips.length; word++) {
      if (flips[word] === 0) continue;
      loss +=
        RUN_COST * countBits(flips[word] & falseFailing[word]) +
        BIT_COST * countBits(flips[word] & onlyMispredicting[word]);
      loss += this.weightsIn(flips[word] & ~gaining[word] & ~onlyMispredicting[word], word);
      explains += countBits(flips[word] & gaining[word]);
      if (this.bound - loss < floor) return undefined;
    }
    const gain = this.gainWithin(flips, floor + loss) - loss;
    return gain >= floor ? { gain, explains } : undefined;
  }

  conditional(excited: Int32Array, floor: number): LikelihoodFit | undefined {
    const most = this.gainWithin(excited, floor);
    if (most < floor) return undefined;
    const activation = this.activationIn(excited);
    const { rate, logLikelihood } = activation.fit();
    return most + logLikelihood >= floor
      ? { gain: most + logLikelihood, explains: activation.active, rate }
      : undefined;
  }

  activationIn(excited: Int32Array): ActivationCount {
    const activation = new ActivationCount();
    for (let word = 0; word < excited.length; word++) {
      activation.active += countBits(excited[word] & this.gaining[word]);
      activation.inactive += countBits(excited[word] & ~this.gaining[word]);
    }
    return activation;
  }

  observedFlips(excited: Int32Array): { known: Int32Array; wrong: Int32Array } {
    const wrong = excited.map((lanes, word) => lanes & this.onlyCorrecting[word]);
    return { known: wrong.map((lanes, word) => lanes | this.onlyMispredicting[word]), wrong };
  }

  /** The most that flips within `excited` can gain, or anything below `floor` if that is less. */
  private gainWithin(excited: Int32Array, floor: number): number {
    let gain = this.bound;
    for (let word = 0; word < excited.length && gain >= floor; word++)
      gain -= this.weightsIn(this.gaining[word] & ~excited[word], word);
    return gain;
  }

  private weightsIn(bits: number, word: number): number {
    let sum = 0;
    for (; bits !== 0; bits &= bits - 1) sum += this.weights[lowestLane(word, bits)];
    return sum;
  }
}
