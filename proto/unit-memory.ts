/** What a unit remembers and a host pulls. Sessions count from 0 and key cycles from 1. */
import type { CaspMemory } from './casp-memory.js';
import type { CellRecord } from './cell-record.js';
import type { ChainRecord } from './chain-record.js';
import type { PathRecord } from './path-record.js';
import type { SignatureLog } from './signature-log.js';
import type { SignatureWindow } from './signature-window.js';

export type Classification = 'transient' | 'intermittent' | 'permanent';

/** The bits of a record's status byte, named as in automotive trouble codes. */
export const StatusBit = {
  testFailed: 0x01,
  failedThisOperationCycle: 0x02,
  pending: 0x04,
  confirmed: 0x08,
  notCompletedSinceLastClear: 0x10,
  failedSinceLastClear: 0x20,
  notCompletedThisOperationCycle: 0x40,
  warningIndicatorRequested: 0x80,
} as const;

/** The freeze frame: the conditions when a record was made. All are whole numbers. */
export interface FreezeFrame {
  /** The unit's operating time. */
  readonly timeMs: number;
  readonly temperatureC: number;
  readonly supplyMv: number;
}

/** The fields that fail records and chain records have in common: what the failure is called, and when it came. */
export interface RecordLife {
  readonly classification: Classification;
  readonly status: number;
  readonly occurrences: number;
  readonly firstKeyCycle: number;
  readonly lastKeyCycle: number;
  readonly conditions: FreezeFrame;
}

/** One wrong signature of one session. Its `occurrences` are the runs of the session that gave it. */
export interface FailRecord extends RecordLife {
  /** Rises with each new record and is never reused, not even after a clear. */
  readonly id: number;
  readonly session: number;
  /** The whole MISR after the session's last response, whatever the reference scheme compares. */
  readonly signature: bigint;
  /** The MISR when the session began. Zero unless the MISR is carried between sessions. */
  readonly startSignature: bigint;
}

/** A record of a kind that this version does not know, kept as it came. */
export interface UnknownRecord {
  readonly id: number;
  readonly kind: number;
  readonly bytes: Uint8Array;
}

/** How a session ended the last time it ran. `retried` failed and then passed. `not-recorded` is never a pass. */
export type SessionOutcome = 'not-recorded' | 'passed' | 'retried' | 'failed';

/**
 * Sums up failing sessions for which the fail memory had no room. Starting from zero, each of `sessions` in rising
 * order clocks the register once and adds its signature.
 */
export interface OverflowSignature {
  readonly sessions: readonly number[];
  readonly signature: bigint;
}

export type TestSlot = 'key-on' | 'key-off' | 'on-demand';
export type TestResult = 'passed' | 'failed' | 'incomplete';

/** One test slice: `sessionCount` sessions from `firstSession` on. */
export interface TestSummary {
  readonly keyCycle: number;
  readonly slot: TestSlot;
  readonly firstSession: number;
  readonly sessionCount: number;
  /** Sessions that passed on a retry, and sessions that never passed. */
  readonly retried: number;
  readonly failed: number;
  /** The result of the whole test so far: `passed` only once its last session has run. */
  readonly result: TestResult;
}

export interface UnitIdentity {
  readonly unit: string;
  readonly firmware: string;
  /** Of the plan that the unit was flashed with, in hexadecimal. */
  readonly planFingerprint: string;
}

export interface UnitMemory {
  readonly keyCycle: number;
  /** Tests that ran to their end since the last clear. */
  readonly completedTests: number;
  /** Entries that the fail memory can hold. */
  readonly capacity: number;
  /** Wrong signatures that found no room, or were displaced, since the last clear. */
  readonly overflowCount: number;
  /** In order of id. */
  readonly records: readonly FailRecord[];
  /** The chains that failed the flush test, in order of id. Absent if there are none. */
  readonly chainRecords?: readonly ChainRecord[];
  /** The same for the partitions of reconfigurable paths. */
  readonly pathRecords?: readonly PathRecord[];
  /** The same for the chains that failed the cell tests. */
  readonly cellRecords?: readonly CellRecord[];
  readonly unknownRecords: readonly UnknownRecord[];
  /** One for each session of the plan. */
  readonly sessions: readonly SessionOutcome[];
  readonly overflowSignatures: readonly OverflowSignature[];
  /** Absent until the unit has confirmed a defect and found time for it, and if the plan has no window. */
  readonly window?: SignatureWindow;
  /** The latest test slices, oldest first. */
  readonly history: readonly TestSummary[];
  /** Entries that `history` leaves out, since only newer firmware runs their kind of test. Absent if there are none. */
  readonly skippedTests?: number;
  /** Absent unless the unit has tested blocks while driving. */
  readonly casp?: CaspMemory;
  /** If no firmware wrote this memory: the log that a host has made it from. */
  readonly log?: SignatureLog;
}

/** A dump file: one unit's memory at one moment. */
export interface Dump {
  readonly identity: UnitIdentity;
  readonly memory: UnitMemory;
  /** What was asked and seen on the bench afterwards, oldest first. `decodeRetest` reads one. */
  readonly retests?: readonly Uint8Array[];
}

/** What a running unit announces. */
export interface UnitEvent {
  readonly kind:
    | 'key-on'
    | 'key-off'
    | 'test-started'
    | 'mismatch'
    | 'recorded'
    | 'overflow'
    | 'test-ended'
    | 'cleared'
    | 'chain-failed'
    | 'block-failed'
    | 'block-repaired'
    | 'block-degraded'
    | 'block-retired'
    | 'interval-missed';
  readonly keyCycle: number;
  readonly timeMs: number;
  readonly slot?: TestSlot;
  readonly session?: number;
  readonly attempt?: number;
  readonly signature?: bigint;
  readonly classification?: Classification;
  readonly result?: TestResult;
  readonly block?: number;
  readonly chain?: number;
}
