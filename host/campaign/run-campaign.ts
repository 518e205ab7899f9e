import { builtFile } from '../../bist/built-file.js';
import type { Progress } from '../../bist/progress.js';
import { sum } from '../numbers/statistics.js';
import { ThreadPool, type Thread } from '../threads/thread-pool.js';
import type { TrialRequest } from './campaign-worker.js';
import { beginExperiment } from './experiment.js';
import type { Campaign, Entry } from './read-campaign.js';
import type { TrialOutcome } from './trials/study.js';

/** A trial makes much short-lived garbage, which a larger nursery collects far less often. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 96 };

type TrialThread = Thread<TrialRequest, TrialOutcome>;
type Keep = (entry: number, trial: number, outcome: TrialOutcome) => void;

function* trialsOf(entries: readonly Entry[]): Generator<[entry: number, trial: number]> {
  for (const [entry, { trials }] of entries.entries())
    for (let trial = 0; trial < trials; trial++) yield [entry, trial];
}

async function runHere(entries: readonly Entry[], keep: Keep): Promise<void> {
  for (const [entry, { plan, experiment, trials }] of entries.entries()) {
    const runTrial = await beginExperiment(plan, experiment);
    for (let trial = 0; trial < trials; trial++) keep(entry, trial, await runTrial(trial));
  }
}

async function runOnThreads(entries: readonly Entry[], threads: number, keep: Keep): Promise<void> {
  const pool = new ThreadPool<TrialRequest, TrialOutcome>(threads, builtFile('campaign-worker.js'), RESOURCE_LIMITS);
  const begun = new WeakMap<TrialThread, Entry>();
  const waiting = trialsOf(entries);

  function runTrial(thread: TrialThread, entry: Entry, trial: number): Promise<TrialOutcome> {
    const last = begun.get(thread);
    begun.set(thread, entry);
    const plan = entry.plan === last?.plan ? undefined : entry.plan;
    return thread.ask({ plan, experiment: entry === last ? undefined : entry.experiment, trial });
  }

  async function work(): Promise<void> {
    for (const [entry, trial] of waiting)
      keep(entry, trial, await pool.run((thread) => runTrial(thread, entries[entry], trial)));
  }

  try {
    await Promise.all(Array.from({ length: threads }, work));
  } finally {
    await pool.close();
  }
}

/** The outcomes of each entry's trials. A trial follows from the seed and its number, whichever thread takes it. */
export async function runCampaign(
  { entries }: Campaign,
  threads: number,
  progress?: Progress,
): Promise<TrialOutcome[][]> {
  const total = sum(entries.map(({ trials }) => trials));
  const outcomes = entries.map(({ trials }) => new Array<TrialOutcome>(trials));
  let done = 0;
  const keep: Keep = (entry, trial, outcome) => {
    outcomes[entry][trial] = outcome;
    progress?.(++done, total);
  };
  await (threads === 1 ? runHere(entries, keep) : runOnThreads(entries, threads, keep));
  return outcomes;
}
