import type { TestResult, TestSummary, UnitMemory } from '../../proto/unit-memory.js';

/** What is known of a session's runs, from least to most alarming. `mismatched` leaves open how the retry ended. */
export const MARKS = ['not-recorded', 'passed', 'mismatched', 'retried', 'failed'] as const;
export type Mark = (typeof MARKS)[number];

export interface MarkCount {
  readonly mark: Mark;
  readonly count: number;
}

/** A span of key cycles, and the gravest mark that each session got in it. */
export class MapColumn {
  private readonly marks: Uint8Array;

  constructor(
    readonly firstKeyCycle: number,
    readonly lastKeyCycle: number,
    sessions: number,
  ) {
    this.marks = new Uint8Array(sessions);
  }

  mark(mark: Mark, firstSession: number, count = 1): void {
    const gravity = MARKS.indexOf(mark);
    const part = this.marks.subarray(firstSession, firstSession + count);
    for (let at = 0; at < part.length; at++) part[at] = Math.max(part[at], gravity);
  }

  markOf(session: number): Mark {
    return MARKS[this.marks[session]];
  }

  /** The marks that occur among some sessions, gravest first, with how many sessions have each. */
  tally(firstSession: number, count: number): MarkCount[] {
    const counts = MARKS.map(() => 0);
    for (const gravity of this.marks.subarray(firstSession, firstSession + count)) counts[gravity]++;
    return MARKS.map((mark, gravity) => ({ mark, count: counts[gravity] }))
      .filter((own) => own.count > 0)
      .reverse();
  }
}

/** Sessions by key cycle. The columns are in order and leave no gap. */
export interface SessionMap {
  readonly sessions: number;
  readonly columns: readonly MapColumn[];
  /** How each session ended the last time it ran, which may be too long ago to place in a column. */
  readonly latest?: MapColumn;
}

/** What a simulation saw of a unit's whole life. */
export interface Chronicle extends SessionMap {
  /** For each result, the first key cycle of every column in which a test ended so. */
  readonly tests: Record<TestResult, readonly number[]>;
}

/** How many of the earliest, and of the latest, key cycles that a dump mentions get a column of their own. */
const OWN_COLUMNS = { earliest: 4, latest: 16 };

function columnsFor({ records, history, keyCycle, sessions }: UnitMemory): MapColumn[] {
  const mentions = [
    ...records.flatMap((record) => [record.firstKeyCycle, record.lastKeyCycle]),
    ...history.map((test) => test.keyCycle),
  ];
  const known = [...new Set(mentions)].sort((a, b) => a - b);
  const own = [...known.slice(0, OWN_COLUMNS.earliest), ...known.slice(-OWN_COLUMNS.latest)];
  const edges = [...new Set([1, keyCycle + 1, ...own, ...own.map((cycle) => cycle + 1)])].sort((a, b) => a - b);
  return edges.slice(1).map((end, index) => new MapColumn(edges[index], end - 1, sessions.length));
}

/** The summary of a test counts its bad sessions without naming them, so it tells of each only if all ended alike. */
function commonOutcome({ sessionCount, retried, failed }: TestSummary): Mark {
  if (retried + failed === 0) return 'passed';
  return failed === sessionCount ? 'failed' : 'not-recorded';
}

/** What a dump proves. It holds each session's last outcome, the latest tests, and each record's first and last cycle. */
export function mapOfDump(memory: UnitMemory): SessionMap {
  const columns = columnsFor(memory);
  const mark = (keyCycle: number, outcome: Mark, session: number, count?: number): void => {
    const column = columns.find(({ lastKeyCycle }) => keyCycle <= lastKeyCycle);
    // One pass must not stand for a whole span of key cycles.
    if (outcome !== 'passed' || column?.firstKeyCycle === column?.lastKeyCycle) column?.mark(outcome, session, count);
  };

  const lastRun = new Float64Array(memory.sessions.length).fill(NaN);
  for (const test of memory.history) {
    mark(test.keyCycle, commonOutcome(test), test.firstSession, test.sessionCount);
    lastRun.fill(test.keyCycle, test.firstSession, test.firstSession + test.sessionCount);
  }
  const latest = new MapColumn(1, memory.keyCycle, memory.sessions.length);
  memory.sessions.forEach((outcome, session) => {
    mark(lastRun[session], outcome, session);
    latest.mark(outcome, session);
  });
  for (const { session, firstKeyCycle, lastKeyCycle } of memory.records) {
    for (const keyCycle of [firstKeyCycle, lastKeyCycle]) mark(keyCycle, 'mismatched', session);
  }
  return { sessions: memory.sessions.length, columns, latest };
}
