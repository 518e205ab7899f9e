import type { Explanation } from '../evidence/explanation.js';
import { Assessment } from '../ranking/assessment.js';
import type { Choice } from '../ranking/hypothesis.js';
import type { Surprise } from '../ranking/surprise.js';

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
