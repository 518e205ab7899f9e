import type { Plan } from '../../bist/stumps/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { withBlocks } from './casp/diagnose-blocks.js';
import { diagnose, type DiagnoseOptions } from './diagnose.js';
import type { Diagnosis } from './diagnosis.js';

/** Locates a unit's defects, and its blocks' slow modules, from nothing but its plan and its dump. */
export const diagnoseUnit = (plan: Plan, dump: Dump, options: DiagnoseOptions = {}): Diagnosis =>
  withBlocks(diagnose(plan, dump, options), plan, dump);
