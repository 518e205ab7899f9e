import { DebounceState, withStatus, type FailEntry, type ScanEntry } from '../../../proto/flash-codec.js';
import { scanRecordLists, type RecordOfKind, type ScanRecordKind } from '../../../proto/record-kinds.js';
import { StatusBit, type FailRecord, type UnitMemory } from '../../../proto/unit-memory.js';
import { readOutBlocks } from './block-memory.js';
import { classificationOf, isConfirmed } from './classification.js';
import type { Store } from './store.js';

/** Tested key cycles without its failure, after which a confirmed record stops asking for the warning lamp. */
const HEALING_CYCLES = 3;

type History = Pick<FailEntry, 'debounceState' | 'lastKeyCycle' | 'lastTestedCycle'>;

function statusOf(entry: History, isActive: boolean, ranThisCycle: boolean, { counters }: Store): number {
  const failedThisCycle = entry.lastKeyCycle === counters.keyCycle;
  const cleanCycles = counters.testedCycles - entry.lastTestedCycle - 1;
  const bits: Record<keyof typeof StatusBit, boolean> = {
    testFailed: isActive,
    failedThisOperationCycle: failedThisCycle,
    pending: entry.debounceState > DebounceState.Transient && (isActive || cleanCycles < 1),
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
  const { records, scanTables, outcomes, overflow, earlierSlices, latestSlice } = store.findings;
  const window = store.findings.window.readOut();
  const history = latestSlice ? [...earlierSlices, latestSlice] : earlierSlices;
  const thisCycle = history.filter((slice) => slice.keyCycle === keyCycle);
  const ranThisCycle = ({ session }: FailEntry): boolean =>
    thisCycle.some(
      ({ firstSession, sessionCount }) => session >= firstSession && session < firstSession + sessionCount,
    );
  const scanRecordOf = <Kind extends ScanRecordKind>(entry: ScanEntry<Kind>): RecordOfKind[Kind] => {
    const past = { ...entry, debounceState: DebounceState.Permanent };
    return withStatus(entry, statusOf(past, entry.isActive, thisCycle.length > 0, store));
  };
  const recordOf = (entry: FailEntry): FailRecord => ({
    id: entry.id,
    session: entry.session,
    signature: entry.signature,
    startSignature: entry.startSignature,
    classification: classificationOf(entry, store.program.settings),
    status: statusOf(entry, entry.streak > 0, ranThisCycle(entry), store),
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
    ...scanRecordLists((kind) => scanTables[kind].all().map(scanRecordOf)),
    unknownRecords: [],
    sessions: outcomes.all(),
    overflowSignatures: overflow.all(),
    ...(window && { window }),
    history,
    ...(store.casp && { casp: readOutBlocks(store.casp) }),
  };
}
