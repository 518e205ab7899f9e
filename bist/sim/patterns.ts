import { vectorWords, wordsFor } from '../stumps/linear-map.js';
import { prpgOf } from '../stumps/prpg.js';
import type { Stumps } from '../stumps/stumps.js';
import type { Kernel } from './kernel.js';
import { LANES } from './lanes.js';

/** A sequence of patterns, given as seeds for the LFSR or as vectors, in rows of 32-bit words. */
export interface Patterns {
  readonly count: number;
  readonly form: 'seeds' | 'vectors';
  /** Writes the rows of one block: `count` patterns from `first` on. Launch vectors go `LANES` rows further on. */
  write(first: number, count: number, target: Int32Array): void;
}

/** The first `count` patterns of a test. */
export function testPatterns(stumps: Stumps, count: number): Patterns {
  const prpg = prpgOf(stumps);
  return {
    count,
    form: 'seeds',
    write: (first, length, target) => prpg.writeSeeds(first, target.subarray(0, length * prpg.words)),
  };
}

/** The patterns from number `from` up to `to`. */
export const slicePatterns = (all: Patterns, from: number, to: number): Patterns => ({
  ...all,
  count: to - from,
  write: (first, count, target) => all.write(from + first, count, target),
});

/** Patterns whose seeds follow one another in `seeds`. */
export function seededPatterns(stumps: Stumps, seeds: Int32Array): Patterns {
  const { words } = prpgOf(stumps);
  return {
    count: seeds.length / words,
    form: 'seeds',
    write: (first, length, target) => target.set(seeds.subarray(first * words, (first + length) * words)),
  };
}

/** Some of a test's patterns, by their numbers, in the order given. */
export function numberedPatterns(stumps: Stumps, numbers: readonly number[]): Patterns {
  const prpg = prpgOf(stumps);
  const seeds = new Int32Array(numbers.length * prpg.words);
  // The PRPG keeps the seeds of one part of the test at a time, so they are fetched in rising order.
  for (const at of [...numbers.keys()].sort((a, b) => numbers[a] - numbers[b]))
    prpg.writeSeeds(numbers[at], seeds.subarray(at * prpg.words, (at + 1) * prpg.words));
  return seededPatterns(stumps, seeds);
}

/** Vectors of one bit a source, each starting on a new word. Without `launches`, each is launched from the one before. */
export function vectorPatterns(sources: number, vectors: Int32Array, launches?: Int32Array): Patterns {
  const words = vectorWords(sources);
  return {
    count: vectors.length / words,
    form: 'vectors',
    write(first, length, target) {
      target.set(vectors.subarray(first * words, (first + length) * words));
      for (let lane = 0; lane < length; lane++) {
        const row = launches ? first + lane : Math.max(0, first + lane - 1);
        target.set((launches ?? vectors).subarray(row * words, (row + 1) * words), (LANES + lane) * words);
      }
    },
  };
}

/** Hands the kernel as many blocks from pattern `first` on as it has room for, up to `most`. Returns the patterns taken. */
export function loadBatch(kernel: Kernel, patterns: Patterns, first: number, most = Infinity): number {
  const { seedBits, sources } = kernel.dimensions;
  const room = kernel.words('patterns');
  const blockWords = LANES * (patterns.form === 'seeds' ? wordsFor(seedBits) : 2 * vectorWords(sources));
  const count = Math.min(patterns.count - first, LANES * Math.min(most, Math.floor(room.length / blockWords)));
  for (let at = 0; at < count; at += LANES) {
    patterns.write(first + at, Math.min(LANES, count - at), room.subarray((at / LANES) * blockWords));
  }
  kernel.set({ patternCount: count, patternsAreSeeds: Number(patterns.form === 'seeds') });
  return count;
}
