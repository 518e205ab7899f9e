import { testCount, type BlockProgram, type CaspProgram } from './program.js';

/** The size of the on-chip diagnoser, which serves all blocks. */
export interface DiagnoserSize {
  readonly tests: number;
  readonly faults: number;
  readonly modules: number;
  readonly accumulatorBits: number;
}

export function diagnoserSize({ blocks, accumulatorBits }: CaspProgram): DiagnoserSize {
  return {
    tests: Math.max(...blocks.map(testCount)),
    faults: Math.max(...blocks.map(({ dictionary }) => dictionary.columns.width)),
    modules: Math.max(...blocks.map(({ dictionary }) => dictionary.moduleEnds.length)),
    accumulatorBits,
  };
}

/** Beckler's count, for a dictionary of so many faults. */
export const diagnosisCycles = ({ tests, accumulatorBits }: DiagnoserSize, faults: number): number =>
  Math.ceil(faults / accumulatorBits) * tests + faults;

/** Beckler's count, for the verdict register, the accumulator and the module counters. */
export function diagnoserGates({ tests, faults, modules, accumulatorBits }: DiagnoserSize): number {
  const indexBits = Math.ceil(Math.log2(Math.max(1, faults)));
  return 16 * tests + 4 + 23 * accumulatorBits + (40 * indexBits * modules + 2 * indexBits + 20 * modules + 3);
}

/** Both vectors go in and the response comes out through one serial port, with a cycle each to launch and capture. */
export const pairCycles = ({ pairs, expected }: BlockProgram): number => 2 * pairs.vectors.width + 2 + expected.width;

/** How long a block is out of service to be drained, saved, given so many of its tests, and restored. */
export const isolationMs = (program: CaspProgram, block: BlockProgram, clockHz: number, tests: number): number =>
  program.drainMs + (1000 * (2 * block.flops + tests * pairCycles(block))) / clockHz;

/** A whole round that passes. */
export const roundMs = (program: CaspProgram, block: BlockProgram, clockHz: number): number =>
  isolationMs(program, block, clockHz, testCount(block));

export const diagnosisMs = (program: CaspProgram, { dictionary }: BlockProgram, clockHz: number): number =>
  (1000 * diagnosisCycles(diagnoserSize(program), dictionary.columns.width)) / clockHz;

/** Vectors, responses, masks and dictionary columns. */
export function storedBytes(block: BlockProgram): number {
  const { pairs, expected, dictionary } = block;
  return Math.ceil((testCount(block) * (2 * pairs.vectors.width + 2 * expected.width + dictionary.columns.width)) / 8);
}

/** The shortest interval in which a round, with its diagnosis, stays within the availability budget. */
export const shortestIntervalMs = (program: CaspProgram, block: BlockProgram, clockHz: number): number =>
  (roundMs(program, block, clockHz) + diagnosisMs(program, block, clockHz)) / (1 - program.availability);
