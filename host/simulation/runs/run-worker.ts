import type { Die } from '../../../ecu/hardware/silicon.js';
import { planFromBytes } from '../../files/plan-file.js';
import { answerRequests } from '../../threads/answer-requests.js';
import type { Scenario } from '../scenario/scenario.js';
import { outcomeOfRun, type Outcome } from './outcome.js';

/** The design, and the rest of the scenario, each come only when they differ from the last. */
export interface RunRequest {
  /** The plan comes as its file, since a copy's blocks would lose their classes. The die comes only if it is another. */
  readonly design?: { readonly plan: Uint8Array; readonly die?: Die };
  readonly rest?: Omit<Scenario, 'plan' | 'die'>;
  readonly run: number;
  readonly skip: boolean;
}

let design: Pick<Scenario, 'plan' | 'die'> | undefined;
let rest: RunRequest['rest'];

answerRequests(async (request: RunRequest): Promise<Outcome> => {
  if (request.design) {
    const plan = planFromBytes('the plan', Buffer.from(request.design.plan));
    design = { plan, die: request.design.die ?? plan };
  }
  rest = request.rest ?? rest;
  if (!design || !rest) throw new Error('a run came without its scenario');
  return outcomeOfRun({ ...rest, ...design }, request.run, request.skip);
});
