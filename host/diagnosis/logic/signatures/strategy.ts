import { siteCount } from '../../../../bist/faults/site.js';
import { SITE_KINDS, type Choice } from '../candidate.js';
import { Assessment } from './assessment.js';
import type { Explanation } from './multiplet.js';
import type { Surprise } from './weights.js';

/** Bits by which an explanation must beat luck, for a signature of 32 bits or more. */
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
export function isRealAdvance(before: Explanation, after: Explanation, noUpsets: boolean): boolean {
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

// Other explanations to try where two chosen defects lie so near that the same stems could explain either's failures.

const sharedStems = (a: Choice, b: Choice): number[] => a.pool.filter((stem) => b.pool.includes(stem));

const openRecords = (explanation: Explanation): number =>
  explanation.openObservations().filter(({ record }) => record).length;

/** Conditional defects can take one another's failures, and one of them may then be needless. */
export function* reassignments(explanation: Explanation): Generator<Explanation> {
  const { choices } = explanation;
  const isEntangled = (choice: Choice): boolean =>
    choices.some((other) => other !== choice && sharedStems(choice, other).length > 0);
  const entangled = choices.filter((choice) => choice.rate !== undefined && isEntangled(choice));
  if (entangled.length > 1) yield explanation.afresh();
  for (const choice of entangled) {
    const rest = explanation.with(choices.filter((other) => other !== choice));
    if (rest.openSignatures().length <= explanation.openSignatures().length) yield rest;
  }
}

/** A conditional patch may sit far from the exact defect whose mistakes it makes up for. */
function mergedPool(a: Choice, b: Choice): readonly number[] {
  const exact = [a, b].filter(({ rate }) => rate === undefined);
  return exact.length === 1 ? exact[0].pool : sharedStems(a, b);
}

/** One defect that is nearly right, and a second that patches it up, may both give way to one that is right. */
export function* mergers(
  explanation: Explanation,
  surpriseIn: (rest: Explanation) => Surprise,
): Generator<Explanation> {
  for (const [place, choice] of explanation.choices.entries()) {
    for (const partner of explanation.choices.slice(place + 1)) {
      const pool = mergedPool(choice, partner);
      if (pool.length === 0) continue;
      const rest = explanation.without(choice, partner);
      const assessment = new Assessment(rest, pool, surpriseIn(rest));
      if (!assessment.couldExplain(openRecords(rest) - openRecords(explanation))) continue;
      const best = assessment.review(true).ranking.at(0);
      if (best) yield explanation.with([...rest.choices, { ...best, pool }]);
    }
  }
}
