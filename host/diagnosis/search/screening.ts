import { LANES } from '../../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../../bist/sim/stem-errors.js';
import type { Context } from '../evidence/context.js';
import type { Replay } from '../evidence/replay.js';
import { sessionSpansOf } from '../evidence/session-spans.js';
import { viewStemsInBatches } from '../evidence/stem-view.js';
import { LinearSystem } from '../linear-solve.js';
import { candidatesAt, sitePrior } from '../ranking/candidates.js';
import { StemJudge } from '../ranking/likelihood.js';
import { Stakes } from '../ranking/stakes.js';
import type { Surprise } from '../ranking/surprise.js';

/** A stem goes on to the full evidence if it explains at least this share of what the best one does. */
const SHARE_OF_BEST = 0.15;
const MOST_STEMS = 400;

/** Flips every stem, and returns those whose errors can add up to the residual of a slot, in rising order. */
export function solvingStems(replay: Replay, { map, defects, residuals }: Context): number[] {
  const solving = new Set<number>();
  const system = new LinearSystem();
  replay.forEachBlock(map, defects, false, (block) => {
    const slotOf = map.slotOf.subarray(block * LANES);
    replay.errors.forEachRow(replay.errors.stems, (stem, entries, start, end) => {
      for (let at = start; at < end && !solving.has(stem);) {
        const index = slotOf[entries[at]];
        const residual = residuals[index];
        system.reset().addUntagged(residual?.slack ?? []);
        for (; at < end && slotOf[entries[at]] === index; at += ENTRY) system.add(entries[at + 1], entries[at + 2], 0);
        if (residual && system.solve(residual.low, residual.high)) solving.add(stem);
      }
    });
  });
  return inRisingOrder(solving);
}

/**
 * The stems, in rising order, that best explain a few unexplained observations. A stem that shows in as many patterns as
 * the signature has bits solves any equation, so each is judged by its best single defect, which has fewer unknowns.
 */
export function screen(replay: Replay, sample: Context, surprise: Surprise): number[] {
  const { circuit } = replay.plan;
  const stems = sessionSpansOf(replay).solvingStems(sample) ?? solvingStems(replay, sample);
  const stakes = new Stakes(sample, surprise);
  const nothing = sitePrior(circuit, 0);
  const support: { stem: number; gain: number }[] = [];
  for (const view of viewStemsInBatches(replay, sample, stems)) {
    let best = nothing;
    for (const { gain } of candidatesAt(circuit, new StemJudge(stakes, view), () => best)) best = Math.max(best, gain);
    if (best > nothing) support.push({ stem: view.stem, gain: best - nothing });
  }
  support.sort((a, b) => b.gain - a.gain || b.stem - a.stem);
  const shortlist = support.filter(({ gain }) => gain >= SHARE_OF_BEST * support[0].gain).slice(0, MOST_STEMS);
  return inRisingOrder(shortlist.map(({ stem }) => stem));
}
