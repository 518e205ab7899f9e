import { derived } from '../derived.js';
import { LinearMap, readBits, wordsFor, writeBits } from './linear-map.js';
import { degreeOf, parityOf, powerOfX, successiveStates, termsOf } from './polynomial.js';
import { shiftCount, type Stumps } from './stumps.js';

const CHUNK_PATTERNS = 16384;

/**
 * The pseudo-random pattern generator (PRPG), an LFSR in Fibonacci form. Each shift moves stage i + 1 into stage i, and
 * the XOR of the polynomial's stages into the top. It rests during capture. A pattern's seed is the state in which its
 * load begins.
 */
class Prpg {
  readonly width: number;
  /** The 32-bit words in a seed. */
  readonly words: number;
  private readonly onePattern: LinearMap;
  private chunk: { first: number; seeds: Int32Array } | undefined;

  constructor(private readonly stumps: Stumps) {
    this.width = degreeOf(stumps.lfsrPolynomial);
    const rows = this.stagesAfter(shiftCount(stumps))
      .map((row) => row.toString(2).padStart(this.width, '0'))
      .reverse();
    this.onePattern = new LinearMap(
      rows.map((_, stage) => BigInt(`0b${rows.map((row) => row.at(-1 - stage)).join('')}`)),
    );
    this.words = this.onePattern.words;
  }

  /** The state that follows from `state` after so many shifts. */
  advance(state: bigint, shifts: number): bigint {
    return BigInt(
      `0b${this.stagesAfter(shifts)
        .map((row) => parityOf(row & state))
        .reverse()
        .join('')}`,
    );
  }

  /** The seeds of `count` patterns in a row, if the first has the seed `start`. */
  seedsFrom(start: bigint, count: number): Int32Array {
    const seeds = new Int32Array(count * this.words);
    writeBits(start, seeds.subarray(0, this.words));
    this.onePattern.chain(seeds, count);
    return seeds;
  }

  /** Writes the seeds of the test's patterns from `first` on, until `target` is full. */
  writeSeeds(first: number, target: Int32Array): void {
    for (let at = 0; at < target.length;) {
      const part = this.seedsAt(first + at / this.words).subarray(0, target.length - at);
      target.set(part, at);
      at += part.length;
    }
  }

  seedOf(pattern: number): bigint {
    return readBits(this.seedsAt(pattern).subarray(0, this.words));
  }

  /** The patterns, this one included, that follow from its seed before a stored seed replaces the state. */
  runFrom(pattern: number): number {
    return Math.max(1, (this.stumps.reseeding?.firstPattern ?? Infinity) - pattern);
  }

  /** Some seeds from `pattern` on: the rest of the stored ones, or pseudo-random ones that stop short of those. */
  private seedsAt(pattern: number): Int32Array {
    const { reseeding } = this.stumps;
    if (!reseeding) return this.pseudoRandomSeedsAt(pattern);
    const offset = (pattern - reseeding.firstPattern) * this.words;
    if (offset >= 0 && offset < reseeding.seeds.length) return reseeding.seeds.subarray(offset);
    return this.pseudoRandomSeedsAt(pattern).subarray(0, offset < 0 ? -offset : undefined);
  }

  /** The seeds from `pattern` to the end of its chunk. Only one chunk is kept, so a longer test needs no more memory. */
  private pseudoRandomSeedsAt(pattern: number): Int32Array {
    const first = pattern - (pattern % CHUNK_PATTERNS);
    if (this.chunk?.first !== first) {
      const start = this.advance(this.stumps.lfsrSeed, first * shiftCount(this.stumps));
      this.chunk = { first, seeds: this.seedsFrom(start, CHUNK_PATTERNS) };
    }
    return this.chunk.seeds.subarray((pattern - first) * this.words);
  }

  /** For each stage, the present stages whose sum it will hold: x^k modulo the polynomial names them for bit k of the sequence. */
  private stagesAfter(shifts: number): bigint[] {
    const { lfsrPolynomial } = this.stumps;
    return successiveStates(powerOfX(shifts, lfsrPolynomial), this.width, lfsrPolynomial);
  }
}

/** The stages whose sum enters at the top. */
export const feedbackStages = derived((stumps: Stumps): readonly number[] =>
  termsOf(stumps.lfsrPolynomial).slice(0, -1),
);

export const storedSeedCount = ({ reseeding, lfsrPolynomial }: Stumps): number =>
  reseeding ? reseeding.seeds.length / wordsFor(degreeOf(lfsrPolynomial)) : 0;

/** The memory that seeds take: the first pseudo-random pattern's, and the stored ones. */
export const seedBits = (stumps: Stumps): number => degreeOf(stumps.lfsrPolynomial) * (1 + storedSeedCount(stumps));

export const prpgOf = derived((stumps: Stumps): Prpg => new Prpg(stumps));
