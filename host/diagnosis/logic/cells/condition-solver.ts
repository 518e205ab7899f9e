// A small DPLL solver, which finds the input conditions under which a cell's output must have been wrong.

/** Twice the number of a condition, plus one if the cell is wrong under it. */
export type ConditionLiteral = number;

/** Literals that cannot all hold. */
export type ConditionConflict = readonly ConditionLiteral[];
type Conflicts = readonly ConditionConflict[];

interface Solution {
  readonly failing: readonly number[];
  /** The conditions under which the cell is proven to be right. The rest were not seen, or make no difference. */
  readonly passing: readonly number[];
}

/** The conditions of a true defect follow almost without a guess, so a search this long is on the wrong cell. */
const MOST_GUESSES = 2000;

const negated = (literal: ConditionLiteral): ConditionLiteral => literal ^ 1;

/**
 * Unit propagation. Adds the implied literals to `held`, and returns the conflicts that remain open, or nothing if one
 * has come true.
 */
function propagate(conflicts: Conflicts, held: Set<ConditionLiteral>): Conflicts | undefined {
  for (let before = -1; held.size > before;) {
    before = held.size;
    const left: ConditionConflict[] = [];
    for (const conflict of conflicts) {
      if (conflict.some((literal) => held.has(negated(literal)))) continue;
      const open = conflict.filter((literal) => !held.has(literal));
      if (open.length === 0) return undefined;
      if (open.length === 1) held.add(negated(open[0]));
      else left.push(open);
    }
    conflicts = left;
  }
  return conflicts;
}

/** The commonest literal in the conflicts that would come true if every open condition passed. */
function commonestLiteral(conflicts: Conflicts): ConditionLiteral | undefined {
  const counts = new Map<ConditionLiteral, number>();
  for (const literal of conflicts.filter((conflict) => conflict.every((literal) => literal % 2 === 0)).flat())
    counts.set(literal, (counts.get(literal) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).at(0)?.[0];
}

/** Finds a small set of failing conditions that avoids every conflict, if there is any. */
export function solveConditions(conflicts: Conflicts): Solution | undefined {
  let guesses = 0;
  function search(open: Conflicts, held: Set<ConditionLiteral>): Set<ConditionLiteral> | undefined {
    const left = propagate(open, held);
    if (!left || guesses++ > MOST_GUESSES) return undefined;
    const literal = commonestLiteral(left);
    if (literal === undefined) return held;
    return search(left, new Set(held).add(negated(literal))) ?? search(left, new Set(held).add(literal));
  }

  const proven = new Set<ConditionLiteral>();
  const left = propagate(conflicts, proven);
  const chosen = left && search(left, new Set(proven));
  if (!chosen) return undefined;
  for (const literal of new Set(left.flat()))
    if (literal % 2 === 1 && !chosen.has(literal) && !propagate(left, new Set([literal]))) proven.add(negated(literal));
  const conditionsOf = (literals: Set<ConditionLiteral>, fails: number): number[] =>
    [...literals].flatMap((literal) => (literal % 2 === fails ? [literal >> 1] : [])).sort((a, b) => a - b);
  return { failing: conditionsOf(chosen, 1), passing: conditionsOf(proven, 0) };
}
