/** Runs that leave through a shared compactor, whose answers hold the parity of many cells in each bit. */
import type { Plan } from '../../../bist/plan/plan.js';
import { compactorOf, type Compactor } from '../../../bist/scan/compactor.js';
import { packBits } from '../../../bist/stumps/scan-streams.js';
import { BATCH_RUNS, bitOfRun, runsMask, type Answered, type Batch } from './batch.js';

export interface Run {
  readonly batch: Answered;
  readonly run: number;
}

/** Where a compacted answer contradicts what the chains should unload. One unknown cell hides all that leave with it. */
export function wrongBits(plan: Plan, batch: Batch, values: Int32Array, unknown: Int32Array): Int32Array {
  const { chainOf, bitOf, bits } = compactorOf(plan) as Compactor;
  const { masks, seen } = batch;
  if (!masks || !seen) return new Int32Array(bits);
  const [wrong, hidden, valid] = [seen.slice(), new Int32Array(bits), runsMask(batch)];
  for (let cell = 0; cell < values.length; cell++) {
    const mask = masks[chainOf[cell]];
    wrong[bitOf[cell]] ^= values[cell] & mask;
    hidden[bitOf[cell]] |= unknown[cell] & mask;
  }
  for (let bit = 0; bit < bits; bit++) wrong[bit] &= valid & ~hidden[bit];
  return wrong;
}

/** The cells that may be to blame for a bit of a batch's answer, in some of these runs. */
export function cellsBehind(plan: Plan, { masks }: Batch, bit: number, runs: number): number[] {
  const compactor = compactorOf(plan);
  if (!compactor || !masks) return [bit];
  const { bitOf, chainOf } = compactor;
  return [...bitOf.keys()].filter((cell) => bitOf[cell] === bit && (masks[chainOf[cell]] & runs) !== 0);
}

export const maskOfRun = ({ batch, run }: Run): Uint8Array | undefined =>
  batch.masks && packBits(batch.masks.map((word) => bitOfRun(word, run)));

export const shows = ({ batch, run }: Run, chain: number): boolean => bitOfRun(batch.masks?.[chain] ?? -1, run) === 1;

/** Packs compacted runs from any batches into as few as will hold them. */
export function rebatch(runs: readonly Run[]): Answered[] {
  return Array.from({ length: Math.ceil(runs.length / BATCH_RUNS) }, (_, index) => {
    const some = runs.slice(index * BATCH_RUNS, (index + 1) * BATCH_RUNS);
    const pick = (wordOf: (batch: Answered) => number): number =>
      some.reduce((word, { batch, run }, at) => word | (bitOfRun(wordOf(batch), run) << at), 0);
    const { captures, loads, masks, seen } = some[0].batch;
    return {
      runs: some.length,
      captures,
      loads: loads.map((load, chain) => load.map((_, at) => pick((batch) => batch.loads[chain][at]))),
      masks: masks?.map((_, chain) => pick((batch) => batch.masks?.[chain] ?? 0)),
      seen: seen.map((_, bit) => pick((batch) => batch.seen[bit])),
    };
  });
}
