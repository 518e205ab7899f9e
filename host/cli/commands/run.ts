import { join } from 'node:path';
import type { Command } from 'commander';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { sessionCount } from '../../../bist/stumps/settings.js';
import { writeDump } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { writePlan } from '../../files/plan-file.js';
import { describeScenario } from '../../report/scenario-text.js';
import { Chronicler } from '../../simulation/scenario/chronicle.js';
import { readScenario } from '../../simulation/scenario/read-scenario.js';
import { runScenario, type RunOptions, type ScenarioRun } from '../../simulation/scenario/run-scenario.js';
import type { Scenario } from '../../simulation/scenario/scenario.js';
import { TraceFiles } from '../../simulation/scenario/trace-files.js';
import { addExamples, jsonOption, threadsOption } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { saveReport } from '../save-report.js';
import { keepHeapSteady } from '../steady-heap.js';

interface Flags {
  readonly out?: string;
  readonly html?: string;
  readonly threads?: number;
  readonly json?: boolean;
}

/** Runs a scenario, and leaves its plan, dumps and traces in `folder`, named after it. */
async function runInto(folder: string, scenario: Scenario, options: RunOptions): Promise<ScenarioRun> {
  const named = (ending: string): string => join(folder, scenario.name + ending);
  const traces = { events: named('.events.jsonl'), waveform: named('.vcd') };
  const dumps = scenario.visits.map(({ after }) =>
    named(after < scenario.keyCycles ? `.visit-${after}.dump` : '.dump'),
  );
  // A plan that was read from a file is not written again: that could change its bytes, and so its fingerprint.
  const plan = scenario.planFile === undefined ? named('.plan') : undefined;
  declareOutputs([
    { file: plan, kind: 'plan' },
    { file: traces.events, kind: 'trace' },
    { file: traces.waveform, kind: 'waveform' },
    ...dumps.map((file) => ({ file, kind: 'dump' as const })),
  ]);

  const tracer = new TraceFiles(traces, scenario.plan.settings);
  const run = await runScenario(scenario, { ...options, tracer });
  tracer.finish();
  if (plan !== undefined) writePlan(plan, scenario.plan);
  run.dumps.forEach((dump, visit) => writeDump(dumps[visit], dump));
  return run;
}

async function run(file: string, flags: Flags): Promise<void> {
  const { out, html, threads = defaultThreads() } = flags;
  declareOutputs([{ file: html, kind: 'html' }], [file]);
  const scenario = await readScenario(file, { threads, progress: progressBar('grading') });
  keepHeapSteady();
  if (scenario.fleet)
    return (await import('../fleet-scenario.js')).runFleetScenario(scenario, scenario.fleet, { ...flags, threads });
  const chronicler =
    html === undefined ? undefined : new Chronicler(sessionCount(scenario.plan.settings), scenario.keyCycles);
  const options = { threads, chronicler, progress: progressBar('key cycles') };
  const { result, dumps } = await (out === undefined
    ? runScenario(scenario, options)
    : runInto(out, scenario, options));
  printResult(flags, result, () => [
    ...describeScenario(result, scenario.plan, dumps[dumps.length - 1]),
    ...(out === undefined ? [] : [`Wrote ${join(out, scenario.name)}.*`]),
  ]);
  if (!result.passed) process.exitCode = 1;
  if (html === undefined || !chronicler) return;
  const { scenarioPage } = await import('../../report/html/scenario-page.js');
  saveReport(html, 'html', await scenarioPage(result, scenario.plan, dumps[dumps.length - 1], chronicler));
}

export function define(command: Command): void {
  command
    .description(
      "Lives through a unit's scenario, diagnoses what the workshop pulls, and holds that against the injected truth. " +
        'Exits with 1 if an expectation fails.',
    )
    .argument('<scenario>', 'a YAML file')
    .option('--out <dir>', 'write the plan, the dumps, a JSON-lines event trace and a VCD waveform here')
    .option('--html <file>', 'also write the report as one offline page')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd run scenarios/first-defect.yaml',
    'bisd run scenarios/power-cut.yaml --out out --html out/report.html',
    'bisd run scenarios/fleet.yaml --out out',
  );
}
