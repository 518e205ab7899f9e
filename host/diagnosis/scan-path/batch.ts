import type { Random } from '../../../bist/random.js';
import { bitAt, makeStream } from '../../../bist/stumps/scan-streams.js';
import { shiftCount, type Stumps } from '../../../bist/stumps/stumps.js';

export const BATCH_RUNS = 32;

/** Runs side by side, a bit for each in every word. */
export interface Batch {
  readonly runs: number;
  readonly captures: number;
  /** For each chain, a word for each shift. The last comes first, so a sound chain's cells take them in order. */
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

const loadsOf = ({ chains }: Stumps, shifts: number, streams: readonly Uint8Array[]): number[][] =>
  chains.map((_, chain) =>
    Array.from({ length: shifts }, (_, position) => slice(streams, (shifts - 1 - position) * chains.length + chain)),
  );

export function compactedBatch(
  stumps: Stumps,
  { shifts, captures, bits }: { shifts: number; captures: number; bits: number },
  streams: readonly Uint8Array[],
  masks: readonly Uint8Array[],
  unloads: readonly Uint8Array[],
): Answered {
  return {
    runs: streams.length,
    captures,
    loads: loadsOf(stumps, shifts, streams),
    masks: stumps.chains.map((_, chain) => slice(masks, chain)),
    seen: new Int32Array(bits).map((_, bit) => slice(unloads, bit)),
  };
}

export function answeredBatch(
  stumps: Stumps,
  { shifts, captures }: { shifts: number; captures: number },
  streams: readonly Uint8Array[],
  unloads: readonly Uint8Array[],
): Answered {
  const { chains } = stumps;
  const seen = new Int32Array(chains.reduce((cells, { length }) => cells + length, 0));
  chains.forEach((cells, chain) =>
    cells.forEach(
      (cell, position) => (seen[cell] = slice(unloads, (cells.length - 1 - position) * chains.length + chain)),
    ),
  );
  return { runs: streams.length, captures, loads: loadsOf(stumps, shifts, streams), seen };
}
