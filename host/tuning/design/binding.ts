import { areaOf } from '../../../bist/plan/area.js';
import type { Progress } from '../../../bist/progress.js';
import type { Budgets } from './budgets.js';
import { DesignSearch, type Candidate } from './search.js';
import type { TestBuilder } from './test-builder.js';

/** Each budget: the others without it, and how much of it a design takes, given the area of the user's logic. */
const BUDGETS = {
  time: { lifted: { keyOnMs: Infinity, keyOffMs: 0 }, used: ({ row }) => row.expectedTimeMs },
  rom: { lifted: { romBytes: undefined }, used: ({ romBytes }) => romBytes },
  area: { lifted: { area: undefined }, used: ({ area }, designArea) => area / designArea },
  failMemory: { lifted: { failMemoryBytes: undefined }, used: ({ failMemoryBytes }) => failMemoryBytes },
  memory: { lifted: { totalBytes: undefined }, used: ({ row }) => row.totalBytes },
  falseRejects: { lifted: { falseRejectRate: 1 }, used: ({ row }) => row.falseRejectRate },
} satisfies Record<string, { lifted: Partial<Budgets>; used: (candidate: Candidate, designArea: number) => number }>;

export type BudgetName = keyof typeof BUDGETS;

/** A budget that stands between the best design and the target. */
export interface Binding {
  readonly budget: BudgetName;
  /** The best coverage without this budget, under all the others. */
  readonly coverageWithout: number;
  /** The least of it with which a design that was found reaches the target. Null if lifting it alone is not enough. */
  readonly needed: number | null;
}

/** A smaller gain in coverage may be the luck of other patterns. */
const LEAST_GAIN = 0.002;

export const bestCoverage = (candidates: readonly Candidate[]): number =>
  Math.max(0, ...candidates.map(({ coverage }) => coverage));

/** Searches again without each budget in turn. Those that let the coverage rise above `reached` bind, the tightest first. */
export function bindingBudgets(
  builder: TestBuilder,
  budgets: Budgets,
  reached: number,
  progress?: Progress,
): Binding[] {
  const isSet = (lifted: Partial<Budgets>): boolean =>
    Object.entries(lifted).some(([key, value]) => budgets[key as keyof Budgets] !== value);
  const names = (Object.keys(BUDGETS) as BudgetName[]).filter((name) => isSet(BUDGETS[name].lifted));
  const designArea = areaOf(builder.design).design;
  const bindings = names.map((budget, done) => {
    progress?.(done, names.length);
    const { lifted, used } = BUDGETS[budget];
    const found = new DesignSearch(builder, { ...budgets, ...lifted }).run();
    const amounts = found.filter(({ coverage }) => coverage >= budgets.coverage).map((one) => used(one, designArea));
    return { budget, coverageWithout: bestCoverage(found), needed: amounts.length > 0 ? Math.min(...amounts) : null };
  });
  progress?.(names.length, names.length);
  return bindings
    .filter(({ coverageWithout, needed }) => needed !== null || coverageWithout >= reached + LEAST_GAIN)
    .sort((a, b) => b.coverageWithout - a.coverageWithout);
}
