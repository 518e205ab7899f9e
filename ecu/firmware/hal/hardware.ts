/** The hardware abstraction layer: all that the firmware knows of the chip. */
import type { CellStep, StepFailure } from '../../../bist/scan/internal/sequence.js';
import type { PathLayout } from '../../../bist/scan/reconfigurable/layout.js';
import type { ScanTiming } from '../../../bist/stumps/cost.js';
import type { Misr } from '../../../bist/stumps/misr.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import type { ScanShape } from '../../../proto/experiment-limits.js';
import type { Experiment } from '../../../proto/experiment.js';
import type { FreezeFrame } from '../../../proto/unit-memory.js';

/** What a unit is flashed with. It says nothing of the logic under test. */
export interface TestProgram {
  readonly settings: PlanSettings;
  readonly misr: Misr;
  readonly timing: ScanTiming;
  /** What the comparator expects after each session, in as many bits as it compares. */
  readonly goldenSignatures: BigUint64Array;
  /** If the chains have multiplexers. */
  readonly paths?: PathLayout;
}

/** Run the sessions from `session` up to `until`, but start none that would end after the cycle `deadline`. */
export interface Order {
  readonly session: number;
  readonly startSignature: bigint;
  readonly until: number;
  readonly deadline: number;
  /** Whether to restore the PRPG and shift the first pattern in. Otherwise the last session has left it there. */
  readonly reload: boolean;
}

/** Why the sequencer stopped. Every session of the order before `session` has passed. */
export type Interrupt = { readonly session: number; readonly startSignature: bigint } & (
  { readonly type: 'mismatch'; readonly signature: bigint } | { readonly type: 'done' | 'deadline' }
);

/** What came out of each chain that did not return the flush pattern. */
export type FlushResponses = ReadonlyMap<number, bigint>;

export interface Flushed {
  readonly type: 'flushed';
  readonly wrong: FlushResponses;
}

/** A plain flush, or one through the reconfigurable paths with their controls at a setting. */
export type FlushOrder = 'flush' | { readonly setting: number };

/** One step of the cell tests. */
export interface StepOrder {
  readonly step: CellStep;
}

/** By their numbers, the chains that gave wrong bits in it. */
export type StepResponses = ReadonlyMap<number, StepFailure>;

export interface Stepped {
  readonly type: 'stepped';
  readonly wrong: StepResponses;
}

/** Load a session and run its first `patterns`, reading and resetting the MISR after each. Nothing is compared. */
export interface WindowOrder {
  readonly session: number;
  readonly patterns: number;
}

export interface SignaturesRead {
  readonly type: 'signaturesRead';
  readonly session: number;
  readonly signatures: readonly bigint[];
}

export interface Sequencer {
  /** Scan clock cycles spent testing. */
  readonly cycles: number;
  start(order: Order | FlushOrder | StepOrder | WindowOrder): void;
  /** Lets the order run. No interrupt comes if the power fails first. */
  waitForInterrupt(): Interrupt | Flushed | Stepped | SignaturesRead | undefined;
}

/** The scan chains, driven and read by the firmware in place of the PRPG and the comparator. */
export interface ScanAccess {
  readonly shape: ScanShape;
  /** Pauses now and then, and ends with one answer a run. Whatever is random follows from the `occasion`. */
  perform(experiment: Experiment, occasion: string): Generator<void, Uint8Array[]>;
}

/** Two banks of equal size. Erasing sets every bit of a bank, and programming can only clear bits. */
export interface Flash {
  /** Names the flash in errors. */
  readonly name: string;
  read(bank: number): Buffer;
  program(bank: number, offset: number, bytes: Uint8Array): void;
  erase(bank: number): void;
}

export const ERASED = 0xff;

export interface Hardware {
  readonly sequencer: Sequencer;
  readonly flash: Flash;
  /** Its time counts from power-up. */
  sense(): FreezeFrame;
}
