import { areaOf } from '../../../bist/plan/area.js';
import type { Progress } from '../../../bist/progress.js';
import { wholeTestSlotMs } from '../slot-model.js';
import { subjectOfHardware } from '../subject.js';
import { limitsTime, type Budgets } from './budgets.js';
import { DesignSearch, type Candidate } from './search.js';
import type { TestBuilder } from './test-builder.js';

/** More than any test takes. Unlike no limit at all, it makes the search try the many chains that save time. */
const AMPLE_MS = 1e9;

/** Each budget: the others without it, and the least of it that admits a design. */
const BUDGETS = {
  time: {
    lifted: { keyOnMs: AMPLE_MS, keyOffMs: 0 },
    used: ({ settings, test: { stumps } }, { upsetRate }) =>
      wholeTestSlotMs(settings, subjectOfHardware({ settings, stumps }, upsetRate)),
  },
  rom: { lifted: { romBytes: undefined }, used: ({ romBytes }) => romBytes },
  area: { lifted: { area: undefined }, used: ({ area, test }) => area / areaOf(test.circuit).design },
  failMemory: { lifted: { failMemoryBytes: undefined }, used: ({ failMemoryBytes }) => failMemoryBytes },
  memory: { lifted: { totalBytes: undefined }, used: ({ row }) => row.totalBytes },
  falseRejects: { lifted: { falseRejectRate: 1 }, used: ({ row }) => row.falseRejectRate },
} satisfies Record<string, { lifted: Partial<Budgets>; used: (candidate: Candidate, budgets: Budgets) => number }>;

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
  const isSet = (name: BudgetName): boolean =>
    name === 'time'
      ? limitsTime(budgets)
      : Object.entries(BUDGETS[name].lifted).some(([key, value]) => budgets[key as keyof Budgets] !== value);
  const names = (Object.keys(BUDGETS) as BudgetName[]).filter(isSet);
  const bindings = names.map((budget, done) => {
    progress?.(done, names.length);
    const { lifted, used } = BUDGETS[budget];
    const found = new DesignSearch(builder, { ...budgets, ...lifted }).run();
    const amounts = found.filter(({ coverage }) => coverage >= budgets.coverage).map((one) => used(one, budgets));
    return { budget, coverageWithout: bestCoverage(found), needed: amounts.length > 0 ? Math.min(...amounts) : null };
  });
  progress?.(names.length, names.length);
  return bindings
    .filter(({ coverageWithout, needed }) => needed !== null || coverageWithout >= reached + LEAST_GAIN)
    .sort((a, b) => b.coverageWithout - a.coverageWithout);
}
