import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { isAmong, MEMORY_METHODS, METHODS, RETEST_METHODS, type Diagnosis, type Method } from './core/result.js';
import { checkDumpFitsPlan, diagnose, includingBlocks } from './diagnose.js';
import type { RetestOptions } from './methods.js';

export interface DumpOptions extends Omit<RetestOptions, 'method'> {
  readonly method?: Method;
  /** What an error calls the dump. */
  readonly file?: string;
}

/** Whether the method has nothing to go on in this dump. */
export const lacksRetest = (dump: Dump, method: Method): boolean =>
  !dump.retests && !isAmong(MEMORY_METHODS, method) && method !== 'cell-internal';

async function diagnoseWithoutBlocks(plan: Plan, dump: Dump, options: DumpOptions): Promise<Diagnosis> {
  const { method = 'likelihood', file = 'the dump' } = options;
  if (!METHODS.includes(method))
    throw new RangeError(`there is no method ${method}. The methods are ${METHODS.join(', ')}.`);
  if (lacksRetest(dump, method)) throw new RangeError(`the method ${method} needs a dump that holds a retest`);
  checkDumpFitsPlan(plan, dump);
  if (dump.retests && isAmong(RETEST_METHODS, method)) {
    const { repeatRetest } = await import('./retest-unit.js');
    const { retestsOf } = await import('./core/stored-retests.js');
    return repeatRetest(plan, dump, retestsOf(file, dump, plan), { ...options, method });
  }
  if (isAmong(MEMORY_METHODS, method)) return diagnose(plan, dump, { ...options, method });
  const { diagnoseCellInMemory } = await import('./logic/cells/locate.js');
  return diagnoseCellInMemory(plan, dump, options.partitioning, options.threads);
}

/** All that a dump tells without its unit: from the retest that it holds or else its fail memory, and from its blocks. */
export async function diagnoseDump(plan: Plan, dump: Dump, options: DumpOptions = {}): Promise<Diagnosis> {
  return includingBlocks(await diagnoseWithoutBlocks(plan, dump, options), plan, dump);
}
