/** All that the CASP firmware knows of the chip: one tester, which serves one block at a time. */
import type { BlockStatus } from '../../../proto/casp-memory.js';

export type TesterInterrupt =
  | { readonly type: 'wake' | 'keyOff' | 'isolated' | 'released' }
  /** The tests before `next` have been applied. `interrupted` stands for urgent work, or for the key being turned. */
  | { readonly type: 'tested' | 'interrupted'; readonly next: number; readonly failed: readonly number[] }
  | { readonly type: 'diagnosed'; readonly counts: readonly number[]; readonly cycles: number };

export interface BlockSensors {
  readonly hasUrgentWork: boolean;
  /** The share of time in which it works. */
  readonly load: number;
  /** Rises as a canary path beside the block slows down. */
  readonly canary: number;
}

/** Each order ends in one interrupt. */
export interface CaspTester {
  /** Since this drive began. */
  readonly elapsedMs: number;
  sense(block: number): BlockSensors;
  /** Sets a block's clock and switches its spares. The setting is lost with the power. */
  configure(block: number, setting: Pick<BlockStatus, 'health' | 'sparesInUse'>): void;
  /** Until then, or until one of these blocks has done its urgent work, or until the key is turned. */
  sleep(untilMs: number, awaited: readonly number[]): void;
  /** Stalls and drains a block, and shifts its state out. */
  isolate(block: number): Int32Array;
  /** Applies the isolated block's stored tests from `first` on, and compares under their masks. */
  test(first: number): void;
  diagnose(failedTests: readonly number[]): void;
  /** Shifts a state back in, and reconnects the block. */
  release(state: Int32Array): void;
  /** No interrupt comes if the power fails first. */
  waitForInterrupt(): TesterInterrupt | undefined;
}
