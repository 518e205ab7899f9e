import { wordsFor, writeBits } from './linear-map.js';
import { degreeOf, successiveStates } from './polynomial.js';
import { shiftCount, type Stumps } from './stumps.js';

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
