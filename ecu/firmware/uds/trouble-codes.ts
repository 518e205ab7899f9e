/** Sums the fail memory up as diagnostic trouble codes (DTCs), which is all that a stock tester understands. */
import type { BlockFinding, CaspMemory } from '../../../proto/casp-memory.js';
import { scanRecordsOf } from '../../../proto/record-kinds.js';
import { StatusBit, type FreezeFrame, type RecordLife, type UnitMemory } from '../../../proto/unit-memory.js';

/** P0606, P060A and P0607, each with the failure type "internal electronic failure". */
const Dtc = { logic: 0x060649, scanPath: 0x060a49, blocks: 0x060749 } as const;

export interface TroubleCode {
  readonly code: number;
  readonly status: number;
  /** That of the strongest record. Absent if the code is not set. */
  readonly freezeFrame?: FreezeFrame & { readonly keyCycle: number };
  readonly occurrences: number;
  readonly records: number;
  /** Failures that found no room. */
  readonly overflow: number;
}

type Failure = Pick<RecordLife, 'status' | 'occurrences' | 'firstKeyCycle' | 'conditions'>;

/** Whether the test behind a code has run to its end. */
interface Completion {
  readonly sinceClear: boolean;
  readonly thisCycle: boolean;
}

const NOT_COMPLETED = StatusBit.notCompletedSinceLastClear | StatusBit.notCompletedThisOperationCycle;
const STORED = StatusBit.confirmed | StatusBit.failedSinceLastClear;
const ACTIVE = STORED | StatusBit.testFailed | StatusBit.pending | StatusBit.warningIndicatorRequested;

/** Until a record is confirmed it may be an upset's, and a fault code would condemn a healthy unit. */
const isDefect = ({ status, classification }: RecordLife): boolean =>
  (status & StatusBit.confirmed) !== 0 && classification !== 'transient';

/** An active failure comes before a past one, then the most frequent, then the first. */
const byStrength = (a: Failure, b: Failure): number =>
  (b.status & StatusBit.testFailed) - (a.status & StatusBit.testFailed) || b.occurrences - a.occurrences;

/** A failure completes its test too. */
function statusOf(failureBits: number, { sinceClear, thisCycle }: Completion): number {
  const hasRun = sinceClear || (failureBits & StatusBit.failedSinceLastClear) !== 0;
  const hasRunThisCycle = thisCycle || (failureBits & StatusBit.failedThisOperationCycle) !== 0;
  return (
    (failureBits & ~NOT_COMPLETED) |
    (hasRun ? 0 : StatusBit.notCompletedSinceLastClear) |
    (hasRunThisCycle ? 0 : StatusBit.notCompletedThisOperationCycle)
  );
}

function troubleCode(code: number, failures: readonly Failure[], completion: Completion, overflow = 0): TroubleCode {
  const strongest = failures.toSorted(byStrength).at(0);
  const failureBits = failures.reduce((bits, { status }) => bits | status, 0);
  return {
    code,
    status: statusOf(failureBits, completion),
    freezeFrame: strongest && { ...strongest.conditions, keyCycle: strongest.firstKeyCycle },
    occurrences: failures.reduce((sum, { occurrences }) => sum + occurrences, 0),
    records: failures.length,
    overflow: strongest ? overflow : 0,
  };
}

/** A repaired block leaves a stored code. One that is degraded or retired keeps its code active, even through a clear. */
function blockCode({ blocks, findings, lostFindings }: CaspMemory, presentCycle: number): TroubleCode {
  const failureOf = ({ remedy, keyCycle, conditions }: BlockFinding): Failure => ({
    status:
      (remedy === 'repaired' ? STORED : ACTIVE) | (keyCycle === presentCycle ? StatusBit.failedThisOperationCycle : 0),
    occurrences: 1,
    firstKeyCycle: keyCycle,
    conditions,
  });
  const isTested = blocks.every(({ rounds, health }) => rounds > 0 || health === 'retired');
  const completion = { sinceClear: isTested, thisCycle: isTested };
  const code = troubleCode(Dtc.blocks, findings.map(failureOf), completion, lostFindings);
  return blocks.every(({ health }) => health === 'sound')
    ? code
    : { ...code, status: statusOf(code.status | ACTIVE, completion) };
}

/** Every code that the unit supports, whether it is set or not. */
export function troubleCodesOf(memory: UnitMemory): TroubleCode[] {
  const { keyCycle, history, completedTests, sessions, casp } = memory;
  const slices = history.filter((slice) => slice.keyCycle === keyCycle);
  const hasEnded = slices.some(({ firstSession, sessionCount }) => firstSession + sessionCount === sessions.length);
  const logicTest = { sinceClear: completedTests > 0, thisCycle: hasEnded };
  // Each slice begins with the flush test.
  const flushTest = { sinceClear: history.length > 0, thisCycle: slices.length > 0 };
  return [
    troubleCode(Dtc.logic, memory.records.filter(isDefect), logicTest, memory.overflowCount),
    troubleCode(Dtc.scanPath, scanRecordsOf(memory).filter(isDefect), flushTest),
    ...(casp ? [blockCode(casp, keyCycle)] : []),
  ];
}
