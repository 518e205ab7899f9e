import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { fileError } from '../../../bist/input/read-file.js';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { SETTING_LIMITS } from '../../../bist/stumps/settings.js';
import { MAX_TRIALS, readCampaign, type Campaign, type Overrides } from '../../campaign/read-campaign.js';
import { resultOf, runCampaign } from '../../campaign/run-campaign.js';
import type { TrialOutcome } from '../../campaign/trials/study.js';
import { declareOutputs, type Output } from '../../files/overwrite-guard.js';
import { writeAtomically } from '../../files/write-atomically.js';
import { campaignCsv, describeCampaign } from '../../report/campaign-tables.js';
import { addExamples, jsonOption, threadsOption, wholeNumber } from '../options.js';
import { printResult, toJson, warn } from '../output.js';
import { progressBar } from '../progress.js';

interface CampaignOptions extends Overrides {
  out?: string;
  threads?: number;
  json?: boolean;
}

function* trialLines({ entries }: Campaign, outcomes: readonly TrialOutcome[][]): Generator<string> {
  for (const [index, { name, group, plan, experiment }] of entries.entries()) {
    for (const { chip, results } of outcomes[index]) {
      const byMethod = Object.fromEntries(experiment.methods.map((method, place) => [method, results[place]]));
      yield `${toJson({ experiment: name, group, circuit: plan.circuit.name, ...chip, results: byMethod })}\n`;
    }
  }
}

/** A folder that cannot be made should fail before the trials, not after them. */
function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError(folder, error);
  }
}

async function run(file: string, options: CampaignOptions): Promise<void> {
  const { out, threads = defaultThreads() } = options;
  const campaign = await readCampaign(file, options, threads);
  const base = join(out ?? '', campaign.name);
  const table: Output = { file: `${base}.csv`, kind: 'csv' };
  const trials: Output = { file: `${base}.trials.jsonl`, kind: 'trace' };
  const page: Output = { file: `${base}.html`, kind: 'html' };
  if (out !== undefined) {
    makeFolder(out);
    declareOutputs([table, trials, page]);
  }
  const outcomes = await runCampaign(campaign, threads, progressBar('trials'));
  const result = resultOf(campaign, outcomes);
  printResult(options, result, () => describeCampaign(result));
  if (out === undefined) return;

  writeAtomically(table, campaignCsv(result));
  writeAtomically(trials, trialLines(campaign, outcomes));
  const { campaignPage } = await import('../../report/html/campaign-page.js');
  writeAtomically(page, await campaignPage(result));
  warn(`Wrote ${base}.csv, .html and .trials.jsonl`);
}

export function define(command: Command): void {
  command
    .description('Injects random defects into many chips, diagnoses each, and reports accuracy, resolution and time.')
    .argument('<campaign>', 'a YAML file')
    .option('--out <dir>', 'write the results as CSV and HTML, and every trial as a line of JSON')
    .option('--circuits <netlists...>', "run on these instead of the file's")
    .option('--trials <n>', "chips for each experiment and circuit, instead of the file's", wholeNumber(1, MAX_TRIALS))
    .option('--seed <n>', "instead of the file's", wholeNumber(...SETTING_LIMITS.seed))
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd campaign scenarios/campaigns/example.yaml --out out',
    'bisd campaign scenarios/campaigns/single-defect.yaml --circuits core.v --trials 20',
  );
}
