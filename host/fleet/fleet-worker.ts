import type { Plan } from '../../bist/plan/plan.js';
import { decodeDump } from '../../proto/dump-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { diagnose } from '../diagnosis/diagnose.js';
import { planFromBytes } from '../files/plan-file.js';
import { answerRequests } from '../threads/answer-requests.js';
import { isMachineFault, MachineError } from '../threads/machine-fault.js';
import type { Job, Outcome } from './diagnoser.js';

/** The plan comes only once the thread has asked for it. */
export type ThreadRequest = Job & { readonly plan?: Uint8Array };
export type ThreadReply = Outcome | 'needs-plan';

/** A queue's worker may live through any number of plans. */
const MOST_PLANS_KEPT = 16;

/** The one that was used longest ago comes first. */
const plans = new Map<string, Plan>();

function planFor({ fingerprint, plan: bytes }: ThreadRequest): Plan | undefined {
  const plan = plans.get(fingerprint) ?? (bytes && planFromBytes(`plan ${fingerprint}`, Buffer.from(bytes)));
  plans.delete(fingerprint);
  if (plan) plans.set(fingerprint, plan);
  if (plans.size > MOST_PLANS_KEPT) plans.delete([...plans.keys()][0]);
  return plan;
}

/** The run has read both the plan and the dump before, so failing to read them here is no fault of theirs. */
function read(request: ThreadRequest): [Plan, Dump] | undefined {
  try {
    const plan = planFor(request);
    return plan && [plan, decodeDump('the dump', Buffer.from(request.dump))];
  } catch (error) {
    throw new MachineError((error as Error).message);
  }
}

answerRequests(async (request: ThreadRequest): Promise<ThreadReply> => {
  const inputs = read(request);
  if (!inputs) return 'needs-plan';
  try {
    return { diagnosis: await diagnose(...inputs) };
  } catch (error) {
    if (isMachineFault(error)) throw error;
    return { failure: (error as Error).message };
  }
});
