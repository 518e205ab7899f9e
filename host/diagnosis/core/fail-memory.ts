import type { Plan } from '../../../bist/plan/plan.js';
import { carryThrough, nextStart, referenceBits } from '../../../bist/stumps/golden-signatures.js';
import { misrOf, type Misr } from '../../../bist/stumps/misr.js';
import type { WindowRange } from '../../../proto/signature-window.js';
import type { FailRecord, OverflowSignature, UnitMemory } from '../../../proto/unit-memory.js';
import { passOf, patternCountOf, rangeOfSession, type ObservedSignature } from './evidence.js';

/** A session's share of a sum is its own signature times `factor`. */
interface Share {
  readonly session: number;
  readonly factor: bigint;
}

/** Sessions that passed, or failed without a record, are used up to this many patterns. More add time but no insight. */
const MOST_BACKGROUND_PATTERNS = 2 ** 15;
const MOST_SUMMED_PATTERNS = 2 ** 15;

export interface MemoryEvidence {
  readonly observations: readonly ObservedSignature[];
  /** Records whose whole syndrome was carried in from an earlier session. */
  readonly carried: readonly FailRecord[];
  /** Records whose session now fails with another signature, because a later defect has set in. */
  readonly superseded: readonly ObservedSignature[];
  /** The part of the signature window that no later defect has outdated. `withWindow` reads it. */
  readonly window: readonly WindowRange[];
  /** Whether a session has passed on a retry, so that a signature that was taken once cannot be trusted to repeat. */
  readonly hasRetried: boolean;
}

export const isRepeated = (record: FailRecord): boolean =>
  record.occurrences > 1 && record.classification !== 'transient';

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
  readonly allPermanent: boolean;

  constructor(
    private readonly plan: Plan,
    private readonly memory: UnitMemory,
  ) {
    this.misr = misrOf(plan.stumps);
    this.lastRun = lastRuns(memory);
    this.allPermanent = memory.records.every((record) => record.classification === 'permanent');
  }

  syndromeOf({ session, signature, startSignature }: FailRecord): bigint {
    return (
      signature ^ this.plan.signatures[session] ^ carryThrough(this.plan.settings, this.misr, session, startSignature)
    );
  }

  isCurrent(record: FailRecord): boolean {
    return record.lastKeyCycle >= this.lastRun[record.session];
  }

  ofRecord(record: FailRecord): ObservedSignature {
    const survivor = !this.isCurrent(record);
    const inLastTest = record.firstKeyCycle === record.lastKeyCycle ? Math.min(record.occurrences, 2) : 1;
    const runs = this.allPermanent || survivor ? 1 : inLastTest;
    return {
      ...this.ofSession('record', record.session),
      syndrome: this.syndromeOf(record),
      repeated: isRepeated(record),
      runs,
      survivor,
      record,
    };
  }

  ofOverflow({ sessions, signature }: OverflowSignature): ObservedSignature {
    let factor = 1n;
    const shares = sessions
      .toReversed()
      .map((session, index) => ({ session, factor: index === 0 ? factor : (factor = this.misr.clock(factor)) }));
    return this.ofSum(shares, signature, this.plan.settings.attempts > 1);
  }

  /** With a carried MISR, a record's start state sums up all the sessions before it. */
  ofCarry(record: FailRecord): ObservedSignature {
    const { settings } = this.plan;
    const shares: Share[] = [];
    for (let session = record.session - 1, factor = 1n; session >= 0; session--) {
      factor = nextStart(settings, this.misr, factor);
      shares.push({ session, factor });
      factor = carryThrough(settings, this.misr, session, factor);
    }
    return this.ofSum(shares, record.startSignature, record.lastKeyCycle > record.firstKeyCycle);
  }

  /** The passes, and the failures without a record, that the sessions' outcomes add to the records. */
  *ofOutcomes(records: readonly FailRecord[]): Generator<ObservedSignature> {
    const { settings } = this.plan;
    const recorded = new Set(records.filter((record) => this.isCurrent(record)).map(({ session }) => session));
    // A pass from before the first failure says nothing about the defect.
    const onset = records.reduce(
      (first, record) => (isRepeated(record) ? Math.min(first, record.firstKeyCycle) : first),
      Infinity,
    );
    for (const [session, outcome] of this.memory.sessions.entries()) {
      if (onset < Infinity && this.lastRun[session] > 0 && this.lastRun[session] < onset) continue;
      // Once a carried MISR is corrupted, later comparisons fail whatever their own sessions do.
      if (outcome === 'failed' && settings.reference.scheme === 'parity') return;
      if (outcome === 'passed' || outcome === 'retried') {
        yield { ...this.ofSession('pass', session), bits: referenceBits(settings, session) };
      }
      if ((outcome === 'failed' || outcome === 'retried') && !recorded.has(session)) {
        yield {
          ...this.ofSession('failure', session),
          runs: outcome === 'failed' && !this.allPermanent ? Math.min(settings.attempts, 2) : 1,
        };
      }
    }
  }

  private ofSession(kind: ObservedSignature['kind'], session: number): ObservedSignature {
    return { ...passOf('fail-memory', rangeOfSession(this.plan.settings, session), this.misr.width), kind };
  }

  private ofSum(shares: Share[], signature: bigint, repeated: boolean): ObservedSignature {
    const { settings, signatures } = this.plan;
    const golden = shares.reduce(
      (sum, { session, factor }) => sum ^ this.misr.multiply(signatures[session], factor),
      0n,
    );
    const ranges = shares.map(({ session, factor }) => rangeOfSession(settings, session, factor));
    return {
      ...passOf('fail-memory', ranges[0], this.misr.width),
      kind: 'sum',
      ranges,
      syndrome: signature ^ golden,
      repeated,
    };
  }
}

/** The first of `observations` that together hold at most `budget` patterns. */
export function withinBudget(observations: Iterable<ObservedSignature>, budget: number): ObservedSignature[] {
  const taken: ObservedSignature[] = [];
  for (const observation of observations) {
    budget -= patternCountOf(observation);
    if (budget < 0) break;
    taken.push(observation);
  }
  return taken;
}

/** Turns a unit's memory into observations. A session that was not recorded gives none: it is no pass. */
export function readEvidence(plan: Plan, memory: UnitMemory): MemoryEvidence {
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

  const latestOnset = memory.records.reduce(
    (latest, record) =>
      isHard(record) || (record.classification === 'permanent' && reader.allPermanent)
        ? Math.max(latest, record.firstKeyCycle)
        : latest,
    0,
  );
  const informative = memory.records.filter((record) => reader.syndromeOf(record) !== 0n);
  const carried = memory.records.filter((record) => reader.syndromeOf(record) === 0n);
  const records = informative.filter((record) => !isSuperseded(record));
  const sums = memory.overflowSignatures
    .filter(({ sessions }) => sessions.length > 0)
    .map((sum) => reader.ofOverflow(sum));
  const earliest = memory.records.toSorted((a, b) => a.session - b.session).at(0);
  if (earliest && plan.settings.reference.scheme === 'parity') sums.push(reader.ofCarry(earliest));
  return {
    observations: [
      ...records.map((record) => reader.ofRecord(record)),
      ...carried.map((record): ObservedSignature => ({
        ...reader.ofRecord(record),
        kind: 'pass',
        repeated: false,
        survivor: false,
        record: undefined,
      })),
      ...withinBudget(
        sums.filter(({ syndrome }) => syndrome !== 0n),
        MOST_SUMMED_PATTERNS,
      ),
      ...withinBudget(reader.ofOutcomes(records), MOST_BACKGROUND_PATTERNS),
    ],
    carried,
    superseded: informative.filter(isSuperseded).map((record) => reader.ofRecord(record)),
    window: memory.window?.ranges.filter(({ keyCycle }) => keyCycle >= latestOnset) ?? [],
    hasRetried: memory.sessions.includes('retried') || memory.history.some(({ retried }) => retried > 0),
  };
}

export const wrongRecords = ({ observations }: MemoryEvidence): ObservedSignature[] =>
  observations.filter(({ kind }) => kind === 'record');
