import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../bist/built-file.js';
import type { Progress } from '../../bist/progress.js';
import { sum } from '../numbers/statistics.js';
import type { TrialReply, TrialRequest } from './campaign-worker.js';
import { beginExperiment, type NumberedTrial } from './experiment.js';
import type { Campaign, Entry } from './read-campaign.js';
import type { TrialOutcome } from './trials/study.js';

/** Runs one trial at a time. */
interface Runner {
  run(entry: Entry, trial: number): Promise<TrialOutcome>;
  close?(): Promise<unknown>;
}

class LocalRunner implements Runner {
  private begun?: { entry: Entry; runTrial: NumberedTrial };

  async run(entry: Entry, trial: number): Promise<TrialOutcome> {
    if (this.begun?.entry !== entry)
      this.begun = { entry, runTrial: await beginExperiment(entry.plan, entry.experiment) };
    return this.begun.runTrial(trial);
  }
}

/** A trial makes much short-lived garbage, which a larger nursery collects far less often. */
const NURSERY_MB = 96;

class WorkerRunner implements Runner {
  private readonly worker = new Worker(builtFile('campaign-worker.js'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
  });
  private sent?: Entry;

  async run(entry: Entry, trial: number): Promise<TrialOutcome> {
    this.worker.postMessage({
      plan: entry.plan === this.sent?.plan ? undefined : entry.plan,
      experiment: entry === this.sent ? undefined : entry.experiment,
      trial,
    } satisfies TrialRequest);
    this.sent = entry;
    const [reply] = (await once(this.worker, 'message')) as [TrialReply];
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.outcome;
  }

  close(): Promise<unknown> {
    return this.worker.terminate();
  }
}

function* trialsOf(entries: readonly Entry[]): Generator<[entry: number, trial: number]> {
  for (const [entry, { trials }] of entries.entries())
    for (let trial = 0; trial < trials; trial++) yield [entry, trial];
}

/** The outcomes of each entry's trials. A trial follows from the seed and its number, whichever thread takes it. */
export async function runCampaign(
  { entries }: Campaign,
  threads: number,
  progress?: Progress,
): Promise<TrialOutcome[][]> {
  const total = sum(entries.map(({ trials }) => trials));
  const outcomes = entries.map(({ trials }) => new Array<TrialOutcome>(trials));
  const runners: Runner[] =
    threads === 1 ? [new LocalRunner()] : Array.from({ length: Math.min(threads, total) }, () => new WorkerRunner());
  const waiting = trialsOf(entries);
  let done = 0;

  async function work(runner: Runner): Promise<void> {
    for (const [entry, trial] of waiting) {
      outcomes[entry][trial] = await runner.run(entries[entry], trial);
      progress?.(++done, total);
    }
  }

  try {
    await Promise.all(runners.map(work));
  } finally {
    await Promise.all(runners.map(async (runner) => runner.close?.()));
  }
  return outcomes;
}
