import { join } from 'node:path';
import type { Command } from 'commander';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { sessionCount } from '../../../bist/stumps/settings.js';
import { writeDump } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { writePlan } from '../../files/plan-file.js';
import { OverrideError } from '../../files/yaml-file.js';
import { junitXml, suiteOfLife } from '../../report/html/junit.js';
import { describeScenario } from '../../report/scenario-text.js';
import { Chronicler } from '../../simulation/scenario/chronicle.js';
import { lifeOf } from '../../simulation/scenario/draw-life.js';
import { readScenario } from '../../simulation/scenario/read-scenario.js';
import { runScenario, type RunOptions, type ScenarioRun } from '../../simulation/scenario/run-scenario.js';
import type { Scenario } from '../../simulation/scenario/scenario.js';
import { outlineSweep, readSweep } from '../../simulation/scenario/sweep.js';
import { TraceFiles } from '../../simulation/scenario/trace-files.js';
import { addExamples, asUsage, UsageError } from '../options.js';
import { printResult, warn } from '../output.js';
import { progressBar } from '../progress.js';
import { addRunFlags, type RunFlags } from '../run-flags.js';
import { saveReport } from '../save-report.js';
import { keepHeapSteady } from '../steady-heap.js';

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

async function runOne(scenario: Scenario, flags: RunFlags & { threads: number }): Promise<void> {
  const { out, html, junit, threads, skip } = flags;
  if (flags.replay === undefined && Object.keys(scenario.rateExpectations).length > 0)
    warn('One run has no rates, so the bounds on them are not checked. Give --runs.');
  const chronicler =
    html === undefined ? undefined : new Chronicler(sessionCount(scenario.plan.settings), scenario.keyCycles);
  const options = { threads, skip, chronicler, progress: progressBar('key cycles') };
  const { result, dumps } = await (out === undefined
    ? runScenario(scenario, options)
    : runInto(out, scenario, options));
  printResult(flags, result, () => [
    ...describeScenario(result, scenario.plan, dumps[dumps.length - 1]),
    ...(out === undefined ? [] : [`Wrote ${join(out, scenario.name)}.*`]),
  ]);
  if (!result.passed) process.exitCode = 1;
  if (junit !== undefined) saveReport(junit, 'junit', junitXml([suiteOfLife(result)]));
  if (html === undefined || !chronicler) return;
  const { scenarioPage } = await import('../../report/html/scenario-page.js');
  saveReport(html, 'html', await scenarioPage(result, scenario.plan, dumps[dumps.length - 1], chronicler));
}

/** A bad value in `--set` is wrong usage, and no fault of the file. */
async function blamingFlags<Value>({ set = [] }: RunFlags, reading: Promise<Value>): Promise<Value> {
  try {
    return await reading;
  } catch (error) {
    const isSet = error instanceof OverrideError && set.some(([key]) => error.keys.includes(key));
    throw isSet ? new UsageError(error.message) : error;
  }
}

async function run(file: string, given: RunFlags): Promise<void> {
  const flags = { ...given, threads: given.threads ?? defaultThreads() };
  const { seed, runs, set: axes, replay, html, csv, junit, threads } = flags;
  declareOutputs(
    [
      { file: html, kind: 'html' },
      { file: csv, kind: 'csv' },
      { file: junit, kind: 'junit' },
    ],
    [file],
  );
  const outline = asUsage(() => outlineSweep(file, { runs, axes, seed }));
  const reading = { seed, threads, progress: progressBar('grading') };
  keepHeapSteady();
  if (outline.runs !== undefined && replay === undefined) {
    const sweep = await blamingFlags(flags, readSweep(file, outline, reading));
    return (await import('../many-runs.js')).runMany(sweep, given);
  }
  if (csv !== undefined) throw new UsageError('--csv holds the rates of many runs: give --runs, and no --replay');
  if (outline.sets.length > 1) throw new UsageError('--replay lives one run: give each swept key one value with --set');
  const scenario = await blamingFlags(flags, readScenario(file, { ...reading, set: outline.sets[0] }));
  if (!scenario.fleet) return runOne(replay === undefined ? scenario : await lifeOf(scenario, replay), flags);
  if (replay !== undefined) throw new UsageError('a fleet has no runs to replay');
  return (await import('../fleet-scenario.js')).runFleetScenario(scenario, scenario.fleet, flags);
}

export function define(command: Command): void {
  command
    .description(
      "Lives through a unit's scenario, diagnoses what the workshop pulls, and holds that against the injected truth. " +
        'Of many runs, it reports rates with their intervals. Exits with 1 if an expectation fails.',
    )
    .argument('<scenario>', 'a YAML file');
  addRunFlags(command).action(run);
  addExamples(
    command,
    'bisd run scenarios/first-defect.yaml',
    'bisd run scenarios/power-cut.yaml --out out --html out/report.html',
    'bisd run scenarios/fifteen-years.yaml --runs 1000 --html rates.html --junit rates.xml',
    'bisd run scenarios/fifteen-years.yaml --runs 200 --set plan.key-on-budget=2ms,5ms',
    'bisd run scenarios/fleet.yaml --out out',
  );
}
