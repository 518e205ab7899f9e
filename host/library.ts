import { guardPagesMayNotFit } from '../bist/address-space.js';
import type { Plan } from '../bist/plan/plan.js';
import type { Dump } from '../proto/unit-memory.js';
import type { Method } from './diagnosis/core/result.js';
import { diagnose as diagnoseDump } from './diagnosis/diagnose.js';
import { diagnoseInOwnProcess } from './library-process.js';
import { withCoverageGaps, type DiagnosisResult } from './report/diagnosis-result.js';

export interface DiagnoseOptions {
  /** As for `bisd diagnose --method`. The default is `likelihood`. */
  readonly method?: Method;
  /** The default is 1. */
  readonly threads?: number;
}

/** Gives what `bisd diagnose --json` prints when no unit is connected. */
export async function diagnose(
  plan: Plan,
  dump: Dump,
  { method, threads }: DiagnoseOptions = {},
): Promise<DiagnosisResult> {
  const locate = guardPagesMayNotFit() ? diagnoseInOwnProcess : diagnoseDump;
  return withCoverageGaps(await locate(plan, dump, { method, threads }), plan);
}
