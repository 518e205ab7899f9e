/** The steps of a visit, which `bisd check` and the workshop's page share. The dump is safe before anything can fail. */
import type { Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { sealImage } from '../../proto/dump-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { checkDumpFitsPlan } from '../diagnosis/core/dump-check.js';
import type { Diagnosis } from '../diagnosis/core/result.js';
import { diagnose, type DiagnoseOptions } from '../diagnosis/diagnose.js';
import { readDump } from '../files/dump-file.js';
import { fingerprintOf, readPlan } from '../files/plan-file.js';
import { MissingPlanError, planFileFor } from '../files/plan-folder.js';
import { writeAtomically } from '../files/write-atomically.js';
import type { LinkClient } from '../link/link-client.js';
import { LinkError } from '../link/link-error.js';
import { pull } from '../link/pull.js';
import { headlineOf } from '../report/common/findings.js';
import type { Visit, VisitFolder } from './visit-folder.js';
import type { VisitNotes } from './visit-notes.js';

export interface Located {
  readonly diagnosis: Diagnosis;
  /** Why the diagnosis rests on less than was asked for. */
  readonly failure?: Error;
}

export interface ExamineOptions extends Pick<DiagnoseOptions, 'threads' | 'timeLimitMs' | 'progress'> {
  /** A plan, or a folder of plans. */
  readonly plans: string;
  /** Diagnoses with the connected unit, and adds its answers to the dump's file. */
  readonly retest?: (file: string, plan: Plan, dump: Dump) => Promise<Located>;
  /** Called when only the report is left to write. */
  readonly onDiagnosed?: () => void;
}

export interface Examination extends Located {
  readonly visit: Visit;
  readonly plan: Plan;
  readonly dump: Dump;
}

/** Pulls the unit's memory, and files it as a new visit. */
export async function readUnit(
  client: LinkClient,
  folder: VisitFolder,
  facts: Pick<VisitNotes, 'purpose' | 'line'>,
  progress?: Progress,
): Promise<Visit> {
  const { image, dump } = await pull(client, progress);
  return folder.add(sealImage(image), { unit: dump.identity.unit, ...facts });
}

export function planFor(plans: string, dump: Dump, name: string): Plan {
  const file = planFileFor(plans, dump, name);
  const plan = readPlan(file);
  try {
    checkDumpFitsPlan(plan, dump, { dump: name, plan: file });
  } catch (error) {
    throw fingerprintOf(plan) === dump.identity.planFingerprint
      ? error
      : new MissingPlanError((error as Error).message);
  }
  return plan;
}

/** A unit that will not be retested still gets its verdict, from the fail memory. */
async function locate(file: string, plan: Plan, dump: Dump, options: ExamineOptions): Promise<Located> {
  const { retest, threads, timeLimitMs, progress } = options;
  let failure: LinkError | undefined;
  try {
    if (retest) return await retest(file, plan, dump);
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    failure = error;
  }
  return { diagnosis: await diagnose(plan, dump, { threads, timeLimitMs, progress, file }), failure };
}

/** Diagnoses a visit, and files its report. What stands in the way is thrown, and also kept in the visit's notes. */
export async function examine(folder: VisitFolder, visit: Visit, options: ExamineOptions): Promise<Examination> {
  const file = folder.fileOf(visit, 'dump');
  try {
    const dump = readDump(file);
    const plan = planFor(options.plans, dump, file);
    const { diagnosis, failure } = await locate(file, plan, dump, options);
    options.onDiagnosed?.();
    const { diagnosisPage } = await import('../report/html/diagnosis-page.js');
    writeAtomically({ file: folder.fileOf(visit, 'html'), kind: 'html' }, await diagnosisPage(diagnosis, plan, dump));
    const { verdict, contradictions, log } = diagnosis;
    const { finding, action } = headlineOf(diagnosis);
    const outcome = {
      verdict,
      finding,
      advice: verdict === 'incomplete' && (contradictions ?? log) ? action : undefined,
    };
    const retested = options.retest && diagnosis.retest && { purpose: 'retest' as const };
    const noted = folder.annotate(visit, { outcome, obstacle: undefined, ...retested });
    return { visit: noted, plan, dump, diagnosis, failure };
  } catch (error) {
    const { message } = error as Error;
    folder.annotate(visit, { obstacle: { isPlanMissing: error instanceof MissingPlanError, message } });
    throw error;
  }
}
