import type { Plan } from '../../../bist/plan/plan.js';
import { carryThrough, nextStart, referenceBits } from '../../../bist/stumps/golden-signatures.js';
import { misrOf, type Misr } from '../../../bist/stumps/misr.js';
import { sessionPatterns } from '../../../bist/stumps/settings.js';
import type { FailRecord, OverflowSignature, UnitMemory } from '../../../proto/unit-memory.js';

/** Sessions that passed, or failed without a record, are used up to this many patterns. More add time but no insight. */
const MOST_BACKGROUND_PATTERNS = 2 ** 15;
const MOST_SUMMED_PATTERNS = 2 ** 15;

/** A session's share of a signature: its own signature times `factor`. */
export interface Term {
  readonly session: number;
  readonly factor: bigint;
}

/** What was applied, and what was seen. */
export interface Observation {
  /** A `failure` is known to have failed, but not how. A `sum` is one signature over many sessions. */
  readonly kind: 'record' | 'sum' | 'pass' | 'failure';
  readonly terms: readonly Term[];
  /** The signature seen, XOR the healthy one. Zero for a pass or a failure. */
  readonly error: bigint;
  /** Whether the same wrong signature came again, which upsets all but never cause. */
  readonly repeated: boolean;
  /** The independent runs that gave this result, counted up to two. */
  readonly runs: number;
  /** Whether it is known only because it failed: the passes of its time have since been overwritten. */
  readonly survivor: boolean;
  /** The bits that were compared. */
  readonly bits: number;
  readonly record?: FailRecord;
}

export interface Evidence {
  readonly observations: readonly Observation[];
  /** Records that say nothing new: their only error was carried in from before, or a later defect has changed it. */
  readonly carried: readonly FailRecord[];
  readonly superseded: readonly Observation[];
}

export const isRepeated = (record: FailRecord): boolean =>
  record.occurrences > 1 && record.classification !== 'transient';

export const recordsOf = (observations: readonly Observation[]): FailRecord[] =>
  observations.flatMap(({ record }) => record ?? []);

/** One run of a session that gave the healthy signature in so many bits. */
export const passOf = (session: number, bits: number): Observation => ({
  kind: 'pass',
  terms: [{ session, factor: 1n }],
  error: 0n,
  repeated: false,
  runs: 1,
  survivor: false,
  bits,
});

/** The key cycle in which each session last ran; 0 where that lies before the history that the unit keeps. */
function lastRuns(memory: UnitMemory): Uint32Array {
  const cycles = new Uint32Array(memory.sessions.length);
  for (const { keyCycle, firstSession, sessionCount } of memory.history) {
    cycles.fill(keyCycle, firstSession, firstSession + sessionCount);
  }
  return cycles;
}

class EvidenceReader {
  private readonly misr: Misr;
  private readonly lastRun: Uint32Array;
  /** On a unit whose failures all repeat, a second run of a session tells nothing that the first did not. */
  private readonly steady: boolean;

  constructor(
    private readonly plan: Plan,
    private readonly memory: UnitMemory,
  ) {
    this.misr = misrOf(plan.stumps);
    this.lastRun = lastRuns(memory);
    this.steady = memory.records.every((record) => record.classification === 'permanent');
  }

  errorOf({ session, signature, startSignature }: FailRecord): bigint {
    return (
      signature ^ this.plan.signatures[session] ^ carryThrough(this.plan.settings, this.misr, session, startSignature)
    );
  }

  isCurrent(record: FailRecord): boolean {
    return record.lastKeyCycle >= this.lastRun[record.session];
  }

  ofRecord(record: FailRecord): Observation {
    const survivor = !this.isCurrent(record);
    const inLastTest = record.firstKeyCycle === record.lastKeyCycle ? Math.min(record.occurrences, 2) : 1;
    const runs = this.steady || survivor ? 1 : inLastTest;
    return {
      ...this.ofSession('record', record.session),
      error: this.errorOf(record),
      repeated: isRepeated(record),
      runs,
      survivor,
      record,
    };
  }

  ofOverflow({ sessions, signature }: OverflowSignature): Observation {
    let factor = 1n;
    const terms = sessions
      .toReversed()
      .map((session, index) => ({ session, factor: index === 0 ? factor : (factor = this.misr.clock(factor)) }));
    return this.ofSum(terms, signature, this.plan.settings.attempts > 1);
  }

  /** With a carried MISR, a record's start state sums up all the sessions before it. */
  ofCarry(record: FailRecord): Observation {
    const { settings } = this.plan;
    const terms: Term[] = [];
    for (let session = record.session - 1, factor = 1n; session >= 0; session--) {
      factor = nextStart(settings, this.misr, factor);
      terms.push({ session, factor });
      factor = carryThrough(settings, this.misr, session, factor);
    }
    return this.ofSum(terms, record.startSignature, record.lastKeyCycle > record.firstKeyCycle);
  }

  /** What the sessions' outcomes add to the records. */
  *ofOutcomes(records: readonly FailRecord[]): Generator<Observation> {
    const { settings } = this.plan;
    const recorded = new Set(records.filter((record) => this.isCurrent(record)).map(({ session }) => session));
    // A pass from before the first failure says nothing about the defect.
    const onset = records.reduce(
      (first, record) => (isRepeated(record) ? Math.min(first, record.firstKeyCycle) : first),
      Infinity,
    );
    for (const [session, outcome] of this.memory.sessions.entries()) {
      if (onset < Infinity && this.lastRun[session] > 0 && this.lastRun[session] < onset) continue;
      // Once a carried MISR holds an error, later comparisons are about that error.
      if (outcome === 'failed' && settings.reference.scheme === 'parity') return;
      if (outcome === 'passed' || outcome === 'retried') {
        yield passOf(session, referenceBits(settings, session));
      }
      if ((outcome === 'failed' || outcome === 'retried') && !recorded.has(session)) {
        yield {
          ...this.ofSession('failure', session),
          runs: outcome === 'failed' && !this.steady ? Math.min(settings.attempts, 2) : 1,
        };
      }
    }
  }

  private ofSession(kind: Observation['kind'], session: number): Observation {
    return { ...passOf(session, this.misr.width), kind };
  }

  private ofSum(terms: Term[], signature: bigint, repeated: boolean): Observation {
    const healthy = terms.reduce(
      (sum, { session, factor }) => sum ^ this.misr.multiply(this.plan.signatures[session], factor),
      0n,
    );
    return {
      kind: 'sum',
      terms,
      error: signature ^ healthy,
      repeated,
      runs: 1,
      survivor: false,
      bits: this.misr.width,
    };
  }
}

export function patternCountOf(plan: Plan, { terms }: Observation): number {
  return terms.reduce((count, { session }) => count + sessionPatterns(plan.settings, session).count, 0);
}

/** The first of `observations` that together hold at most `budget` patterns. */
function withinBudget(plan: Plan, observations: Iterable<Observation>, budget: number): Observation[] {
  const taken: Observation[] = [];
  for (const observation of observations) {
    budget -= patternCountOf(plan, observation);
    if (budget < 0) break;
    taken.push(observation);
  }
  return taken;
}

/** Turns a unit's memory into observations. A session that was not recorded gives none: it is no pass. */
export function readEvidence(plan: Plan, memory: UnitMemory): Evidence {
  const reader = new EvidenceReader(plan, memory);
  const isHard = (record: FailRecord): boolean =>
    record.classification === 'permanent' && record.lastKeyCycle > record.firstKeyCycle;
  const renewed = new Set(
    memory.records
      .filter((record) => record.classification === 'permanent' && reader.isCurrent(record))
      .map(({ session }) => session),
  );
  const isSuperseded = (record: FailRecord): boolean =>
    isHard(record) && !reader.isCurrent(record) && renewed.has(record.session);

  const telling = memory.records.filter((record) => reader.errorOf(record) !== 0n);
  const carried = memory.records.filter((record) => reader.errorOf(record) === 0n);
  const records = telling.filter((record) => !isSuperseded(record));
  const sums = memory.overflowSignatures
    .filter(({ sessions }) => sessions.length > 0)
    .map((sum) => reader.ofOverflow(sum));
  const earliest = memory.records.toSorted((a, b) => a.session - b.session).at(0);
  if (earliest && plan.settings.reference.scheme === 'parity') sums.push(reader.ofCarry(earliest));
  return {
    observations: [
      ...records.map((record) => reader.ofRecord(record)),
      ...carried.map((record): Observation => ({
        ...reader.ofRecord(record),
        kind: 'pass',
        repeated: false,
        survivor: false,
        record: undefined,
      })),
      ...withinBudget(
        plan,
        sums.filter(({ error }) => error !== 0n),
        MOST_SUMMED_PATTERNS,
      ),
      ...withinBudget(plan, reader.ofOutcomes(records), MOST_BACKGROUND_PATTERNS),
    ],
    carried,
    superseded: telling.filter(isSuperseded).map((record) => reader.ofRecord(record)),
  };
}
