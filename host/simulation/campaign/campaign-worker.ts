import { parentPort } from 'node:worker_threads';
import type { Plan } from '../../../bist/stumps/plan.js';
import { runTrial, type Experiment, type TrialOutcome } from './trial.js';

/** The plan comes only when it differs from the last. */
export interface TrialRequest {
  readonly plan?: Plan;
  readonly experiment: Experiment;
  readonly trial: number;
}

export type TrialReply = { readonly outcome: TrialOutcome } | { readonly failure: string };

let current: Plan | undefined;

async function answer({ plan = current, experiment, trial }: TrialRequest): Promise<TrialReply> {
  try {
    if (!plan) throw new Error('a trial came without a plan');
    return { outcome: await runTrial((current = plan), experiment, trial) };
  } catch (error) {
    return { failure: (error as Error).message };
  }
}

parentPort?.on(
  'message',
  (request: TrialRequest) => void answer(request).then((reply) => parentPort?.postMessage(reply)),
);
