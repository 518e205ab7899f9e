import type { Plan } from '../../bist/stumps/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { withBlocks } from './casp/diagnose-blocks.js';
import { diagnose, type DiagnoseOptions } from './diagnose.js';
import { MEMORY_METHODS, type Diagnosis } from './diagnosis.js';

/** Locates a unit's defects, and its blocks' slow modules, from nothing but its plan and its dump. */
export function diagnoseUnit(plan: Plan, dump: Dump, options: DiagnoseOptions = {}): Diagnosis {
  const { method = 'likelihood' } = options;
  if (!MEMORY_METHODS.includes(method))
    throw new RangeError(`the library has no method ${method}. Its methods are ${MEMORY_METHODS.join(', ')}.`);
  return withBlocks(diagnose(plan, dump, options), plan, dump);
}
