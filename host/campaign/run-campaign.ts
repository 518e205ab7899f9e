import { builtFile } from '../../bist/built-file.js';
import type { Progress } from '../../bist/progress.js';
import { sum } from '../numbers/statistics.js';
import type { CampaignResult, ResultRow } from '../report/campaign-result.js';
import { ThreadPool, type Thread } from '../threads/thread-pool.js';
import type { TrialRequest } from './campaign-worker.js';
import { beginExperiment } from './experiment.js';
import type { Campaign, Entry } from './read-campaign.js';
import type { Study, TrialOutcome } from './trials/study.js';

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
export async function runCampaign(campaign: Campaign, threads: number, progress?: Progress): Promise<TrialOutcome[][]> {
  const { entries } = campaign;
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

interface Finished extends Entry {
  readonly outcomes: readonly TrialOutcome[];
}

/** In the order of their first entries. An entry without a key is in no group. */
function groupBy(entries: readonly Finished[], keyOf: (entry: Entry) => string | undefined): [string, Finished[]][] {
  const keys = new Set(entries.flatMap((entry) => keyOf(entry) ?? []));
  return Array.from(keys, (key) => [key, entries.filter((entry) => keyOf(entry) === key)]);
}

/** One row for each method that all the entries ran. */
function rowsOf(study: Study, experiment: string, circuit: string | null, entries: readonly Finished[]): ResultRow[] {
  const shared = entries[0].experiment.methods.filter((method) =>
    entries.every((entry) => entry.experiment.methods.includes(method)),
  );
  return shared.map((method) => {
    const results = entries.flatMap((entry) =>
      entry.outcomes.map((outcome) => outcome.results[entry.experiment.methods.indexOf(method)]),
    );
    const figures = Object.entries(study.measures).map(([key, measure]) => [key, measure.of(results)] as const);
    return { experiment, circuit, method, trials: results.length, figures: Object.fromEntries(figures) };
  });
}

/** Each circuit's rows, and then those over all of them. */
function rowsByCircuit(study: Study, experiment: string, entries: readonly Finished[]): ResultRow[] {
  const circuits = groupBy(entries, ({ plan }) => plan.circuit.name);
  return [
    ...circuits.flatMap(([circuit, own]) => rowsOf(study, experiment, circuit, own)),
    ...(circuits.length > 1 ? rowsOf(study, experiment, null, entries) : []),
  ];
}

export function resultOf(campaign: Campaign, outcomes: readonly TrialOutcome[][]): CampaignResult {
  const { title, description, study, seed, entries } = campaign;
  const finished = entries.map((entry, index) => ({ ...entry, outcomes: outcomes[index] }));
  const tabulate = (keyOf: (entry: Entry) => string | undefined): ResultRow[] =>
    groupBy(finished, keyOf).flatMap(([name, own]) => rowsByCircuit(study, name, own));
  const rows = tabulate(({ name, group }) => (group === undefined ? name : `${group}: ${name}`));
  const columns = { ...study.measures };
  for (const [key, headline] of Object.entries(study.headlines ?? {})) columns[key] = { ...columns[key], headline };
  return { title, description, seed, columns, rows, groups: tabulate(({ group }) => group) };
}
