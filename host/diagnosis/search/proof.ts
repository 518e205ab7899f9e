import { siteCount } from '../../../bist/faults/site.js';
import type { Explanation } from '../evidence/explanation.js';
import { SITE_KINDS } from '../ranking/hypothesis.js';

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
