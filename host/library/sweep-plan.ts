import { withSessions, type Plan } from '../../bist/plan/plan.js';
import { withResolution } from '../simulation/tuning-resolution.js';
import { namesIn } from '../tuning/recommend.js';
import { axesFor, subjectOfPlan } from '../tuning/subject.js';
import { settingsOf, sweep } from '../tuning/sweep.js';
import { conclude } from '../tuning/tuning.js';
import { readSweepKeys } from './tune-keys.js';
import type { PlanSweep, TunedPlan } from './types.js';

/** A program's plan has no file, so the result calls it by this name. */
const PLAN_NAME = 'PLAN';

export async function sweepPlan(plan: Plan, keys: PlanSweep): Promise<TunedPlan> {
  const { upsetRate, axes, limits, sample } = readSweepKeys(keys);
  const subject = subjectOfPlan(plan, {}, upsetRate);
  const modelled = sweep(subject, axesFor(subject, axes, namesIn(limits).length > 0));
  const rows = sample.defects > 0 ? await withResolution(modelled, subject, plan, { ...sample, limits }) : modelled;
  const tuning = conclude(subject, rows, limits, PLAN_NAME);
  const { recommendation } = tuning;
  return { tuning, ...(recommendation && { plan: withSessions(plan, settingsOf(subject, recommendation)) }) };
}
