/** What a unit remembers of the blocks that it tests while they work (CASP). Blocks, modules and tests count from 0. */
import type { FreezeFrame } from './unit-memory.js';

/** A degraded block runs at a slower clock. A retired one is out of service. */
export type Health = 'sound' | 'degraded' | 'retired';

/** `open` means that spares are still being tried. */
export type Remedy = 'open' | 'repaired' | 'degraded' | 'retired';

/** A block's health and spares outlast a clear. Its counts and times start again. */
export interface BlockStatus {
  readonly name: string;
  health: Health;
  /** The modules whose spares have taken over. */
  sparesInUse: number[];
  rounds: number;
  preemptions: number;
  /** Test intervals that ended without a whole round, and the key cycle of the last; 0 if there is none. */
  missedIntervals: number;
  lastMissKeyCycle: number;
  /** Driving time, the part of it that the block spent isolated, and the most that passed between two rounds. */
  drivenMs: number;
  isolatedMs: number;
  longestGapMs: number;
}

export const availabilityOf = ({ drivenMs, isolatedMs }: BlockStatus): number =>
  drivenMs > 0 ? 1 - isolatedMs / drivenMs : 1;

/** A round of tests that a block failed, and what the unit did about it. */
export interface BlockFinding {
  /** From the same sequence as a fail record's. */
  readonly id: number;
  readonly block: number;
  readonly keyCycle: number;
  readonly conditions: FreezeFrame;
  /** In rising order, and never empty. */
  readonly failedTests: readonly number[];
  /** What the on-chip diagnoser counted for each module, and the cycles that it took. */
  readonly counts: readonly number[];
  readonly diagnosisCycles: number;
  remedy: Remedy;
  /** The modules whose spares were tried, in order. After a repair, the last is the one that helped. */
  triedSpares: number[];
}

export interface CaspMemory {
  readonly blocks: readonly BlockStatus[];
  /** In order of id. */
  findings: BlockFinding[];
  /** Older findings that had to make room, since the last clear. */
  lostFindings: number;
}

/** Where a block stands in the schedule. Times are on the clock of `CaspState`. */
export interface BlockSchedule {
  intervalEndMs: number;
  isIntervalTested: boolean;
  dueMs: number;
  lastRoundMs: number;
  /** For how long the availability budget would let it be isolated now. */
  creditMs: number;
  /** While a repair goes on: its finding, how many tests that failed, and the suspects yet to try. Else 0 and none. */
  findingId: number;
  failedCount: number;
  suspects: number[];
}

/** All that the scheduler keeps in flash. */
export interface CaspState extends CaspMemory {
  readonly schedules: readonly BlockSchedule[];
  /** The driving time of the unit's whole life. */
  clockMs: number;
  /** Where the round robin goes on. */
  nextBlock: number;
}
