// A tester applies only a few patterns of a masked test to a chip whose flush has failed. These are its ways to pick
// them.
import { makeMaskedTests, type MaskedPattern } from '../../bist/atpg/masks/masked-test.js';
import { creditOf } from '../../bist/atpg/masks/subset-weights.js';
import { derived } from '../../bist/derived.js';
import type { Plan } from '../../bist/plan/plan.js';
import { compactorOf, type Compactor } from '../../bist/scan/compactor.js';
import { bitAt } from '../../bist/stumps/scan-streams.js';

const APPLIED_SHARE = 0.2;

/** Given the chains that failed the flush. */
export type MaskedTester = (failing: readonly number[]) => readonly MaskedPattern[];

export type PatternChoice = (
  test: readonly MaskedPattern[],
  failing: readonly number[],
  count: number,
) => MaskedPattern[];

const observedBy = ({ mask }: MaskedPattern, failing: readonly number[]): number[] =>
  failing.filter((chain) => bitAt(mask, chain));

export const fromTheTop: PatternChoice = (test, _failing, count) => test.slice(0, count);

/** T1 goes in order, and skips a pattern that observes no failing chain, or more than two. */
export const skipping: PatternChoice = (test, failing, count) =>
  test.filter((pattern) => creditOf(observedBy(pattern, failing).length) > 0).slice(0, count);

/** T2 takes the best of the whole test, one by one. A chain counts for less the more it has been seen. */
export const bestFirst: PatternChoice = (test, failing, count) => {
  const earned = new Map(failing.map((chain) => [chain, 0]));
  const left = test.map((pattern) => ({ pattern, observed: observedBy(pattern, failing) }));
  const gainOf = ({ observed }: (typeof left)[number]): number =>
    observed.reduce((sum, chain) => sum + creditOf(observed.length) / (1 + (earned.get(chain) ?? 0)), 0);
  return Array.from({ length: Math.min(count, test.length) }, () => {
    const gains = left.map(gainOf);
    const [{ pattern, observed }] = left.splice(gains.indexOf(gains.reduce((a, b) => Math.max(a, b))), 1);
    for (const chain of observed) earned.set(chain, (earned.get(chain) ?? 0) + creditOf(observed.length));
    return pattern;
  });
};

export const maskedTesterOf =
  (test: readonly MaskedPattern[], choose: PatternChoice): MaskedTester =>
  (failing) =>
    choose(test, failing, Math.ceil(APPLIED_SHARE * test.length));

/** For a plan with a compactor. */
export const publishedTester = derived((plan: Plan): MaskedTester =>
  maskedTesterOf(makeMaskedTests(plan.circuit, compactorOf(plan) as Compactor).diagnostic.patterns, bestFirst),
);
