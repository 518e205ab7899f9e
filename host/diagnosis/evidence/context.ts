import type { LaneMap, Slot } from './lane-map.js';
import type { Observation } from './observations.js';
import type { Supposition } from './replay.js';

/** What is left of an observation that the supposed defects do not explain. */
export interface Residual {
  readonly low: number;
  readonly high: number;
  /** Errors, as pairs of words, that the conditional defects could add or take away. */
  readonly slack: readonly number[];
}

/** Defects, with where each conditional one acted, and what they leave unexplained: all in the lanes of one map. */
export interface Context {
  readonly map: LaneMap;
  readonly defects: readonly Supposition[];
  /** For each slot. Undefined where it is explained. */
  readonly residuals: readonly (Residual | undefined)[];
  /** Slots that the conditional defects could explain whatever they held, and that therefore prove nothing. */
  readonly saturated: ReadonlySet<Observation>;
}

/** What is left of a slot when its lanes have the given errors. */
export function residualOf(slot: Slot, errors: Int32Array): Residual | undefined {
  let [low, high] = [0, 0];
  for (let lane = slot.first; lane < slot.end; lane++) {
    low ^= errors[2 * lane];
    high ^= errors[2 * lane + 1];
  }
  const explained = slot.observation.kind === 'failure' ? (low | high) !== 0 : low === slot.low && high === slot.high;
  return explained ? undefined : { low: low ^ slot.low, high: high ^ slot.high, slack: [] };
}
