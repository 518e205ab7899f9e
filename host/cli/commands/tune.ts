import type { Command } from 'commander';
import type { Plan } from '../../../bist/plan/plan.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { tuningCsv } from '../../report/tuning-tables.js';
import { describeTuning } from '../../report/tuning-text.js';
import { namesIn, type Limits } from '../../tuning/recommend.js';
import { axesFor, subjectOfNumbers, subjectOfPlan, type Subject } from '../../tuning/subject.js';
import { sweep, type Row } from '../../tuning/sweep.js';
import { conclude } from '../../tuning/tuning.js';
import { DESIGN_FLAGS } from '../design-options.js';
import { withMoreFiles } from '../netlist-options.js';
import { addExamples, asUsage, givenOptions, jsonOption, UsageError } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { saveReport } from '../save-report.js';
import { addTuneOptions, sampleOf, upsetRateOf, type TuneOptions } from '../tune-options.js';

const DEFAULT_DEFECTS = 40;

function subjectOf(options: TuneOptions, plan: Plan | undefined): Subject {
  const { patterns, clock, misrWidth, failMemory, policy, rule, chainLength } = options;
  const upsetRate = upsetRateOf(options);
  const budgets = { keyOnBudgetMs: options.keyOnBudget, keyOffBudgetMs: options.keyOffBudget };
  const overrides = {
    patterns,
    clockHz: clock,
    misrWidth,
    failMemory,
    windowPatterns: options.window,
    policy,
    rule,
    ...budgets,
  };
  if (plan) return subjectOfPlan(plan, overrides, upsetRate);
  if (chainLength === undefined)
    throw new UsageError('give --plan PLAN, or a netlist, or describe the test with --chain-length M');
  return subjectOfNumbers(overrides, { shifts: chainLength, upsetRate });
}

async function measure(modelled: Row[], subject: Subject, options: TuneOptions): Promise<Row[]> {
  const { runs, seed } = options;
  const sample = sampleOf(options, DEFAULT_DEFECTS);
  let rows = modelled;
  if (subject.plan && sample.defects > 0) {
    const { withResolution } = await import('../../simulation/tuning-resolution.js');
    const progress = progressBar('diagnosing');
    rows = await withResolution(rows, subject, subject.plan, { ...sample, limits: options, progress });
  }
  if (options.simulate) {
    const { withSimulation } = await import('../../simulation/tuning-runs.js');
    rows = asUsage(() => withSimulation(rows, subject, { runs, seed, progress: progressBar('simulating') }));
  }
  return rows;
}

async function tune(netlist: string | undefined, options: TuneOptions, command: Command): Promise<void> {
  declareOutputs(
    [
      { file: options.output, kind: 'plan' },
      { file: options.csv, kind: 'csv' },
      { file: options.html, kind: 'html' },
    ],
    [options.plan, netlist, ...(options.netlist ?? []), ...(options.liberty ?? [])],
  );
  if (netlist !== undefined) return (await import('../tune-design.js')).tuneDesign(netlist, options, command);
  const idle = givenOptions(command).find((option) => DESIGN_FLAGS.includes(option.attributeName()));
  if (idle) throw new UsageError(`--${idle.name()} needs a netlist to design a test for: bisd tune NETLIST`);
  if (options.casp) return (await import('../tune-intervals.js')).tuneIntervals(options, command);
  if (options.minResolution !== undefined && (options.plan === undefined || options.defects === 0)) {
    throw new UsageError('--min-resolution needs defects to diagnose: give --plan, and --defects above 0');
  }
  const plan =
    options.plan === undefined ? undefined : (await import('../../files/plan-file.js')).readPlan(options.plan);
  const subject = subjectOf(options, plan);
  const limits: Limits = Object.fromEntries(namesIn(options).map((name) => [name, options[name]]));
  const given = { sessions: options.sessions, attempts: options.attempts, references: options.reference };
  const modelled = asUsage(() => sweep(subject, axesFor(subject, given, namesIn(limits).length > 0)));

  const tuning = conclude(subject, await measure(modelled, subject, options), limits, options.plan);
  printResult(options, tuning, () => describeTuning(tuning));
  if (options.csv !== undefined) saveReport(options.csv, 'csv', tuningCsv(tuning.rows));
  if (options.html !== undefined) {
    const { tuningPage } = await import('../../report/html/tuning-page.js');
    saveReport(options.html, 'html', await tuningPage(tuning));
  }
}

export function define(command: Command): void {
  command
    .description(
      'Designs the test of a netlist within budgets of time, memory and area. Without a netlist, it weighs the sessions, attempts and golden signature bits of a given test.',
    )
    .argument('[netlist]', 'the circuit to design a test for')
    .argument('[more...]', 'further files of the design, or with models of its cells');
  addTuneOptions(command);
  command
    .optionsGroup('Output:')
    .option('--csv <file>', 'also write the rows as CSV')
    .option('--html <file>', 'also write a report with charts')
    .addOption(jsonOption())
    .action((netlist: string | undefined, more: string[], options: TuneOptions) =>
      tune(netlist, withMoreFiles(options, more), command),
    );
  addExamples(
    command,
    'bisd tune core.v -o core.plan --coverage 95% --key-on-budget 3ms --max-rom 4KiB --max-area 5% --upset-rate 0.01/ms',
    'bisd tune --patterns 10000 --chain-length 1122 --clock 20MHz --upset-rate 0.01/ms --attempts 2',
    'bisd tune --plan core.plan --upset-rate 0.1/ms --max-false-reject 1e-4 --max-memory 4KiB --html tuning.html',
    'bisd tune --plan core.plan --upset-rate 1/ms --sessions 64,512 --reference full,parity:4 --simulate',
    'bisd tune --plan core.plan --casp --max-latency 2s --urgent-rate 50/s',
  );
}
