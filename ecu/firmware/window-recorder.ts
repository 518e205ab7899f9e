/** When the firmware takes a signature window, of which patterns, and when it lets the window go. */
import { sessionPatterns } from '../../bist/stumps/settings.js';
import { windowRangeCycles } from '../../bist/stumps/window-cost.js';
import { DebounceState, type FailEntry } from '../../proto/flash-codec.js';
import type { Sequencer, WindowOrder } from './hal/hardware.js';
import type { Store } from './memory/store.js';
import { nextWindowKeyCycle } from './memory/window-memory.js';

/**
 * Whether a record's signature has repeated as upsets hardly make it. Over a vehicle's life, some upset is bound to leave
 * the signature of an earlier one, so two occurrences in different key cycles do not count if the session also passes.
 */
function showsDefect({ debounceState, occurrences, firstKeyCycle, lastKeyCycle }: FailEntry): boolean {
  if (debounceState === DebounceState.Recurring) return occurrences > 2 || firstKeyCycle === lastKeyCycle;
  return debounceState >= DebounceState.Repeated && occurrences > 1;
}

/** The window goes with the last record of a defect. If only newer records are left, it shows another defect. */
export function ageWindow({ findings: { window, records } }: Store): void {
  if (!window.exists) return;
  const evidence = records.all().filter(showsDefect);
  if (evidence.length === 0) window.forget();
  else if (evidence.every(({ firstKeyCycle }) => firstKeyCycle > window.lastKeyCycle)) window.outdate();
}

/**
 * The session at the test's position has repeated a signature for which the fail memory has no room. That is a new failure
 * if the session did not fail before, or if it still gave a permanent record's signature when the window was begun.
 */
export function noteOverflowedFailure({ findings: { window, records, outcomes, position } }: Store): void {
  const wasInWindow = ({ debounceState, lastKeyCycle }: FailEntry): boolean =>
    debounceState === DebounceState.Permanent && lastKeyCycle >= window.progress.begunKeyCycle;
  const { session } = position;
  if (outcomes.get(session) !== 'failed' || records.inSession(session).some(wasInWindow)) window.outdate();
}

/** Fills the window in the time that a test has left of its slot, which ends in the cycle `deadline`. */
export class WindowRecorder {
  constructor(
    private readonly store: Store,
    private readonly sequencer: Sequencer,
    private readonly deadline: number,
  ) {}

  /** The range to run next. There is none if no window is due, if no session fails, or if the slot has no time for it. */
  get nextOrder(): WindowOrder | undefined {
    const { program, findings } = this.store;
    const { capacity, progress } = findings.window;
    const isBegun = progress.room > 0;
    if (!isBegun && !this.isDue) return undefined;
    const session = this.failingSessionFrom(isBegun ? progress.nextSession : 0);
    if (session === undefined) return undefined;
    const patterns = Math.min(sessionPatterns(program.settings, session).count, isBegun ? progress.room : capacity);
    const end = this.sequencer.cycles + windowRangeCycles(program.settings, program.timing, session, patterns);
    return end <= this.deadline ? { session, patterns } : undefined;
  }

  record(session: number, signatures: readonly bigint[]): void {
    const { program, findings, counters } = this.store;
    const { keyCycle } = counters;
    if (findings.window.progress.room === 0) findings.window.begin(keyCycle);
    const firstPattern = sessionPatterns(program.settings, session).first;
    findings.window.add(session, { firstPattern, keyCycle, signatures });
  }

  /** All that a slot has added goes to flash as one change. */
  commit(): void {
    if (this.store.findings.window.hasChanged) this.store.commit();
  }

  private get isDue(): boolean {
    const { window, records } = this.store.findings;
    if (!window.exists) return window.capacity > 0 && records.all().some(showsDefect);
    return this.store.counters.keyCycle >= nextWindowKeyCycle(window.progress);
  }

  /** After the last failing session comes the first again. */
  private failingSessionFrom(first: number): number | undefined {
    const { outcomes } = this.store.findings;
    for (let step = 0; step < outcomes.sessions; step++) {
      const session = (first + step) % outcomes.sessions;
      const outcome = outcomes.get(session);
      if (outcome === 'failed' || outcome === 'retried') return session;
    }
    return undefined;
  }
}
