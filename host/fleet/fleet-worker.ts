import { parentPort } from 'node:worker_threads';
import type { Plan } from '../../bist/plan/plan.js';
import { decodeDump } from '../../proto/dump-file.js';
import { diagnoseDump } from '../diagnosis/diagnose-dump.js';
import { planFromBytes } from '../files/plan-file.js';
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

async function answer(request: ThreadRequest): Promise<ThreadReply> {
  try {
    const plan = planFor(request);
    if (!plan) return 'needs-plan';
    const dump = decodeDump('the dump', Buffer.from(request.dump));
    return { diagnosis: await diagnoseDump(plan, dump) };
  } catch (error) {
    return { failure: (error as Error).message };
  }
}

parentPort?.on(
  'message',
  (request: ThreadRequest) => void answer(request).then((reply) => parentPort?.postMessage(reply)),
);
