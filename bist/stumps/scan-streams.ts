/**
 * Converts between the bits at a fault-free chip's scan pins and the bits in its cells. At the pins they are packed
 * lowest first, and chain c's bit of shift s is bit `s * chains + c`.
 */
import { feedbackStages, prpgOf } from './prpg.js';
import { cellsIn, cellWeights, shiftCount, type Stumps } from './stumps.js';

/** A 0 or 1 for each scan cell, by its number: inputs, then flip-flops, then outputs. */
export type CellBits = Uint8Array;

/** What the cells hold after the last shift, and one shift earlier. */
export interface Load {
  readonly cells: CellBits;
  readonly launch: CellBits;
}

type Chains = Pick<Stumps, 'chains'>;

export const bitAt = (packed: Uint8Array, index: number): number => (packed[index >> 3] >> (index & 7)) & 1;

export function packBits(bits: ArrayLike<number>): Uint8Array {
  const packed = new Uint8Array(Math.ceil(bits.length / 8));
  for (let index = 0; index < bits.length; index++) packed[index >> 3] |= bits[index] << (index & 7);
  return packed;
}

export const unpackBits = (packed: Uint8Array, count: number): Uint8Array =>
  new Uint8Array(count).map((_, index) => bitAt(packed, index));

export const unloadShifts = (stumps: Chains): number => shiftCount(stumps) - 1;

export function makeStream(
  { chains }: Chains,
  shifts: number,
  bitOf: (chain: number, shift: number) => number,
): Uint8Array {
  const stream = new Uint8Array(Math.ceil((shifts * chains.length) / 8));
  for (let shift = 0, at = 0; shift < shifts; shift++) {
    for (let chain = 0; chain < chains.length; chain++, at++) stream[at >> 3] |= bitOf(chain, shift) << (at & 7);
  }
  return stream;
}

/** The `shiftCount` shifts that the PRPG makes for one of the test's patterns. */
export function streamOfPattern(stumps: Stumps, pattern: number): Uint8Array {
  const prpg = prpgOf(stumps);
  const seed = new Int32Array(prpg.words);
  prpg.writeSeeds(pattern, seed);
  const sequence = new Uint8Array(prpg.width + shiftCount(stumps));
  sequence.set(unpackBits(new Uint8Array(seed.buffer), prpg.width));
  const feedback = feedbackStages(stumps);
  const sum = (stages: readonly number[], shift: number): number =>
    stages.reduce((total, stage) => total ^ sequence[shift + stage], 0);
  for (let shift = 0; shift < shiftCount(stumps); shift++) sequence[prpg.width + shift] = sum(feedback, shift);
  return makeStream(stumps, shiftCount(stumps), (chain, shift) => sum(stumps.phaseTaps[chain], shift));
}

/** The `shiftCount` shifts that leave a load. Of its launch, only the cells at scan-out are free: the rest follows. */
export function streamOfLoad(stumps: Chains, { cells, launch }: Load): Uint8Array {
  const shifts = shiftCount(stumps);
  return makeStream(stumps, shifts, (index, shift) => {
    const [chain, depth] = [stumps.chains[index], shifts - 1 - shift];
    if (depth === chain.length) return launch[chain[depth - 1]];
    return depth < chain.length ? cells[chain[depth]] : 0;
  });
}

/** Cells that a short stream does not reach keep the 0 of the reset. */
export function loadOfStream(stumps: Chains, stream: Uint8Array, shifts: number): Load {
  const after = (done: number): CellBits => {
    const cells = new Uint8Array(cellsIn(stumps));
    stumps.chains.forEach((chain, index) => {
      for (let depth = 0; depth < Math.min(done, chain.length); depth++)
        cells[chain[depth]] = bitAt(stream, (done - 1 - depth) * stumps.chains.length + index);
    });
    return cells;
  };
  return { cells: after(shifts), launch: after(shifts - 1) };
}

export const unloadOfCells = (stumps: Chains, cells: CellBits): Uint8Array =>
  makeStream(stumps, unloadShifts(stumps), (index, shift) => {
    const chain = stumps.chains[index];
    return shift < chain.length ? cells[chain[chain.length - 1 - shift]] : 0;
  });

export function cellsOfUnload(stumps: Chains, unload: Uint8Array): CellBits {
  const cells = new Uint8Array(cellsIn(stumps));
  stumps.chains.forEach((chain, index) => {
    for (let shift = 0; shift < chain.length; shift++)
      cells[chain[chain.length - 1 - shift]] = bitAt(unload, shift * stumps.chains.length + index);
  });
  return cells;
}

/** What unloading the cells leaves in a MISR that starts at zero. */
export function signatureOfCells(stumps: Stumps, cells: CellBits): bigint {
  const weights = new Int32Array(cellWeights(stumps).buffer);
  const sum = new Int32Array(2);
  for (let cell = 0; cell < cells.length; cell++) {
    sum[0] ^= weights[2 * cell] & -cells[cell];
    sum[1] ^= weights[2 * cell + 1] & -cells[cell];
  }
  return new BigUint64Array(sum.buffer)[0];
}
