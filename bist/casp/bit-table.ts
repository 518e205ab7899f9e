import { countBits, lowestLane } from '../sim/lanes.js';
import { wordsFor } from '../stumps/linear-map.js';

/** Rows of bits, each starting on a new word. The bits that pad a row are zero. */
export class BitTable {
  /** Words a row. */
  readonly stride: number;

  constructor(
    readonly height: number,
    readonly width: number,
    readonly words: Int32Array = new Int32Array(height * wordsFor(width)),
  ) {
    this.stride = wordsFor(width);
  }

  row(row: number): Int32Array {
    return this.words.subarray(row * this.stride, (row + 1) * this.stride);
  }

  get(row: number, column: number): number {
    return (this.words[row * this.stride + (column >> 5)] >>> column) & 1;
  }

  set(row: number, column: number): void {
    this.words[row * this.stride + (column >> 5)] |= 1 << column;
  }

  flip(row: number, column: number): void {
    this.words[row * this.stride + (column >> 5)] ^= 1 << column;
  }

  weight(row: number): number {
    return this.row(row).reduce((ones, word) => ones + countBits(word), 0);
  }

  /** The columns in which a row has a one. */
  ones(row: number): number[] {
    const columns: number[] = [];
    for (let word = 0; word < this.stride; word++) {
      for (let bits = this.words[row * this.stride + word]; bits !== 0; bits &= bits - 1)
        columns.push(lowestLane(word, bits));
    }
    return columns;
  }

  /** Restores the zeros in the padding, after whole words were written. */
  trim(): this {
    const used = -1 >>> (32 * this.stride - this.width);
    for (let row = 1; row <= this.height; row++) this.words[row * this.stride - 1] &= used;
    return this;
  }
}
