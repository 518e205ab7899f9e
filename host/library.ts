import { guardPagesMayNotFit } from '../bist/address-space.js';
import type { Plan } from '../bist/plan/plan.js';
import type { Dump } from '../proto/unit-memory.js';
import type { Diagnosis, Method } from './diagnosis/core/result.js';
import { diagnose as diagnoseDump } from './diagnosis/diagnose.js';
import { diagnoseInOwnProcess } from './library-process.js';

export interface DiagnoseOptions {
  /** As for `bisd diagnose --method`. The default is `likelihood`. */
  readonly method?: Method;
  /** The default is 1. */
  readonly threads?: number;
}

/** Gives what `bisd diagnose --json` prints when no unit is connected. */
export const diagnose = (plan: Plan, dump: Dump, { method, threads }: DiagnoseOptions = {}): Promise<Diagnosis> =>
  (guardPagesMayNotFit() ? diagnoseInOwnProcess : diagnoseDump)(plan, dump, { method, threads });
