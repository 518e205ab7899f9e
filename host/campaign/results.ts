import { entryOf } from '../../bist/derived.js';
import type { CampaignResult, ResultRow } from '../report/campaign-result.js';
import type { Campaign, Entry } from './read-campaign.js';
import type { Study, TrialOutcome } from './trials/study.js';

interface Finished extends Entry {
  readonly outcomes: readonly TrialOutcome[];
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string | undefined): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) entryOf(groups, key, () => []).push(item);
  }
  return groups;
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
  const circuits = [...groupBy(entries, ({ plan }) => plan.circuit.name)];
  return [
    ...circuits.flatMap(([circuit, own]) => rowsOf(study, experiment, circuit, own)),
    ...(circuits.length > 1 ? rowsOf(study, experiment, null, entries) : []),
  ];
}

export function resultOf(
  { title, description, study, seed, entries }: Campaign,
  outcomes: readonly TrialOutcome[][],
): CampaignResult {
  const finished = entries.map((entry, index) => ({ ...entry, outcomes: outcomes[index] }));
  const tabulate = (keyOf: (entry: Entry) => string | undefined): ResultRow[] =>
    [...groupBy(finished, keyOf)].flatMap(([name, own]) => rowsByCircuit(study, name, own));
  const rows = tabulate(({ name, group }) => (group === undefined ? name : `${group}: ${name}`));
  return { title, description, seed, columns: study.measures, rows, groups: tabulate(({ group }) => group) };
}
