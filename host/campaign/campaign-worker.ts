import type { Plan } from '../../bist/plan/plan.js';
import { answerRequests } from '../threads/answer-requests.js';
import { beginExperiment, type CampaignExperiment, type NumberedTrial } from './experiment.js';
import type { TrialOutcome } from './trials/study.js';

/** The plan and the experiment each come only when they differ from the last. */
export interface TrialRequest {
  readonly plan?: Plan;
  readonly experiment?: CampaignExperiment;
  readonly trial: number;
}

let plan: Plan | undefined;
let runTrial: NumberedTrial | undefined;

answerRequests(async (request: TrialRequest): Promise<TrialOutcome> => {
  plan = request.plan ?? plan;
  if (plan && request.experiment) runTrial = await beginExperiment(plan, request.experiment);
  if (!runTrial) throw new Error('a trial came without its experiment');
  return runTrial(request.trial);
});
