import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Progress } from '../../../bist/progress.js';
import { builtFile } from '../../../bist/sim/threads.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import type { TrialReply, TrialRequest } from './campaign-worker.js';
import type { Campaign, Entry } from './read-campaign.js';
import { runTrial, type TrialOutcome } from './trial.js';

/** Runs one trial at a time. */
interface Runner {
  run(entry: Entry, trial: number): Promise<TrialOutcome>;
  close(): Promise<unknown>;
}

const ON_THIS_THREAD: Runner = {
  run: ({ plan, experiment }, trial) => runTrial(plan, experiment, trial),
  close: () => Promise.resolve(),
};

/** A trial makes much short-lived garbage, which a larger nursery collects far less often. */
const NURSERY_MB = 96;

class WorkerRunner implements Runner {
  private readonly worker = new Worker(builtFile('campaign-worker.js'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
  });
  private sent: Plan | undefined;

  async run({ plan, experiment }: Entry, trial: number): Promise<TrialOutcome> {
    this.worker.postMessage({ plan: plan === this.sent ? undefined : plan, experiment, trial } satisfies TrialRequest);
    this.sent = plan;
    const [reply] = (await once(this.worker, 'message')) as [TrialReply];
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.outcome;
  }

  close(): Promise<unknown> {
    return this.worker.terminate();
  }
}

/** The outcomes of each entry's trials. A trial follows from the seed and its number, whichever thread takes it. */
export async function runCampaign(
  { entries, trials }: Campaign,
  threads: number,
  progress?: Progress,
): Promise<TrialOutcome[][]> {
  const total = entries.length * trials;
  const outcomes = entries.map(() => new Array<TrialOutcome>(trials));
  const runners =
    threads === 1 ? [ON_THIS_THREAD] : Array.from({ length: Math.min(threads, total) }, () => new WorkerRunner());
  let [taken, done] = [0, 0];

  async function work(runner: Runner): Promise<void> {
    while (taken < total) {
      const [entry, trial] = [Math.floor(taken / trials), taken++ % trials];
      outcomes[entry][trial] = await runner.run(entries[entry], trial);
      progress?.(++done, total);
    }
  }

  try {
    await Promise.all(runners.map(work));
  } finally {
    await Promise.all(runners.map((runner) => runner.close()));
  }
  return outcomes;
}
