import { answerRequests } from '../../threads/answer-requests.js';
import type { Scenario } from '../scenario/scenario.js';
import { outcomeOfRun, type Outcome } from './outcome.js';

export type Design = Pick<Scenario, 'plan' | 'die'>;

/** The design, and the rest of the scenario, each come only when they differ from the last. */
export interface RunRequest {
  readonly design?: Design;
  readonly rest?: Omit<Scenario, keyof Design>;
  readonly run: number;
  readonly skip: boolean;
}

let design: Design | undefined;
let rest: RunRequest['rest'];

answerRequests((request: RunRequest): Promise<Outcome> => {
  design = request.design ?? design;
  rest = request.rest ?? rest;
  if (!design || !rest) return Promise.reject(new Error('a run came without its scenario'));
  return outcomeOfRun({ ...rest, ...design }, request.run, request.skip);
});
