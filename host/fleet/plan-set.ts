import { readBytes } from '../../bist/input/read-file.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { checkDumpFitsPlan } from '../diagnosis/core/dump-check.js';
import { fingerprintOf, MAX_PLAN_BYTES, planFromBytes } from '../files/plan-file.js';
import { isFolder, PlanFolder } from '../files/plan-folder.js';
import type { PlanSource } from './diagnoser.js';

interface PlanFile {
  readonly file: string;
  readonly bytes: Buffer;
  readonly plan: Plan;
}

/** The plans that a fleet's units were flashed with, by fingerprint. Those in a folder are loaded when a dump needs them. */
export class PlanSet {
  private readonly plans = new Map<string, PlanFile>();
  private readonly folders: PlanFolder[] = [];

  constructor(paths: readonly string[]) {
    for (const path of paths) {
      if (isFolder(path)) this.folders.push(new PlanFolder(path));
      else this.add(path);
    }
  }

  readonly bytesOf: PlanSource = (fingerprint) => (this.plans.get(fingerprint) as PlanFile).bytes;

  /** Throws if there is none, or if the dump does not fit it. */
  planFor(dump: Dump, name: string): Plan {
    const found = this.plans.get(dump.identity.planFingerprint) ?? this.add(this.fileFor(dump, name));
    checkDumpFitsPlan(found.plan, dump, { dump: name, plan: found.file });
    return found.plan;
  }

  private add(file: string): PlanFile {
    const bytes = readBytes(file, MAX_PLAN_BYTES);
    const loaded = { file, bytes, plan: planFromBytes(file, bytes) };
    this.plans.set(fingerprintOf(loaded.plan), loaded);
    return loaded;
  }

  private fileFor(dump: Dump, name: string): string {
    const { planFingerprint } = dump.identity;
    const folder = this.folders.find((own) => own.find(planFingerprint) !== undefined) ?? this.folders.at(0);
    if (folder) return folder.fileFor(dump, name);
    throw new Error(`${name}: was recorded under plan ${planFingerprint}. Add that plan with another --plan.`);
  }
}
