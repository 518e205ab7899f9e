import type { ChainEntry } from '../../../proto/chain-record.js';
import { Standing, type Entry } from '../../../proto/flash-codec.js';
import { StatusBit, type FailRecord, type UnitMemory } from '../../../proto/unit-memory.js';
import { readOutBlocks } from './block-memory.js';
import { classificationOf, isConfirmed } from './classification.js';
import type { Store } from './store.js';

/** Tested key cycles without its failure, after which a confirmed record stops asking for the warning lamp. */
const HEALING_CYCLES = 3;

type History = Pick<Entry, 'standing' | 'lastKeyCycle' | 'lastTestedCycle'>;
/** What the flushes have found, as it is kept and as a host sees it. */
type Flushed = Pick<ChainEntry, 'isActive' | 'lastKeyCycle' | 'lastTestedCycle'>;
type ReadOut<Kept> = Omit<Kept, 'isActive' | 'lastTestedCycle'> & { readonly status: number };

function statusOf(entry: History, isActive: boolean, ranThisCycle: boolean, { counters }: Store): number {
  const failedThisCycle = entry.lastKeyCycle === counters.keyCycle;
  const cleanCycles = counters.testedCycles - entry.lastTestedCycle - 1;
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
  const { records, chains, paths, cells, outcomes, overflow, earlierStretches, latestStretch } = store.findings;
  const history = latestStretch ? [...earlierStretches, latestStretch] : earlierStretches;
  const thisCycle = history.filter((stretch) => stretch.keyCycle === keyCycle);
  const ranThisCycle = ({ session }: Entry): boolean =>
    thisCycle.some(
      ({ firstSession, sessionCount }) => session >= firstSession && session < firstSession + sessionCount,
    );
  const withStatus = <Kept extends Flushed>({ isActive, lastTestedCycle, ...record }: Kept): ReadOut<Kept> => {
    const past = { standing: Standing.Permanent, lastKeyCycle: record.lastKeyCycle, lastTestedCycle };
    return { ...record, status: statusOf(past, isActive, thisCycle.length > 0, store) };
  };
  const recordOf = (entry: Entry): FailRecord => ({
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
    ...(chains.all().length > 0 && { chainRecords: chains.all().map(withStatus) }),
    ...(paths.all().length > 0 && { pathRecords: paths.all().map(withStatus) }),
    ...(cells.all().length > 0 && { cellRecords: cells.all().map(withStatus) }),
    unknownRecords: [],
    sessions: outcomes.all(),
    overflowSignatures: overflow.all(),
    history,
    ...(store.casp && { casp: readOutBlocks(store.casp) }),
  };
}
