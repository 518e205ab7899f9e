/** What a unit holds to test its blocks while they work (CASP). It says nothing of their logic. */
import type { BitTable } from './bit-table.js';

export const SCHEDULES = ['round-robin', 'usage', 'canary'] as const;
export type SchedulePolicy = (typeof SCHEDULES)[number];

export const CASP_LIMITS = {
  blocks: [1, 32],
  modules: [1, 256],
  pairs: [1, 8192],
  accumulatorBits: [1, 65_536],
  intervalMs: [1, 30 * 24 * 3_600_000],
  drainMs: [0, 60_000],
} as const;

/** Findings that the fail memory has room for, beside its fail records. */
export const FINDINGS_KEPT = 16;

/** A degraded block's clock periods are this many times the usual ones. */
export const DEGRADED_SLOWDOWN = 2;

/** A row for each test, and a column for each input and flip-flop. */
export interface VectorPairs {
  readonly launches: BitTable;
  readonly vectors: BitTable;
}

export interface StoredDictionary {
  /** A row for each test, with a one for each fault that may fail it. Faults lie in the order of their modules. */
  readonly columns: BitTable;
  /** For each module, where its faults end. */
  readonly moduleEnds: readonly number[];
}

export interface BlockProgram {
  readonly name: string;
  /** Every interval of this much driving time must hold a whole round of tests. */
  readonly intervalMs: number;
  /** The state that is saved before a test. */
  readonly flops: number;
  readonly periodPs: number;
  readonly testPeriodPs: number;
  readonly pairs: VectorPairs;
  /** A row for each test, and a column for each flip-flop and output. Only where `compared` has a one is it checked. */
  readonly expected: BitTable;
  readonly compared: BitTable;
  readonly dictionary: StoredDictionary;
  /** The modules that have a spare. */
  readonly spares: readonly number[];
}

export interface CaspProgram<Block extends BlockProgram = BlockProgram> {
  readonly schedule: SchedulePolicy;
  /** The least share of driving time in which each block must be in service. */
  readonly availability: number;
  /** How long a block takes to finish the work in hand, before it can be isolated. */
  readonly drainMs: number;
  /** Faults that the on-chip diagnoser compares at once. */
  readonly accumulatorBits: number;
  readonly blocks: readonly Block[];
}

export const testCount = (block: BlockProgram): number => block.expected.height;
