import { inputCone } from '../../../../bist/netlist/fanout.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { countBits, LANE_WORDS, LANES, lanesAt } from '../../../../bist/sim/lanes.js';
import type { ResponseLog } from './response-log.js';
import { FlipEffect, gainIn, mismatchCost } from './scorer.js';

const MOST_STEMS = 96;
/**
 * A stem is kept if it gains this share of what the best does. One net of a bridge may cause less than half the
 * failures.
 */
const SHARE_KEPT = 0.3;

/** A capture that is often wrong, and the block in which it is most often. */
interface FailingCapture {
  readonly capture: number;
  block: number;
  inBlock: number;
  total: number;
}

/** What some defects leave unexplained. */
export class ResidualFailures {
  cost = 0;
  readonly failingLanes: number[] = [];
  /** Most frequent first. */
  readonly failingCaptures: readonly FailingCapture[];

  constructor(
    private readonly log: ResponseLog,
    private readonly defects: readonly InjectedFault[],
  ) {
    const byCapture = new Map<number, FailingCapture>();
    log.forEachBlock(defects, false, (block) => {
      const { wrong, counts, failing } = log.residualOf(block);
      if (!failing.some(Boolean)) return;
      counts.forEach((count, lane) => {
        this.cost += mismatchCost(count);
        if (count > 0) this.failingLanes.push(block * LANES + lane);
      });
      for (let capture = 0, at = 0; at < wrong.length; capture++) {
        let inBlock = 0;
        for (let word = 0; word < LANE_WORDS; word++, at++) if (wrong[at] !== 0) inBlock += countBits(wrong[at]);
        if (inBlock === 0) continue;
        const failed = byCapture.get(capture) ?? { capture, block, inBlock, total: 0 };
        if (inBlock > failed.inBlock) Object.assign(failed, { block, inBlock });
        failed.total += inBlock;
        byCapture.set(capture, failed);
      }
    });
    this.failingCaptures = [...byCapture.values()].sort((a, b) => b.total - a.total || a.capture - b.capture);
  }

  /** Of the stems that lead to a failing capture, those whose flips gain the most in the runs in which it fails. */
  stemsBehind({ capture, block }: FailingCapture): number[] {
    const { stemErrors, plan } = this.log.replay;
    const cone = inputCone(plan.circuit, [plan.circuit.captures[capture]]);
    this.log.simulate(block, this.defects, false);
    const residual = this.log.residualOf(block);
    const lanes = lanesAt(residual.wrong, capture);
    const effect = new FlipEffect();
    const gainOf = (stem: number): number => {
      const reach = stemErrors.traceFlip(stem, lanes);
      if (!reach.captures.includes(capture)) return 0;
      effect.measure(reach, residual);
      let gain = 0;
      for (let lane = 0; lane < LANES; lane++)
        if (effect.corrected[lane] > 0) gain += Math.max(0, gainIn(lane, effect, residual));
      return gain;
    };
    const ranked = Array.from(
      stemErrors.stems.filter((stem) => cone[stem]),
      (stem) => ({ stem, gain: gainOf(stem) }),
    ).sort((a, b) => b.gain - a.gain);
    return ranked
      .filter(({ gain }) => gain > 0 && gain >= SHARE_KEPT * ranked[0].gain)
      .slice(0, MOST_STEMS)
      .map(({ stem }) => stem);
  }
}
