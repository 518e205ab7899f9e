import { DEFECT_KINDS } from '../../../../bist/faults/defect.js';
import { siteCount } from '../../../../bist/faults/site.js';
import { Random } from '../../../../bist/random.js';
import type { TimeLimit } from '../../core/time-limit.js';
import { areNeighbours, byGain, type Member } from '../candidate.js';
import { SITE_KINDS } from '../fault-models.js';
import { MARGIN } from '../ranking.js';
import { TIE, type Review, type Strategy, type WiredBridge } from '../search.js';
import { SignatureAssessment } from './assessment.js';
import type { SignatureMultiplet } from './multiplet.js';
import { opensAt, OpenSearch } from './opens.js';
import { joinFaults, narrowSamples, widerPool, wideSamples } from './proposals.js';
import { screen } from './screening.js';
import { splitsOf } from './splitting.js';
import { surprisalOf, type Surprisal } from './weights.js';
import { tryWiredBridge } from './wired-bridges.js';

/** Bits by which a multiplet must beat aliasing, for a signature of 32 bits or more. */
const MARGIN_BITS = 12;

/** The bits that it takes to say which `some` of `all` things are meant. */
function bitsToChoose(some: number, all: number): number {
  let bits = 0;
  for (let taken = 0; taken < Math.min(some, all - some); taken++) bits += Math.log2((all - taken) / (taken + 1));
  return bits;
}

/**
 * Whether `after` explains signatures that `before` did not, in a way that neither upsets nor aliasing account for.
 *
 * One signature that did not repeat is not enough, since any upset would make one. And a system with k unknowns solves
 * a random n-bit syndrome with probability 2^(k - n), so only the n - k bits that are left over prove anything. Where
 * there may be no defect at all, those bits must also make up for having tried every site.
 */
function isSignificant(before: SignatureMultiplet, after: SignatureMultiplet, noUpsets: boolean): boolean {
  const [open, stillOpen] = [before.unexplainedSignatures(), new Set(after.unexplainedSignatures())];
  const explained = open.filter((observation) => !stillOpen.has(observation));
  const isSurelyDefect = noUpsets || explained.some(({ repeated }) => repeated);
  if (explained.length < (isSurelyDefect ? 1 : 2)) return false;
  const spare = explained.reduce(
    (bits, observation) => bits + observation.bits - (after.unknowns.get(observation) ?? 0),
    0,
  );
  const search = isSurelyDefect ? 0 : Math.log2(SITE_KINDS.length * siteCount(before.replay.plan.circuit));
  return (
    spare > bitsToChoose(explained.length, open.length) + search + MARGIN_BITS * Math.min(1, explained[0].bits / 32)
  );
}

const sharedStems = (a: Member, b: Member): number[] => a.pool.filter((stem) => b.pool.includes(stem));

const openRecords = (multiplet: SignatureMultiplet): number =>
  multiplet.unexplainedObservations().filter(({ kind }) => kind === 'record').length;

/**
 * The stems at which one fault could replace two. A conditional fault may lie far from the exact one that it corrects.
 */
function mergedPool(a: Member, b: Member): readonly number[] {
  const exact = [a, b].filter(({ rate }) => rate === undefined);
  return exact.length === 1 ? exact[0].pool : sharedStems(a, b);
}

/** A member keeps the stems that explain at least this share of what it does, to be scored again later. */
const SHARE_KEPT = 0.1;

export interface Assumptions {
  /** A signature that did not repeat is taken as seriously as one that did. */
  readonly noUpsets?: boolean;
  /** Only stuck-at and transition faults that always act are tried. */
  readonly onlyExact?: boolean;
}

/** How the search works on signatures. */
export class SignatureStrategy implements Strategy<SignatureMultiplet> {
  readonly namesConditionsAtOnce = false;
  private readonly opens: OpenSearch;

  constructor(
    readonly timeLimit: TimeLimit,
    private readonly assumes: Assumptions = {},
    /** The groups of members that a split has been tried on. */
    private readonly splitGroups = new Set<string>(),
  ) {
    this.opens = new OpenSearch(timeLimit);
  }

  assuming(assumes: Assumptions): SignatureStrategy {
    return new SignatureStrategy(this.timeLimit, assumes, this.splitGroups);
  }

  extend(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    return this.addFromAny(multiplet, narrowSamples);
  }

  extendWidely(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    return this.addUnderGuesses(multiplet) ?? this.addFromAny(multiplet, wideSamples) ?? this.addJoined(multiplet);
  }

  /** `base` is the multiplet with another guess at where its conditional defects were active. */
  extendWithin(
    multiplet: SignatureMultiplet,
    pool: readonly number[],
    base = multiplet,
  ): SignatureMultiplet | undefined {
    if (pool.length === 0) return undefined;
    const assessment = this.assess(base, pool);
    const best = assessment.singleSite().at(0);

    if (!best || best.gain <= 0) return undefined;
    const next = base.with([...base.members, { ...best, pool: assessment.promisingStems(SHARE_KEPT) }]);
    return isSignificant(multiplet, next, this.assumes.noUpsets ?? false) ? next : undefined;
  }

  review(rest: SignatureMultiplet, { pool, cuts = [] }: Member, namesConditions: boolean): Review<SignatureMultiplet> {
    const review = this.assess(rest, pool).review(namesConditions && !this.assumes.onlyExact);
    const opens = cuts.flatMap((cut) => opensAt(rest, cut, this.surprisalIn(rest)));
    if (opens.length === 0) return review;
    const all = [...opens, ...review.ranking].sort(byGain);
    return {
      ...review,
      rivals: all[0] === review.ranking[0] ? review.rivals : undefined,
      ranking: all.filter(({ gain }) => gain >= all[0].gain - MARGIN),
      best: { ...all[0], pool, cuts },
    };
  }

  merge(multiplet: SignatureMultiplet, one: Member, other: Member): SignatureMultiplet | undefined {
    const pool = mergedPool(one, other);
    if (pool.length === 0) return undefined;
    const rest = multiplet.without(one, other);
    const assessment = this.assess(rest, pool);
    if (!assessment.couldExplain(openRecords(rest) - openRecords(multiplet))) return undefined;
    const { best } = assessment.review(!this.assumes.onlyExact);
    return best && multiplet.with([...rest.members, best]);
  }

  /** Conditional defects that lie near each other can take one another's failures, and one may then be needless. */
  *reassign(multiplet: SignatureMultiplet): Generator<SignatureMultiplet> {
    const { members } = multiplet;
    const hasNeighbour = (member: Member): boolean =>
      members.some((other) => other !== member && areNeighbours(member, other));
    const neighbours = members.filter((member) => member.rate !== undefined && hasNeighbour(member));
    if (neighbours.length > 1) yield multiplet.afresh();
    for (const member of neighbours) {
      const rest = multiplet.with(members.filter((other) => other !== member));
      if (rest.unexplained <= multiplet.unexplained) yield rest;
    }
  }

  /** A hard fault at one site stands for no others. Any other member may, alone or together with its neighbours. */
  *split(multiplet: SignatureMultiplet): Generator<SignatureMultiplet> {
    const { members } = multiplet;
    const doubtful = members.filter(
      ({ rate, behaviour }) =>
        rate !== undefined || (members.length > 1 && DEFECT_KINDS[behaviour.kind].operands !== 'site'),
    );
    const near = doubtful.map((one) => members.filter((other) => other === one || areNeighbours(one, other)));
    for (const group of [...near, ...doubtful.map((one) => [one])]) {
      const key = JSON.stringify(group.map(({ behaviour }) => behaviour));
      if (this.splitGroups.has(key)) continue;
      this.splitGroups.add(key);
      yield* splitsOf(multiplet, group);
    }
  }

  tryWiredBridge(
    multiplet: SignatureMultiplet,
    member: Member,
    reviewOf: (member: Member) => Review<SignatureMultiplet>,
  ): WiredBridge<SignatureMultiplet> | undefined {
    return tryWiredBridge(multiplet, member, reviewOf, this.surprisalIn(multiplet));
  }

  tryOpen(
    multiplet: SignatureMultiplet,
    reviewOf: (member: Member) => Review<SignatureMultiplet>,
    isThorough: boolean,
  ): SignatureMultiplet | undefined {
    const next = this.assumes.onlyExact
      ? undefined
      : this.opens.find(multiplet, reviewOf, this.surprisalIn(multiplet), isThorough);
    const isAdded = next !== undefined && next.members.length > multiplet.members.length;
    return isAdded && !isSignificant(multiplet, next, this.assumes.noUpsets ?? false) ? undefined : next;
  }

  /** What is expected to be better is only scored if it explains less, or if conditional defects share its failures. */
  isBetter(next: SignatureMultiplet, current: SignatureMultiplet, expected: boolean): boolean {
    const isShared = current.conditionalGroups().some(({ length }) => length > 1);
    if (expected && !isShared && next.unexplainedSlots().length <= current.unexplainedSlots().length) return true;
    const surprisal = this.surprisalIn(current);
    return next.score(surprisal) > current.score(surprisal) + TIE;
  }

  private addFromAny(
    multiplet: SignatureMultiplet,
    samplesOf: (base: SignatureMultiplet) => number[][],
    base = multiplet,
  ): SignatureMultiplet | undefined {
    for (const sample of samplesOf(base)) {
      const pool = screen(base.replay, base.restrictedTo(sample), this.surprisalIn(base));
      const next = this.extendWithin(multiplet, pool, base);
      if (next ?? this.timeLimit.isOver()) return next;
    }
    return undefined;
  }

  /**
   * A defect may be observable only while certain intermittent ones are active, or are not. A guess is right often
   * enough.
   */
  private addUnderGuesses(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    const { members, unexplained } = multiplet;
    if (unexplained < 2 || members.every(({ rate }) => rate === undefined)) return undefined;
    return this.addFromAny(multiplet, narrowSamples, multiplet.guessedAgain(new Random(unexplained)));
  }

  private addJoined(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    const surprisal = this.surprisalIn(multiplet);
    for (const { singles, groups } of joinFaults(multiplet)) {
      const withSingle = this.extendWithin(multiplet, singles);
      if (withSingle ?? this.timeLimit.isOver()) return withSingle;
      for (const faults of groups()) {
        const joined = multiplet.with([...multiplet.members, ...faults]);
        if (joined.score(surprisal) <= multiplet.score(surprisal)) continue;
        const widened = faults.map((fault) => ({ ...fault, pool: widerPool(joined, fault, surprisal) }));
        const next = multiplet.with([...multiplet.members, ...widened]);
        if (isSignificant(multiplet, next, this.assumes.noUpsets ?? false)) return next;
      }
    }
    return undefined;
  }

  private assess(rest: SignatureMultiplet, pool: readonly number[]): SignatureAssessment {
    return new SignatureAssessment(rest, pool, this.surprisalIn(rest), this.assumes.onlyExact);
  }

  private surprisalIn(multiplet: SignatureMultiplet): Surprisal {
    return surprisalOf(
      multiplet.replay.plan,
      multiplet.map.observations,
      multiplet.unexplainedObservations(),
      this.assumes.noUpsets ?? false,
    );
  }
}
