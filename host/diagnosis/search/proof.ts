import type { Explanation } from '../evidence/explanation.js';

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
 * random n-bit error with probability 2^(k - n), so only the n - k bits that are left over prove anything.
 */
export function isRealAdvance(before: Explanation, after: Explanation, noUpsets: boolean): boolean {
  const [open, stillOpen] = [before.openSignatures(), new Set(after.openSignatures())];
  const explained = open.filter((observation) => !stillOpen.has(observation));
  if (explained.length < (noUpsets || explained.some(({ repeated }) => repeated) ? 1 : 2)) return false;
  const spare = explained.reduce(
    (bits, observation) => bits + observation.bits - (after.unknowns.get(observation) ?? 0),
    0,
  );
  return spare > bitsToChoose(explained.length, open.length) + MARGIN_BITS * Math.min(1, explained[0].bits / 32);
}
