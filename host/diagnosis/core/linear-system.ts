const MOST_VECTORS = 64;

/**
 * Gaussian elimination over GF(2), for signatures of up to 64 bits held as two words.
 *
 * The MISR is linear, so a session's syndrome is the XOR of the syndromes of the patterns in which the defect was
 * active. Those syndromes are the columns, and the unknowns say which patterns they were. Each column carries a tag,
 * such as the bit of its lane, and a sum of columns carries the XOR of their tags.
 */
export class LinearSystem {
  rank = 0;
  /** What the last `solve` or `add` left over, and the tags of the columns that it used. */
  low = 0;
  high = 0;
  tags = 0;
  /** Five words a vector: its low and high half, its pivot in either half, and its tags. */
  private readonly basis = new Int32Array(5 * MOST_VECTORS);

  /** Forgets all but the first `rank` independent columns. */
  reset(rank = 0): this {
    this.rank = rank;
    return this;
  }

  /** Returns false if the column depends on earlier ones; `tags` then names a set of columns that add up to zero. */
  add(low: number, high: number, tag: number): boolean {
    const dependent = this.solve(low, high);
    this.tags ^= tag;
    if (dependent) return false;
    const at = 5 * this.rank++;
    this.basis[at] = this.low;
    this.basis[at + 1] = this.high;
    this.basis[at + 2] = this.low & -this.low;
    this.basis[at + 3] = this.low === 0 ? this.high & -this.high : 0;
    this.basis[at + 4] = this.tags;
    return true;
  }

  /** Adds columns, given as pairs of words, whose part in a solution is of no interest. */
  addUntagged(columns: readonly number[]): this {
    for (let at = 0; at < columns.length; at += 2) this.add(columns[at], columns[at + 1], 0);
    return this;
  }

  /** Whether some of the columns add up to the target. If so, `tags` names them. */
  solve(low: number, high: number): boolean {
    const { basis } = this;
    let tags = 0;
    for (let at = 0, end = 5 * this.rank; at < end; at += 5) {
      // All ones if the pivot is set. That is a coin toss, which a branch would mispredict half the time.
      const pivot = (low & basis[at + 2]) | (high & basis[at + 3]);
      const taken = (pivot | (0 - pivot)) >> 31;
      low ^= basis[at] & taken;
      high ^= basis[at + 1] & taken;
      tags ^= basis[at + 4] & taken;
    }
    this.low = low;
    this.high = high;
    this.tags = tags;
    return (low | high) === 0;
  }
}

/** Sets of columns, one bit a column: one set that adds up to the target, and independent sets that add up to zero. */
export interface WideSolution {
  readonly columns: bigint;
  readonly free: readonly bigint[];
}

/** The same elimination for any number of columns, which span several signatures. It overwrites both arguments. */
export function solveWide(columns: readonly Int32Array[], target: Int32Array): WideSolution | undefined {
  const basis: { vector: Int32Array; word: number; bit: number; used: bigint }[] = [];
  function reduce(vector: Int32Array, used: bigint): bigint {
    for (const pivot of basis) {
      if ((vector[pivot.word] & pivot.bit) === 0) continue;
      for (let word = 0; word < vector.length; word++) vector[word] ^= pivot.vector[word];
      used ^= pivot.used;
    }
    return used;
  }

  const free: bigint[] = [];
  columns.forEach((vector, column) => {
    const used = reduce(vector, 1n << BigInt(column));
    const word = vector.findIndex(Boolean);
    if (word < 0) free.push(used);
    else basis.push({ vector, word, bit: vector[word] & -vector[word], used });
  });
  const used = reduce(target, 0n);
  return target.some(Boolean) ? undefined : { columns: used, free };
}
