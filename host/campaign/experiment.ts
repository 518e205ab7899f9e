import type { Plan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { loadStudy, type StudyName } from './studies.js';
import type { Setting, TrialOutcome } from './trials/study.js';

/** All that a thread needs, beside the plan, to run trials. */
export interface Experiment extends Omit<Setting<Record<string, unknown>, string>, 'plan'> {
  readonly study: StudyName;
}

export type NumberedTrial = (trial: number) => Promise<TrialOutcome>;

export async function beginExperiment(plan: Plan, { study, ...setting }: Experiment): Promise<NumberedTrial> {
  const runTrial = (await loadStudy(study)).begin({ plan, ...setting });
  return async (trial) => runTrial(new Random(setting.seed, plan.circuit.name, trial), trial);
}
