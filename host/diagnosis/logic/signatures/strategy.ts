import { siteCount } from '../../../../bist/faults/site.js';
import { Random } from '../../../../bist/random.js';
import type { Member } from '../candidate.js';
import { SITE_KINDS } from '../fault-models.js';
import { TIE, type Review, type Strategy, type WiredBridge } from '../search.js';
import { Assessment } from './assessment.js';
import type { SignatureMultiplet } from './multiplet.js';
import { joinFaults, narrowSamples, widerPool, wideSamples } from './proposals.js';
import { screen } from './screening.js';
import { surprisalOf, type Surprisal } from './weights.js';
import { wireUp } from './wired-bridges.js';

/** Bits by which a multiplet must beat luck, for a signature of 32 bits or more. */
const MARGIN_BITS = 12;

/** The bits that it takes to say which `some` of `all` things are meant. */
function bitsToChoose(some: number, all: number): number {
  let bits = 0;
  for (let taken = 0; taken < Math.min(some, all - some); taken++) bits += Math.log2((all - taken) / (taken + 1));
  return bits;
}

/**
 * Whether `after` explains signatures that `before` did not, in a way that could not have come about by itself.
 *
 * One signature that did not repeat is not enough, since any upset would make one. And a system with k unknowns solves a
 * random n-bit error with probability 2^(k - n), so only the n - k bits that are left over prove anything. Where there may be
 * no defect at all, they must also pay for having tried every site.
 */
function isRealAdvance(before: SignatureMultiplet, after: SignatureMultiplet, noUpsets: boolean): boolean {
  const [open, stillOpen] = [before.openSignatures(), new Set(after.openSignatures())];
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
  multiplet.openObservations().filter(({ record }) => record).length;

/** A conditional patch may sit far from the exact defect whose mistakes it makes up for. */
function mergedPool(a: Member, b: Member): readonly number[] {
  const exact = [a, b].filter(({ rate }) => rate === undefined);
  return exact.length === 1 ? exact[0].pool : sharedStems(a, b);
}

/** A member keeps the stems that explain at least this share of what it does, to be scored again later. */
const SHARE_KEPT = 0.1;

/** How the search works on signatures. */
export class SignatureStrategy implements Strategy<SignatureMultiplet> {
  readonly namesConditionsAtOnce = false;

  /** With `noUpsets`, a signature that did not repeat is taken as seriously as one that did. */
  constructor(private readonly noUpsets = false) {}

  extend(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    return this.addFromAny(multiplet, narrowSamples);
  }

  extendWidely(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    return this.addUnderGuesses(multiplet) ?? this.addFromAny(multiplet, wideSamples) ?? this.addJoined(multiplet);
  }

  /** `base` is the multiplet with another guess at where its conditional defects acted. */
  extendWithin(
    multiplet: SignatureMultiplet,
    pool: readonly number[],
    base = multiplet,
  ): SignatureMultiplet | undefined {
    if (pool.length === 0) return undefined;
    const assessment = new Assessment(base, pool, this.surprisalIn(base));
    const best = assessment.plain().at(0);
    if (!best || best.gain <= 0) return undefined;
    const next = base.with([...base.members, { ...best, pool: assessment.promisingStems(SHARE_KEPT) }]);
    return isRealAdvance(multiplet, next, this.noUpsets) ? next : undefined;
  }

  review(rest: SignatureMultiplet, { pool }: Member, namesConditions: boolean): Review<SignatureMultiplet> {
    return new Assessment(rest, pool, this.surprisalIn(rest)).review(namesConditions);
  }

  merge(multiplet: SignatureMultiplet, one: Member, other: Member): SignatureMultiplet | undefined {
    const pool = mergedPool(one, other);
    if (pool.length === 0) return undefined;
    const rest = multiplet.without(one, other);
    const assessment = new Assessment(rest, pool, this.surprisalIn(rest));
    if (!assessment.couldExplain(openRecords(rest) - openRecords(multiplet))) return undefined;
    const { best } = assessment.review(true);
    return best && multiplet.with([...rest.members, best]);
  }

  /** Conditional defects that lie near each other can take one another's failures, and one may then be needless. */
  *reassign(multiplet: SignatureMultiplet): Generator<SignatureMultiplet> {
    const { members } = multiplet;
    const hasNeighbour = (member: Member): boolean =>
      members.some((other) => other !== member && sharedStems(member, other).length > 0);
    const neighbours = members.filter((member) => member.rate !== undefined && hasNeighbour(member));
    if (neighbours.length > 1) yield multiplet.afresh();
    for (const member of neighbours) {
      const rest = multiplet.with(members.filter((other) => other !== member));
      if (rest.unexplained <= multiplet.unexplained) yield rest;
    }
  }

  wireUp(
    multiplet: SignatureMultiplet,
    member: Member,
    reviewOf: (member: Member) => Review<SignatureMultiplet>,
  ): WiredBridge<SignatureMultiplet> | undefined {
    return wireUp(multiplet, member, reviewOf, this.surprisalIn(multiplet));
  }

  /** What is expected to be better is only scored if it explains less. */
  isBetter(next: SignatureMultiplet, current: SignatureMultiplet, expected: boolean): boolean {
    if (expected && next.open().length <= current.open().length) return true;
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
      if (next) return next;
    }
    return undefined;
  }

  /** A defect may show only while certain intermittent ones rest, or act. Guessing which gets that right often enough. */
  private addUnderGuesses(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    const { members, unexplained } = multiplet;
    if (unexplained < 2 || members.every(({ rate }) => rate === undefined)) return undefined;
    return this.addFromAny(multiplet, narrowSamples, multiplet.guessedAgain(new Random(unexplained)));
  }

  private addJoined(multiplet: SignatureMultiplet): SignatureMultiplet | undefined {
    const surprisal = this.surprisalIn(multiplet);
    for (const { singles, groups } of joinFaults(multiplet)) {
      const withSingle = this.extendWithin(multiplet, singles);
      if (withSingle) return withSingle;
      for (const faults of groups()) {
        const joined = multiplet.with([...multiplet.members, ...faults]);
        if (joined.score(surprisal) <= multiplet.score(surprisal)) continue;
        const widened = faults.map((fault) => ({ ...fault, pool: widerPool(joined, fault, surprisal) }));
        const next = multiplet.with([...multiplet.members, ...widened]);
        if (isRealAdvance(multiplet, next, this.noUpsets)) return next;
      }
    }
    return undefined;
  }

  private surprisalIn(multiplet: SignatureMultiplet): Surprisal {
    const all = multiplet.map.slots.map(({ observation }) => observation);
    return surprisalOf(multiplet.replay.plan, all, multiplet.openObservations(), this.noUpsets);
  }
}
