import { netOfSite } from '../../../../bist/faults/site.js';
import { LANE_WORDS, LANES, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import type { Reach } from '../../../../bist/sim/stem-errors.js';
import type { Supposition } from '../../evidence/replay.js';
import { SiteLanes, type RegionView } from '../../evidence/stem-view.js';
import { countLanesOf, type Residual, type ResponseLog } from './response-log.js';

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

  measure({ captures, lanes }: Reach, { wrong }: Residual): this {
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
  read(block: number, effect: FlipEffect, residual: Residual): void;
}

/** Flips each of `stems` in every run whose bits are known, on top of `defects`, and gives a reader for each. */
export function readFlips<Reader extends FlipReader>(
  log: ResponseLog,
  defects: readonly Supposition[],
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
