import { readBytes } from '../../bist/input/read-file.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { checkDumpFitsPlan } from '../diagnosis/core/dump-check.js';
import { fingerprintOf, MAX_PLAN_BYTES, planFromBytes } from '../files/plan-file.js';
import type { PlanSource } from './diagnoser.js';

interface PlanFile {
  readonly file: string;
  readonly bytes: Buffer;
  readonly plan: Plan;
}

/** The plans that a fleet's units were flashed with, by fingerprint. */
export class PlanSet {
  private readonly plans = new Map<string, PlanFile>();

  constructor(files: readonly string[]) {
    for (const file of files) {
      const bytes = readBytes(file, MAX_PLAN_BYTES);
      const plan = planFromBytes(file, bytes);
      this.plans.set(fingerprintOf(plan), { file, bytes, plan });
    }
  }

  readonly bytesOf: PlanSource = (fingerprint) => (this.plans.get(fingerprint) as PlanFile).bytes;

  /** Throws if there is none, or if the dump does not fit it. */
  planFor(dump: Dump, name: string): Plan {
    const { planFingerprint } = dump.identity;
    const found = this.plans.get(planFingerprint);
    if (!found)
      throw new Error(`${name}: was recorded under plan ${planFingerprint}. Add that plan with another --plan.`);
    checkDumpFitsPlan(found.plan, dump, { dump: name, plan: found.file });
    return found.plan;
  }
}
