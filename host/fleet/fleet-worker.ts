import { parentPort } from 'node:worker_threads';
import type { Plan } from '../../bist/stumps/plan.js';
import { decodeDump } from '../../proto/dump-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { diagnose, includingBlocks } from '../diagnosis/diagnose.js';
import type { Diagnosis } from '../diagnosis/diagnosis.js';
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

/** As `bisd diagnose` does without a unit attached. */
async function diagnoseLogic(plan: Plan, dump: Dump): Promise<Diagnosis> {
  if (!dump.retests) return diagnose(plan, dump);
  const { repeatRetest } = await import('../diagnosis/retest/sitting.js');
  const { retestsOf } = await import('../diagnosis/retest/stored-retests.js');
  return repeatRetest(plan, dump, retestsOf('the dump', dump, plan));
}

async function answer(request: ThreadRequest): Promise<ThreadReply> {
  try {
    const plan = planFor(request);
    if (!plan) return 'needs-plan';
    const dump = decodeDump('the dump', Buffer.from(request.dump));
    return { diagnosis: await includingBlocks(await diagnoseLogic(plan, dump), plan, dump) };
  } catch (error) {
    return { failure: (error as Error).message };
  }
}

parentPort?.on(
  'message',
  (request: ThreadRequest) => void answer(request).then((reply) => parentPort?.postMessage(reply)),
);
