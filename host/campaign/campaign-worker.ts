import { parentPort } from 'node:worker_threads';
import type { Plan } from '../../bist/plan/plan.js';
import { beginExperiment, type Experiment, type NumberedTrial } from './experiment.js';
import type { TrialOutcome } from './trials/study.js';

/** The plan and the experiment each come only when they differ from the last. */
export interface TrialRequest {
  readonly plan?: Plan;
  readonly experiment?: Experiment;
  readonly trial: number;
}

export type TrialReply = { readonly outcome: TrialOutcome } | { readonly failure: string };

let plan: Plan | undefined;
let runTrial: NumberedTrial | undefined;

async function answer(request: TrialRequest): Promise<TrialReply> {
  try {
    plan = request.plan ?? plan;
    if (plan && request.experiment) runTrial = await beginExperiment(plan, request.experiment);
    if (!runTrial) throw new Error('a trial came without its experiment');
    return { outcome: await runTrial(request.trial) };
  } catch (error) {
    return { failure: (error as Error).message };
  }
}

parentPort?.on(
  'message',
  (request: TrialRequest) => void answer(request).then((reply) => parentPort?.postMessage(reply)),
);
