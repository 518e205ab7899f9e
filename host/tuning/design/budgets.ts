import type { PlanSettings, Reference } from '../../../bist/stumps/settings.js';
import type { TestPointAmount, TestPointChoices } from '../../../bist/testability/choices.js';

/** What an integrator can afford, and what the test must reach. A budget that is left out is unlimited. */
export interface Budgets {
  /** Of the collapsed stuck-at faults. */
  readonly coverage: number;
  /** All that a slot may take, its flushes included. 0 means no test in that slot. */
  readonly keyOnMs: number;
  readonly keyOffMs: number;
  /** In which a whole test must end, with the retries that upsets cause. */
  readonly keyCycles: number;
  /** The golden signatures and the seeds. */
  readonly romBytes?: number;
  /** The fail memory and the signature window. */
  readonly failMemoryBytes?: number;
  /** All that the unit keeps. */
  readonly totalBytes?: number;
  /** As a share of the design's own: of the test points, the gates that each chain needs, and a wider PRPG. */
  readonly area?: number;
  /** Upsets a millisecond that reach the signature, and how often they may make a fault-free chip fail a test. */
  readonly upsetRate: number;
  readonly falseRejectRate: number;
}

export const DEFAULT_BUDGETS = { coverage: 0.9, keyCycles: 1, falseRejectRate: 1e-4 } as const;

export const limitsTime = ({ keyOnMs, keyOffMs }: Budgets): boolean => keyOnMs + keyOffMs < Infinity;

/** Fills in what was left out. A key-off budget alone means no test at key-on. Throws a RangeError if no slot has time. */
export function withDefaultBudgets(given: Partial<Budgets> & Pick<Budgets, 'upsetRate'>): Budgets {
  const { keyOffMs = 0, keyOnMs = keyOffMs > 0 ? 0 : Infinity } = given;
  if (keyOnMs + keyOffMs === 0) throw new RangeError('the key-on or the key-off test needs a time budget above zero');
  return {
    ...given,
    keyOnMs,
    keyOffMs,
    coverage: given.coverage ?? DEFAULT_BUDGETS.coverage,
    keyCycles: given.keyCycles ?? DEFAULT_BUDGETS.keyCycles,
    falseRejectRate: given.falseRejectRate ?? DEFAULT_BUDGETS.falseRejectRate,
  };
}

/** Where the search may look. An axis that is left out gets the usual steps. */
export interface SearchSpace extends Omit<TestPointChoices, 'amount'> {
  readonly testPoints?: readonly TestPointAmount[];
  readonly chains?: readonly number[];
  readonly sessionLengths?: readonly number[];
  readonly attempts?: readonly number[];
  readonly references?: readonly Reference[];
  /** Settings that the search keeps as they are. */
  readonly fixed?: Partial<
    Pick<PlanSettings, 'clockHz' | 'misrWidth' | 'failMemory' | 'windowPatterns' | 'policy' | 'rule'>
  >;
}
