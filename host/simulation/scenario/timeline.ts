import type { Classification, TestSummary, UnitEvent } from '../../../proto/unit-memory.js';
import { formatCount, plural } from '../../numbers/format.js';
import type { TimelineEntry } from '../../report/scenario-result.js';

type Tally = { -readonly [Key in keyof NonNullable<TimelineEntry['tally']>]: number };

/** A first intermittent record is only a suspicion: two upsets in one session make one too. */
const CLASS_NAMES: Record<Classification, string> = {
  transient: 'transient',
  intermittent: 'possibly intermittent',
  permanent: 'permanent',
};

const emptyTally = (): Tally => ({ passed: 0, failed: 0, incomplete: 0, retriedSessions: 0, failedSessions: 0 });

function describeTally({ passed, failed, incomplete, retriedSessions, failedSessions }: Tally): string {
  const listed = (parts: [number, string][]): string =>
    parts.flatMap(([count, text]) => (count > 0 ? text : [])).join(', ');
  const slots = listed([
    [passed, `${formatCount(passed)} passed`],
    [failed, `${formatCount(failed)} failed`],
    [incomplete, `${formatCount(incomplete)} incomplete`],
  ]);
  const sessions = listed([
    [failedSessions, `${plural(failedSessions, 'session')} failed`],
    [retriedSessions, `${plural(retriedSessions, 'session')} passed on a retry`],
  ]);
  return sessions ? `${slots} (${sessions})` : slots;
}

/**
 * Tells a unit's life in a few lines, however long it is: what the scenario did, the first time after that which the
 * unit noted each kind of thing, and sums of the tests in between.
 */
export class Timeline {
  readonly entries: TimelineEntry[] = [];
  /** The key cycles that are over and in no entry yet. */
  private quiet = { from: 1, tally: emptyTally() };
  private keyCycle = 0;
  private thisCycle = emptyTally();
  private readonly noted = new Set<Classification | 'overflow'>();
  private news: string[] = [];

  /** Something that the scenario does before or after a key cycle. */
  note(keyCycle: number, kind: TimelineEntry['kind'], text: string): void {
    this.closeQuiet(this.keyCycle);
    this.entries.push({ firstKeyCycle: keyCycle, lastKeyCycle: keyCycle, kind, text });
    if (kind === 'drive' || kind === 'power-cut' || kind === 'block') return;
    this.noted.delete('permanent');
    this.noted.delete('intermittent');
  }

  countSlice({ result, retried, failed }: TestSummary, times = 1): void {
    this.thisCycle[result] += times;
    this.thisCycle.retriedSessions += times * retried;
    this.thisCycle.failedSessions += times * failed;
  }

  observe({ kind, classification, session, chain }: UnitEvent): void {
    if (kind === 'chain-failed') this.news.push(`records scan chain ${String(chain)} as broken`);
    if (kind === 'cleared') this.noted.clear();
    const subject = kind === 'overflow' ? kind : kind === 'recorded' && classification;
    if (!subject || this.noted.has(subject)) return;
    this.noted.add(subject);
    this.news.push(
      subject === 'overflow'
        ? 'overflows'
        : `records a failure of session ${String(session)} as ${CLASS_NAMES[subject]}`,
    );
  }

  /** Ends a key cycle, or a test at the workshop after it. */
  settle(keyCycle: number): void {
    const news = this.news.splice(0);
    if (news.length > 0) this.closeQuiet(keyCycle - 1);
    for (const key of Object.keys(this.thisCycle) as (keyof Tally)[]) this.quiet.tally[key] += this.thisCycle[key];
    this.thisCycle = emptyTally();
    this.keyCycle = keyCycle;
    if (news.length === 0) return;
    this.closeQuiet(keyCycle);
    for (const text of news)
      this.entries.push({ firstKeyCycle: keyCycle, lastKeyCycle: keyCycle, kind: 'memory', text });
  }

  private closeQuiet(lastKeyCycle: number): void {
    const { from, tally } = this.quiet;
    const text = describeTally(tally);
    if (text)
      this.entries.push({ firstKeyCycle: Math.min(from, lastKeyCycle), lastKeyCycle, kind: 'tests', text, tally });
    this.quiet = { from: Math.max(from, lastKeyCycle + 1), tally: emptyTally() };
  }
}
