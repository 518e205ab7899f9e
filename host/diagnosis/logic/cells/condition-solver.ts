/** Twice the number of a condition, plus one if the cell is wrong under it. */
export type Claim = number;

/** Claims that cannot all hold. */
export type Conflict = readonly Claim[];

export interface Solution {
  readonly failing: readonly number[];
  /** Those under which the cell is proven to be right. The rest were not seen, or make no difference. */
  readonly passing: readonly number[];
}

/** A true defect's conditions follow almost without a guess. A search this long is on a cell that is not the one. */
const MOST_GUESSES = 2000;

const opposite = (claim: Claim): Claim => claim ^ 1;

/** Adds the claims that follow to `held`, and returns what is left of the conflicts. Nothing, if one has come true. */
function propagate(conflicts: readonly Conflict[], held: Set<Claim>): readonly Conflict[] | undefined {
  for (let before = -1; held.size > before;) {
    before = held.size;
    const left: Conflict[] = [];
    for (const conflict of conflicts) {
      if (conflict.some((claim) => held.has(opposite(claim)))) continue;
      const open = conflict.filter((claim) => !held.has(claim));
      if (open.length === 0) return undefined;
      if (open.length === 1) held.add(opposite(open[0]));
      else left.push(open);
    }
    conflicts = left;
  }
  return conflicts;
}

/** Of the conflicts that would come true if every open condition passed, the claim that is in the most. */
function mostDoubtful(conflicts: readonly Conflict[]): Claim | undefined {
  const counts = new Map<Claim, number>();
  for (const claim of conflicts.filter((conflict) => conflict.every((claim) => claim % 2 === 0)).flat())
    counts.set(claim, (counts.get(claim) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).at(0)?.[0];
}

/** Finds a small set of failing conditions that avoids every conflict, if there is any. */
export function solveConditions(conflicts: readonly Conflict[]): Solution | undefined {
  let guesses = 0;
  function search(open: readonly Conflict[], held: Set<Claim>): Set<Claim> | undefined {
    const left = propagate(open, held);
    if (!left || guesses++ > MOST_GUESSES) return undefined;
    const claim = mostDoubtful(left);
    if (claim === undefined) return held;
    return search(left, new Set(held).add(opposite(claim))) ?? search(left, new Set(held).add(claim));
  }

  const proven = new Set<Claim>();
  const left = propagate(conflicts, proven);
  const chosen = left && search(left, new Set(proven));
  if (!chosen) return undefined;
  for (const claim of new Set(left.flat()))
    if (claim % 2 === 1 && !chosen.has(claim) && !propagate(left, new Set([claim]))) proven.add(opposite(claim));
  const conditionsOf = (claims: Set<Claim>, fails: number): number[] =>
    [...claims].flatMap((claim) => (claim % 2 === fails ? [claim >> 1] : [])).sort((a, b) => a - b);
  return { failing: conditionsOf(chosen, 1), passing: conditionsOf(proven, 0) };
}
