import { entryOf } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { Random } from '../../../../bist/random.js';
import { compactorOf, type Compactor } from '../../../../bist/scan/compactor.js';
import { bitAt, makeStream, packBits } from '../../../../bist/stumps/scan-streams.js';
import { cellCount, shiftCount, type Stumps } from '../../../../bist/stumps/stumps.js';
import { inGroups } from '../../../numbers/groups.js';
import type { BenchEvidence, Stream, Unload } from '../../core/evidence.js';

export const BATCH_RUNS = 32;

/** Runs side by side, a bit for each in every word. */
export interface Batch {
  readonly runs: number;
  readonly captures: number;
  /** For each chain, a word for each shift. The last comes first, so a fault-free chain's cells take them in order. */
  readonly loads: readonly (readonly number[])[];
  /** If they leave through a shared compactor: for each chain, the runs in which it is observed. */
  readonly masks?: readonly number[];
  /** What came out for each cell, or else for each bit of a compacted unload, once the unit has answered. */
  readonly seen?: Int32Array;
}

export interface Answered extends Batch {
  readonly seen: Int32Array;
}

export const runsMask = ({ runs }: Batch): number => (runs === BATCH_RUNS ? -1 : 2 ** runs - 1);

export const bitOfRun = (word: number, run: number): number => (word >>> run) & 1;

/** One run's bit of each of the cells. */
export const imageOf = (cells: Uint32Array, words: Int32Array, run: number): number[] =>
  Array.from(cells, (cell) => bitOfRun(words[cell], run));

export function* runsIn(word: number): Generator<number> {
  for (; word !== 0; word &= word - 1) yield 31 - Math.clz32(word & -word);
}

export function randomBatch(stumps: Stumps, random: Random, shifts = shiftCount(stumps)): Batch {
  const loads = stumps.chains.map(() => Array.from({ length: shifts }, () => random.uint32() | 0));
  return { runs: BATCH_RUNS, captures: 1, loads };
}

/** The same runs with other loads for some chains. `wordAt` gives nothing for a chain that keeps its own. */
export function withLoads(batch: Batch, wordAt: (chain: number, position: number) => number | undefined): Batch {
  const loads = batch.loads.map((load, chain) =>
    wordAt(chain, 0) === undefined ? load : load.map((_, position) => wordAt(chain, position) ?? 0),
  );
  return { ...batch, loads };
}

export function streamOfRun(stumps: Stumps, { loads }: Batch, run: number): Uint8Array {
  const shifts = loads[0].length;
  return makeStream(stumps, shifts, (chain, shift) => bitOfRun(loads[chain][shifts - 1 - shift], run));
}

export const streamsOf = (stumps: Stumps, batch: Batch): Uint8Array[] =>
  Array.from({ length: batch.runs }, (_, run) => streamOfRun(stumps, batch, run));

/** Puts bit `index` of each of the packed rows side by side. */
function slice(rows: readonly Uint8Array[], index: number): number {
  let word = 0;
  for (let run = 0; run < rows.length; run++) word |= bitAt(rows[run], index) << run;
  return word;
}

type StreamRun = Pick<Unload, 'captures' | 'mask' | 'bits'> & { readonly applied: Stream };

/** The runs must have equally many shifts and captures, and all or none must be compacted. */
function batchOf(plan: Plan, runs: readonly StreamRun[]): Answered {
  const { chains } = plan.stumps;
  const [{ applied, captures }, unloads] = [runs[0], runs.map(({ bits }) => bits)];
  const [streams, { shifts }] = [runs.map((run) => run.applied.bits), applied];
  const loads = chains.map((_, chain) =>
    Array.from({ length: shifts }, (_, position) => slice(streams, (shifts - 1 - position) * chains.length + chain)),
  );
  const masks = runs.flatMap(({ mask }) => mask ?? []);
  if (masks.length > 0) {
    const seen = new Int32Array(compactorOf(plan)?.bits ?? 0).map((_, bit) => slice(unloads, bit));
    return { runs: runs.length, captures, loads, masks: chains.map((_, chain) => slice(masks, chain)), seen };
  }
  const seen = new Int32Array(cellCount(plan.circuit));
  chains.forEach((cells, chain) =>
    cells.forEach(
      (cell, position) => (seen[cell] = slice(unloads, (cells.length - 1 - position) * chains.length + chain)),
    ),
  );
  return { runs: runs.length, captures, loads, seen };
}

/** Puts the flushes, and the unloads of streams, side by side. Runs that are alike stay in their order. */
export function batchesOf(plan: Plan, { flushes, unloads }: BenchEvidence): Answered[] {
  const alike = new Map<string, StreamRun[]>();
  for (const run of [...flushes.map((flush): Unload => ({ ...flush, captures: 0 })), ...unloads]) {
    const { applied, captures, mask } = run;
    if (typeof applied !== 'number')
      entryOf(alike, `${applied.shifts} ${captures} ${!mask}`, () => []).push({ ...run, applied });
  }
  return [...alike.values()].flatMap((runs) => inGroups(runs, BATCH_RUNS).map((some) => batchOf(plan, some)));
}

export interface BatchRun {
  readonly batch: Answered;
  readonly run: number;
}

/**
 * Where a compacted answer contradicts what the chains should unload. Each of its bits is the parity of many cells, so
 * one unknown cell hides all that leave with it.
 */
export function wrongCompactedBits(plan: Plan, batch: Batch, values: Int32Array, unknown: Int32Array): Int32Array {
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

export const maskOfRun = ({ batch, run }: BatchRun): Uint8Array | undefined =>
  batch.masks && packBits(batch.masks.map((word) => bitOfRun(word, run)));

export const isObserved = ({ batch, run }: BatchRun, chain: number): boolean =>
  bitOfRun(batch.masks?.[chain] ?? -1, run) === 1;

/** Packs compacted runs from any batches into as few as will hold them. */
export function rebatch(runs: readonly BatchRun[]): Answered[] {
  return inGroups(runs, BATCH_RUNS).map((some) => {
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

/** The runs in which each of these chains was loaded with one value throughout. */
export const constantRuns = (batch: Batch, chains: readonly number[]): number =>
  chains
    .flatMap((chain) => batch.loads[chain].map((word) => word ^ batch.loads[chain][0]))
    .reduce((runs, differing) => runs & ~differing, runsMask(batch));
