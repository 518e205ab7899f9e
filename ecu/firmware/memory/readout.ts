import { Standing, type Entry } from '../../../proto/flash-codec.js';
import { StatusBit, type FailRecord, type TestSummary, type UnitMemory } from '../../../proto/unit-memory.js';
import { classificationOf, isConfirmed } from '../classification.js';
import type { Store } from './store.js';

/** Tested key cycles without its failure, after which a confirmed record stops asking for the warning lamp. */
const HEALING_CYCLES = 3;

function statusOf(entry: Entry, { counters }: Store, thisCycle: readonly TestSummary[]): number {
  const isActive = entry.streak > 0;
  const failedThisCycle = entry.lastKeyCycle === counters.keyCycle;
  const cleanCycles = counters.testedCycles - entry.lastTestedCycle - 1;
  const ranThisCycle = thisCycle.some(
    ({ firstSession, sessionCount }) => entry.session >= firstSession && entry.session < firstSession + sessionCount,
  );
  const bits: Record<keyof typeof StatusBit, boolean> = {
    testFailed: isActive,
    failedThisOperationCycle: failedThisCycle,
    pending: entry.standing > Standing.Transient && (isActive || cleanCycles < 1),
    confirmed: isConfirmed(entry),
    notCompletedSinceLastClear: false,
    failedSinceLastClear: true,
    notCompletedThisOperationCycle: !ranThisCycle && !failedThisCycle,
    warningIndicatorRequested: isConfirmed(entry) && (isActive || cleanCycles < HEALING_CYCLES),
  };
  return (Object.keys(bits) as (keyof typeof bits)[]).reduce((byte, bit) => byte | (bits[bit] ? StatusBit[bit] : 0), 0);
}

/** The memory as a host sees it. */
export function readOut(store: Store): UnitMemory {
  const { keyCycle, completedTests, overflowCount } = store.counters;
  const { records, outcomes, overflow, earlierStretches, latestStretch } = store.findings;
  const history = latestStretch ? [...earlierStretches, latestStretch] : earlierStretches;
  const thisCycle = history.filter((stretch) => stretch.keyCycle === keyCycle);
  const recordOf = (entry: Entry): FailRecord => ({
    id: entry.id,
    session: entry.session,
    signature: entry.signature,
    startSignature: entry.startSignature,
    classification: classificationOf(entry, store.program.settings),
    status: statusOf(entry, store, thisCycle),
    occurrences: entry.occurrences,
    firstKeyCycle: entry.firstKeyCycle,
    lastKeyCycle: entry.lastKeyCycle,
    conditions: entry.conditions,
  });
  return {
    keyCycle,
    completedTests,
    capacity: records.capacity,
    overflowCount,
    records: records
      .all()
      .sort((a, b) => a.id - b.id)
      .map(recordOf),
    unknownRecords: [],
    sessions: outcomes.all(),
    overflowSignatures: overflow.all(),
    history,
  };
}
