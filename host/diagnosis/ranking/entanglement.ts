import type { Candidate } from './hypothesis.js';

// How often such defects are right, as measured with five defects in one cone of s5378 and s9234.
const RIGHT_IF_ENTANGLED = 0.75;
const RIGHT_IF_CATCH_ALL = 0.5;

/** Wrong in both directions under an unknown condition, which fits any defects that act through this net. */
const isCatchAll = ({ rate, behaviour }: Candidate): boolean =>
  rate !== undefined && (behaviour.kind === 'inverted' || behaviour.kind === 'slow');

/** A defect that acts at random, or as some other net says, can be made to fit failures that are not its own. */
const isPliable = ({ rate, behaviour }: Candidate): boolean => rate !== undefined || 'other' in behaviour;

/**
 * A defect's rivals are weighed with all the other defects held fixed. That misses the other ways of dividing the failures
 * among neighbours, of which there are many once one of them is pliable. Neighbours are defects with a rival stem in
 * common. Given each defect's rivals, best first, this is the chance that the division is right for one of them.
 */
export function certaintyAmong(all: readonly (readonly Candidate[])[], rivals: readonly Candidate[]): number {
  if (all.length > 1 && isCatchAll(rivals[0])) return RIGHT_IF_CATCH_ALL;
  const stems = new Set(rivals.map(({ stem }) => stem));
  const isEntangled = all.some(
    (others) =>
      others !== rivals && [rivals[0], others[0]].some(isPliable) && others.some(({ stem }) => stems.has(stem)),
  );
  return isEntangled ? RIGHT_IF_ENTANGLED : 1;
}
