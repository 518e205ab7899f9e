import type { PlanSettings } from '../../bist/stumps/settings.js';
import { DebounceState, type FailEntry } from '../../proto/flash-codec.js';
import type { UnitEvent } from '../../proto/unit-memory.js';
import { classificationOf, debounce, isConfirmed, type DebounceCounts } from './memory/classification.js';
import type { FailMemory } from './memory/fail-memory.js';
import { capped, type Store } from './memory/store.js';
import { ageWindow } from './window-recorder.js';

export type Announce = (event: Omit<UnitEvent, 'keyCycle' | 'timeMs'>) => void;

/** Enters the wrong signatures of the present session into the fail memory, debounces them, and ages the records. */
export class Recorder {
  private readonly settings: PlanSettings;

  constructor(
    private readonly store: Store,
    private readonly announce: Announce,
  ) {
    this.settings = store.program.settings;
  }

  private get records(): FailMemory {
    return this.store.findings.records;
  }

  /** Whether the memory is full, and every entry is evidence of a defect. With one attempt, any failure does. */
  get isFullOfEvidence(): boolean {
    const { records } = this;
    const unsettled = this.settings.attempts > 1 ? records.count(DebounceState.Unsettled) : 0;
    return records.isFull && records.count(DebounceState.Transient) + unsettled === 0;
  }

  get hasIntermittent(): boolean {
    return this.records.count(DebounceState.Intermittent) > 0;
  }

  /** Whether a test has little left to add. An intermittent defect fills the memory with what look like transients. */
  get isSaturated(): boolean {
    return this.isFullOfEvidence || (this.records.isFull && this.hasIntermittent);
  }

  isKnown(session: number, startSignature: bigint, signature: bigint): boolean {
    const entry = this.records.find(session, startSignature, signature);
    return entry !== undefined && isConfirmed(entry);
  }

  /** The debounce state that `signature` would get if the session ended now, without a pass. */
  debounceStateOf(signature: bigint): DebounceState {
    return debounce(this.countsOf(signature, this.entryOf(signature), false), this.records, this.settings);
  }

  hasRoomForPermanent(signature: bigint): boolean {
    const { records } = this;
    if (!records.isFull || this.entryOf(signature)) return true;
    return records.victimFor(DebounceState.Permanent, this.store.counters.keyCycle) !== undefined;
  }

  /** Counts each wrong signature of the session. Returns those that found no room. */
  record(passed: boolean): bigint[] {
    const { session, wrongSignatures } = this.store.findings.position;
    if (passed) this.notePass(session);
    const distinct = wrongSignatures.filter((signature, index) => wrongSignatures.indexOf(signature) === index);
    // If one signature is permanent, upsets made the others.
    const lasting =
      distinct.length > 1 && !passed && this.settings.rule === 'signature'
        ? distinct.find((signature) => this.debounceStateOf(signature) === DebounceState.Permanent)
        : undefined;
    return distinct.filter((signature) => !this.enter(signature, passed || (lasting ?? signature) !== signature));
  }

  /** A session that had failed has passed. */
  notePass(session: number): void {
    for (const entry of this.records.inSession(session)) if (entry.streak > 0) this.endStreak(entry);
  }

  /** Ends a key cycle in which a test ran to its end. Records whose sessions have not passed since are kept. */
  age(): void {
    const { counters, findings } = this.store;
    const limit = ++counters.testedCycles - this.settings.ageingCycles;
    const aged = this.records.all().filter((entry) => entry.streak === 0 && entry.lastTestedCycle < limit);
    for (const entry of aged) this.records.remove(entry);
    for (const table of Object.values(findings.scanTables))
      table.remove((entry) => !entry.isActive && entry.lastTestedCycle < limit);
    if (aged.length > 0 && this.records.all().every(({ debounceState }) => debounceState === DebounceState.Transient)) {
      findings.overflow.forget();
    }
    ageWindow(this.store);
  }

  private entryOf(signature: bigint): FailEntry | undefined {
    const { session, startSignature } = this.store.findings.position;
    return this.records.find(session, startSignature, signature);
  }

  private countsOf(signature: bigint, entry: FailEntry | undefined, isOver: boolean): DebounceCounts {
    const { keyCycle } = this.store.counters;
    const runs = this.store.findings.position.wrongSignatures.filter((wrong) => wrong === signature).length;
    return {
      debounceState: entry?.debounceState ?? DebounceState.Transient,
      occurrences: capped((entry?.occurrences ?? 0) + runs),
      streak: isOver ? 0 : capped((entry?.streak ?? 0) + runs),
      firstKeyCycle: entry?.firstKeyCycle ?? keyCycle,
      lastKeyCycle: keyCycle,
    };
  }

  private enter(signature: bigint, isOver: boolean): boolean {
    const known = this.entryOf(signature);
    const counts = this.countsOf(signature, known, isOver);
    const debounceState = debounce(counts, this.records, this.settings);
    const entry = known ?? this.newEntry(signature, debounceState);
    if (!entry) return false;
    entry.occurrences = counts.occurrences;
    entry.streak = counts.streak;
    entry.lastKeyCycle = counts.lastKeyCycle;
    entry.lastTestedCycle = this.store.counters.testedCycles;
    this.revise(entry, debounceState, !known);
    if (debounceState === DebounceState.Permanent) this.dismissRivals(entry);
    return true;
  }

  private newEntry(signature: bigint, debounceState: DebounceState): FailEntry | undefined {
    const { counters, findings } = this.store;
    const { session, startSignature } = findings.position;
    if (this.records.isFull) {
      const victim = this.records.victimFor(debounceState, counters.keyCycle);
      counters.overflowCount = capped(counters.overflowCount + 1);
      this.announce({
        kind: 'overflow',
        session: victim?.session ?? session,
        signature: victim?.signature ?? signature,
      });
      if (!victim) return undefined;
      this.records.remove(victim);
    }
    const entry: FailEntry = {
      id: ++counters.lastId,
      session,
      signature,
      startSignature,
      debounceState,
      occurrences: 0,
      streak: 0,
      firstKeyCycle: counters.keyCycle,
      lastKeyCycle: counters.keyCycle,
      lastTestedCycle: counters.testedCycles,
      conditions: this.store.freezeFrame(),
    };
    this.records.add(entry);
    return entry;
  }

  /** A signature that was seen once, in a session with a permanent one, was that one corrupted by an upset. */
  private dismissRivals({ session }: FailEntry): void {
    for (const rival of this.records.inSession(session))
      if (rival.debounceState === DebounceState.Unsettled) this.endStreak(rival);
  }

  private endStreak(entry: FailEntry): void {
    entry.streak = 0;
    this.revise(entry, debounce(entry, this.records, this.settings), false);
  }

  private revise(entry: FailEntry, debounceState: DebounceState, isNew: boolean): void {
    const isNews = isNew || debounceState !== entry.debounceState;
    this.records.revise(entry, debounceState);
    if (!isNews) return;
    if (debounceState === DebounceState.Permanent) this.store.findings.window.outdate();
    // The first permanent failure means that the chip has changed, so the next test looks at all of it.
    if (debounceState === DebounceState.Permanent && this.records.count(debounceState) === 1)
      this.store.counters.shortTestsLeft = 0;
    const { session, signature } = entry;
    this.announce({ kind: 'recorded', session, signature, classification: classificationOf(entry, this.settings) });
  }
}
