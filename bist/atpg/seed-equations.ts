import { countBits, lowestLane } from '../sim/lanes.js';
import { wordsFor, writeBits } from '../stumps/linear-map.js';
import { degreeOf, successiveStates } from '../stumps/polynomial.js';
import { shiftCount, type Stumps } from '../stumps/stumps.js';

/** Equations over GF(2) with rows of any width, reduced as they arrive. The newest can be taken back. */
export class SeedEquations {
  readonly words: number;
  /** The row whose lowest unknown is u is row u. Its right-hand side is in a word after its coefficients. */
  private readonly rows: Int32Array;
  private readonly isPivot: Uint8Array;
  private readonly pivots: number[] = [];
  private readonly row: Int32Array;

  constructor(readonly unknowns: number) {
    this.words = wordsFor(unknowns);
    this.row = new Int32Array(this.words + 1);
    this.rows = new Int32Array(unknowns * this.row.length);
    this.isPivot = new Uint8Array(unknowns);
  }

  get rank(): number {
    return this.pivots.length;
  }

  /** Demands that the unknowns in `coefficients` add up to `sum`. Returns false, and adds nothing, if they cannot. */
  add(coefficients: Int32Array, sum: number): boolean {
    const { row, rows, words, isPivot } = this;
    row.set(coefficients);
    row[words] = sum;
    for (let word = 0; word < words; word++) {
      while (row[word] !== 0) {
        const lowest = lowestLane(word, row[word]);
        const start = lowest * (words + 1);
        if (!isPivot[lowest]) {
          rows.set(row, start);
          isPivot[lowest] = 1;
          this.pivots.push(lowest);
          return true;
        }
        for (let at = word; at <= words; at++) row[at] ^= rows[start + at];
      }
    }
    return row[words] === 0;
  }

  /** Goes back to when the system had this rank. */
  undo(rank: number): void {
    for (const pivot of this.pivots.splice(rank)) this.isPivot[pivot] = 0;
  }

  /** Changes `values` into a solution. The unknowns that the equations leave free keep theirs. */
  solve(values: Int32Array): Int32Array {
    const { rows, words } = this;
    for (let unknown = this.unknowns - 1; unknown >= 0; unknown--) {
      if (!this.isPivot[unknown]) continue;
      const start = unknown * (words + 1);
      let error = rows[start + words];
      for (let word = unknown >> 5; word < words; word++) error ^= rows[start + word] & values[word];
      values[unknown >> 5] ^= (countBits(error) & 1) << unknown;
    }
    return values;
  }
}

/**
 * For each of the first `cells` scan cells, the bits of a seed whose sum it holds after the load; then the same for one
 * shift earlier. Bit k of the LFSR's sequence is the sum of the seed's bits that x^k names, modulo the polynomial.
 */
export function loadEquations(stumps: Stumps, cells: number): Int32Array[] {
  const [width, shifts] = [degreeOf(stumps.lfsrPolynomial), shiftCount(stumps)];
  const sequence = successiveStates(1n, width + shifts, stumps.lfsrPolynomial);
  const equations = Array.from({ length: 2 * cells }, () => new Int32Array(wordsFor(width)));
  stumps.chains.forEach((chain, index) => {
    const enteringAt = (shift: number): bigint =>
      stumps.phaseTaps[index].reduce((sum, stage) => sum ^ sequence[shift + stage], 0n);
    chain.forEach((cell, depth) => {
      if (cell >= cells) return;
      writeBits(enteringAt(shifts - 1 - depth), equations[cell]);
      writeBits(enteringAt(shifts - 2 - depth), equations[cells + cell]);
    });
  });
  return equations;
}
