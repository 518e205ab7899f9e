/**
 * When the memory of a parked unit repeats itself. What the firmware does next depends on little of it: the rest is
 * counters that only grow, and timers. So a unit that has come back to the same phase, on a chip that always gives the
 * same answers, goes the same way round again until a timer runs out, and its counters grow by the same amounts.
 */
import { createHash } from 'node:crypto';
import { DebounceState, type Counters, type FailEntry, type ScanEntryLife } from '../../../proto/flash-codec.js';
import type { TestSummary } from '../../../proto/unit-memory.js';
import { capped, type Store } from './store.js';
import { nextWindowKeyCycle } from './window-memory.js';

/** The memory between two key cycles. */
export interface Mark {
  /** A hash of all that the firmware's decisions depend on, apart from the timers. */
  readonly phase: string;
  readonly counters: Readonly<Counters>;
  /** Of each record, by its id. */
  readonly occurrences: ReadonlyMap<number, number>;
}

const scanEntriesOf = ({ findings }: Store): ScanEntryLife[] =>
  Object.values(findings.scanTables).flatMap((table): readonly ScanEntryLife[] => table.all());

/** A permanent record that still fails stays permanent, so its counts no longer matter once it has repeated. */
function phaseOfEntry({ id, debounceState, occurrences, streak }: FailEntry): string {
  const isSettled = debounceState === DebounceState.Permanent && streak > 0 && occurrences > 1;
  return isSettled ? String(id) : `${id} ${debounceState} ${occurrences} ${streak}`;
}

export function markOf(store: Store): Mark {
  const { records, outcomes, overflow, window, position } = store.findings;
  const [{ entries }, scanEntries] = [records.snapshot(), scanEntriesOf(store)];
  const parts = [
    store.counters.lastId,
    Object.values(position),
    Object.values(window.progress),
    overflow.snapshot().map(({ range, sessions, signature }) => `${range} ${sessions.join(' ')} ${signature}`),
    entries.map(phaseOfEntry),
    scanEntries.map(({ id, isActive, classification }) => `${id} ${String(isActive)} ${classification}`),
  ];
  return {
    phase: createHash('sha256').update(outcomes.snapshot().outcomes).update(parts.join(';')).digest('base64'),
    counters: { ...store.counters },
    occurrences: new Map([...entries, ...scanEntries].map(({ id, occurrences }) => [id, occurrences])),
  };
}

/** How often all since `earlier`, which has the present phase, can happen again before a timer runs out. */
export function repetitionsLeft(store: Store, { counters: earlier }: Mark): number {
  const { counters: now, findings, program } = store;
  const within = (room: number, step: number): number => (step > 0 ? Math.max(0, Math.floor(room / step)) : Infinity);

  const healing = [
    ...findings.records.all().filter(({ streak }) => streak === 0),
    ...scanEntriesOf(store).filter(({ isActive }) => !isActive),
  ];
  const oldest = healing.reduce((least, { lastTestedCycle }) => Math.min(least, lastTestedCycle), Infinity);
  const windowDue = nextWindowKeyCycle(findings.window.progress);
  // A whole test winds the count of short tests up again, so it must then have come back to where it was.
  if (now.completedTests > earlier.completedTests && now.shortTestsLeft !== earlier.shortTestsLeft) return 0;
  return Math.min(
    within(oldest + program.settings.ageingCycles - now.testedCycles, now.testedCycles - earlier.testedCycles),
    windowDue > earlier.keyCycle ? within(windowDue - 1 - now.keyCycle, now.keyCycle - earlier.keyCycle) : Infinity,
    within(now.shortTestsLeft - 1, earlier.shortTestsLeft - now.shortTestsLeft),
  );
}

/** Leaves the memory as it is after all since `earlier` has happened so many more `times`, ending with `lastSlices`. */
export function repeat(store: Store, earlier: Mark, times: number, lastSlices: readonly TestSummary[]): void {
  const { counters: now, findings } = store;
  const gain = (name: keyof Counters): number => times * (now[name] - earlier.counters[name]);
  const gainOf = ({ id, occurrences }: FailEntry | ScanEntryLife): number =>
    times * (occurrences - (earlier.occurrences.get(id) ?? occurrences));
  const seenAgain = <Entry extends FailEntry | ScanEntryLife>(entry: Entry): Entry => ({
    ...entry,
    occurrences: capped(entry.occurrences + gainOf(entry)),
    lastKeyCycle: entry.lastKeyCycle + gain('keyCycle'),
    lastTestedCycle: entry.lastTestedCycle + gain('testedCycles'),
  });

  for (const entry of findings.records.all().filter(gainOf))
    Object.assign(entry, seenAgain(entry), { streak: capped(entry.streak + gainOf(entry)) });
  for (const table of Object.values(findings.scanTables))
    table.update((entry) => (gainOf(entry) > 0 ? seenAgain(entry) : entry));
  for (const slice of lastSlices) {
    store.archiveSlice();
    findings.latestSlice = slice;
  }
  store.overwrite({
    revision: now.revision + gain('revision'),
    keyCycle: now.keyCycle + gain('keyCycle'),
    completedTests: now.completedTests + gain('completedTests'),
    overflowCount: capped(now.overflowCount + gain('overflowCount')),
    testedCycles: now.testedCycles + gain('testedCycles'),
    shortTestsLeft: now.shortTestsLeft + gain('shortTestsLeft'),
    lastId: now.lastId,
  });
}
