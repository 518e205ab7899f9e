import type { Random } from '../random.js';
import { seededPatterns, vectorPatterns, type Patterns } from '../sim/patterns.js';
import { vectorWords } from '../stumps/linear-map.js';
import { degreeOf } from '../stumps/polynomial.js';
import type { Stumps } from '../stumps/stumps.js';
import { positionOf, valueOf, type Cube } from './cube.js';
import { loadEquations, SeedEquations } from './seed-equations.js';

/** Gathers care bits into the form in which a pattern is stored, one pattern at a time. */
export interface Encoder {
  /** The care bits that the present pattern is still likely to take. */
  readonly room: number;
  /** Adds all of the cube to the present pattern, or returns false and adds none of it. */
  add(cube: Cube): boolean;
  /** Takes back all the cubes of the present pattern. */
  clear(): void;
  /** Fills what is still free at random, returns the pattern's words, and starts the next. */
  finish(): Int32Array;
  patternsOf(stored: readonly Int32Array[]): Patterns;
}

const randomWords = (random: Random, words: number): Int32Array => new Int32Array(words).map(() => random.uint32());

export function concatenate(rows: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(rows.length * (rows.at(0)?.length ?? 0));
  rows.forEach((row, index) => all.set(row, index * row.length));
  return all;
}

/** Stores a pattern as an LFSR seed: each care bit is one linear equation in the seed's bits. */
export class SeedEncoder implements Encoder {
  private readonly equations: Int32Array[];
  private readonly system: SeedEquations;

  constructor(
    private readonly stumps: Stumps,
    sources: number,
    private readonly random: Random,
  ) {
    this.equations = loadEquations(stumps, sources);
    this.system = new SeedEquations(degreeOf(stumps.lfsrPolynomial));
  }

  get room(): number {
    return this.system.unknowns - this.system.rank;
  }

  add(cube: Cube): boolean {
    const { system } = this;
    const { rank } = system;
    if (cube.every((bit) => system.add(this.equations[positionOf(bit)], valueOf(bit)))) return true;
    system.undo(rank);
    return false;
  }

  finish(): Int32Array {
    const seed = this.system.solve(randomWords(this.random, this.system.words));
    this.clear();
    return seed;
  }

  clear(): void {
    this.system.undo(0);
  }

  patternsOf(seeds: readonly Int32Array[]): Patterns {
    return seededPatterns(this.stumps, concatenate(seeds));
  }
}

/** Stores a pattern in full: the words of its capture vector, then those of its launch vector. */
export class PairEncoder implements Encoder {
  readonly room = Infinity;
  private readonly words: number;
  private cubes: Cube[] = [];

  constructor(
    private readonly sources: number,
    private readonly random: Random,
  ) {
    this.words = vectorWords(sources);
  }

  add(cube: Cube): boolean {
    this.cubes.push(cube);
    return true;
  }

  finish(): Int32Array {
    const pair = randomWords(this.random, 2 * this.words);
    for (const bit of this.cubes.flat()) {
      const position = positionOf(bit);
      const at = position < this.sources ? position : position - this.sources + 32 * this.words;
      pair[at >> 5] = (pair[at >> 5] & ~(1 << at)) | (valueOf(bit) << at);
    }
    this.clear();
    return pair;
  }

  clear(): void {
    this.cubes = [];
  }

  patternsOf(pairs: readonly Int32Array[]): Patterns {
    const half = (start: number): Int32Array =>
      concatenate(pairs.map((pair) => pair.subarray(start, start + this.words)));
    return vectorPatterns(this.sources, half(0), half(this.words));
  }
}
