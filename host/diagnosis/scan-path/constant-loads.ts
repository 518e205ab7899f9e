import { isStuck, stuckValue } from '../../../bist/scan/chain-fault.js';
import { withLoads, type Batch } from './batch.js';
import type { Lead } from './lead.js';

/** Gives each broken chain a load that its faults cannot change: its stuck value, or else `word` in every cell. */
export function constantLoads(batch: Batch, broken: readonly Lead[], word: number): Batch {
  const words = new Map(broken.map(({ chain, kind }) => [chain, kind && isStuck(kind) ? 0 - stuckValue(kind) : word]));
  return withLoads(batch, (chain) => words.get(chain));
}
