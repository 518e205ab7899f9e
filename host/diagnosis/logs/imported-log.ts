// Makes of a log what a unit would have remembered, and the evidence that the diagnoser takes from a fail memory.
import { derived } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { compareCycles } from '../../../bist/stumps/golden-signatures.js';
import { MisrReadings } from '../../../bist/stumps/readings.js';
import { sessionCount, sessionPatterns, type PlanSettings } from '../../../bist/stumps/settings.js';
import type { SignatureLog } from '../../../proto/signature-log.js';
import {
  StatusBit,
  type Classification,
  type FailRecord,
  type SessionOutcome,
  type UnitMemory,
} from '../../../proto/unit-memory.js';
import { passOf, type ObservedSignature, type PatternRange } from '../core/evidence.js';
import { withinBudget, type MemoryEvidence } from '../core/fail-memory.js';
import { compareLog, type Interval, type Reading } from './comparison.js';

/** More wrong signatures, or more patterns of either outcome, add time but no insight. */
const MOST_RECORDS = 512;
export const MOST_PATTERNS = 2 ** 15;

export interface ImportedLog {
  readonly log: SignatureLog;
  /** The plan, with as many attempts as the log has for its failures. */
  readonly plan: Plan;
  readonly intervals: readonly Interval[];
  /** Those that never passed. */
  readonly failing: readonly Interval[];
  readonly memory: UnitMemory;
  readonly evidence: MemoryEvidence;
}

const withAttempts = (attempts: number): ((plan: Plan) => Plan) =>
  derived((plan: Plan) => ({ ...plan, settings: { ...plan.settings, attempts } }));

const [withOneAttempt, withTwoAttempts] = [1, 2].map(withAttempts);

const sessionOf = ({ sessionLength }: PlanSettings, pattern: number): number => Math.floor(pattern / sessionLength);

/** As the firmware classifies the signatures of one test. */
function classify({ readings, hasPassed }: Interval, { occurrences }: Reading): Classification {
  if (hasPassed) return occurrences > 2 ? 'intermittent' : 'transient';
  if (occurrences > 1 || readings.length === 1) return 'permanent';
  return readings.some((other) => other.occurrences > 1) ? 'transient' : 'intermittent';
}

/** A record belongs to the session in which its signature was read. A log knows no key cycles and no conditions. */
function recordOf(settings: PlanSettings, interval: Interval, reading: Reading, id: number): FailRecord {
  const classification = classify(interval, reading);
  const isFailing = !interval.hasPassed && classification !== 'transient';
  return {
    id,
    session: sessionOf(settings, interval.end - 1),
    signature: reading.signature,
    startSignature: 0n,
    classification,
    status:
      StatusBit.failedThisOperationCycle | StatusBit.failedSinceLastClear | (isFailing ? StatusBit.testFailed : 0),
    occurrences: reading.occurrences,
    firstKeyCycle: 1,
    lastKeyCycle: 1,
    conditions: { timeMs: 0, temperatureC: 0, supplyMv: 0 },
  };
}

/** A session has passed only if every one of its patterns has. */
function outcomesOf(settings: PlanSettings, intervals: readonly Interval[]): SessionOutcome[] {
  const passed = new Uint32Array(sessionCount(settings));
  const mismatches = new Map<number, SessionOutcome>();
  for (const { first, end, readings, hasPassed } of intervals) {
    const last = sessionOf(settings, end - 1);
    for (let session = sessionOf(settings, first); session <= last && hasPassed; session++) {
      const own = sessionPatterns(settings, session);
      passed[session] += Math.min(end, own.first + own.count) - Math.max(first, own.first);
    }
    if (readings.some(({ syndrome }) => syndrome !== 0n) && mismatches.get(last) !== 'failed')
      mismatches.set(last, hasPassed ? 'retried' : 'failed');
  }
  return Array.from(passed, (patterns, session) => {
    const [mismatch, isWhole] = [mismatches.get(session), patterns === sessionPatterns(settings, session).count];
    return isWhole || mismatch === 'failed' ? (mismatch ?? 'passed') : 'not-recorded';
  });
}

/** Where the MISR runs on by itself between two sessions, each session is a range of its own. */
function rangesOf(plan: Plan, { first, end }: Interval): PatternRange[] {
  if (compareCycles(plan.settings) === 0) return [{ first, count: end - first, factor: 1n }];
  const [misr, ranges] = [new MisrReadings(plan), new Array<PatternRange>()];
  for (let from = first; from < end;) {
    const until = Math.min(end, (sessionOf(plan.settings, from) + 1) * plan.settings.sessionLength);
    ranges.push({ first: from, count: until - from, factor: misr.carry(1n, until, end) });
    from = until;
  }
  return ranges;
}

const passOver = (plan: Plan, interval: Interval): ObservedSignature => {
  const ranges = rangesOf(plan, interval);
  return { ...passOf('imported-log', ranges[0], plan.settings.misrWidth), ranges };
};

function* passesIn(plan: Plan, intervals: readonly Interval[]): Generator<ObservedSignature> {
  for (const interval of intervals) if (interval.hasPassed) yield passOver(plan, interval);
}

export function importLog(plan: Plan, log: SignatureLog): ImportedLog {
  const { settings } = plan;
  const intervals = compareLog(plan, log);
  const wrong = intervals.flatMap((interval) =>
    interval.readings.filter(({ syndrome }) => syndrome !== 0n).map((reading) => ({ interval, reading })),
  );
  // Runs from the start that keep one error are taken to keep the last one too, which no longer run has checked.
  const areRerun = intervals.some(({ hasPassed, isRerun }) => isRerun && !hasPassed);
  const failures = wrong.slice(0, MOST_RECORDS).map(({ interval, reading }, index): ObservedSignature => {
    const record = recordOf(settings, interval, reading, index + 1);
    const repeated = record.classification !== 'transient' && (reading.occurrences > 1 || areRerun);
    return { ...passOver(plan, interval), kind: 'record', syndrome: reading.syndrome, repeated, record };
  });
  const used = withinBudget(failures, MOST_PATTERNS);
  const records = failures.slice(0, Math.max(1, used.length)).flatMap(({ record }) => record ?? []);
  const sessions = outcomesOf(settings, intervals);
  const isRetried = ({ readings, hasPassed }: Interval): boolean =>
    hasPassed || readings.length > 1 || readings[0].occurrences > 1;
  return {
    log,
    plan: intervals.every(isRetried) ? withTwoAttempts(plan) : withOneAttempt(plan),
    intervals,
    failing: intervals.filter(({ hasPassed }) => !hasPassed),
    memory: {
      keyCycle: 1,
      completedTests: Number(!sessions.includes('not-recorded')),
      capacity: MOST_RECORDS,
      overflowCount: wrong.length - records.length,
      records,
      unknownRecords: [],
      sessions,
      overflowSignatures: [],
      history: [],
      log,
    },
    evidence: {
      observations: [...used, ...withinBudget(passesIn(plan, intervals), MOST_PATTERNS)],
      carried: [],
      superseded: [],
      window: [],
      hasRetried: sessions.includes('retried'),
    },
  };
}
