import { Option, type Command } from 'commander';
import { DEFECT_KINDS, type DefectKind } from '../../../bist/faults/defect.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import {
  DEFAULT_SETTINGS,
  MAX_SESSIONS,
  parseReference,
  POLICIES,
  RULES,
  SETTING_LIMITS,
  type Reference,
} from '../../../bist/stumps/settings.js';
import { writeAtomically } from '../../files/write-atomically.js';
import {
  parseBytes,
  parseHertz,
  parseMilliseconds,
  parseProbability,
  parseRate,
  parseWholeNumber,
} from '../../quantities.js';
import { tuningCsv } from '../../report/tuning-tables.js';
import { describeTuning } from '../../report/tuning-text.js';
import { namesIn, rowsKeeping, type Limits } from '../../tuning/recommend.js';
import { axesFor, subjectOfNumbers, subjectOfPlan, type Overrides, type Subject } from '../../tuning/subject.js';
import { sweep, type Row } from '../../tuning/sweep.js';
import { conclude } from '../../tuning/tuning.js';
import { addIntervalOptions, type IntervalFlags } from '../interval-options.js';
import { addExamples, asUsage, jsonOption, parsedBy, refuseToOverwrite, UsageError, wholeNumber } from '../options.js';
import { printResult, warn } from '../output.js';
import { progressBar } from '../progress.js';

interface TuneOptions extends Limits, IntervalFlags, Omit<Overrides, 'clockHz'> {
  plan?: string;
  chainLength?: number;
  clock?: number;
  transientRate?: number;
  sessions?: number[];
  attempts?: number[];
  reference?: Reference[];
  defects: number;
  defectKinds?: DefectKind[];
  activation: number;
  simulate?: boolean;
  runs: number;
  seed: number;
  csv?: string;
  html?: string;
  json?: boolean;
}

const MAX_CHAIN_LENGTH = 2 ** 24;

function subjectOf(options: TuneOptions, plan: Plan | undefined): Subject {
  const { patterns, clock, misrWidth, failMemory, policy, rule, chainLength, transientRate } = options;
  if (transientRate === undefined) throw new UsageError('give --transient-rate RATE, such as 0.01/ms');
  const overrides = { patterns, clockHz: clock, misrWidth, failMemory, policy, rule };
  if (plan) return subjectOfPlan(plan, overrides, transientRate);
  if (chainLength === undefined) throw new UsageError('give --plan PLAN, or describe the test with --chain-length M');
  return subjectOfNumbers(overrides, { shifts: chainLength, transientRate });
}

async function measure(modelled: Row[], subject: Subject, options: TuneOptions): Promise<Row[]> {
  const { defects, defectKinds: kinds = ['stuck-at-0', 'stuck-at-1'], activation, runs, seed } = options;
  let rows = modelled;
  if (subject.plan && defects > 0) {
    const { withResolution } = await import('../../simulation/tuning-resolution.js');
    // Diagnosis is slow, so it is spared the settings that are ruled out already, unless it is itself in question.
    const wanted = options.minResolution === undefined ? rowsKeeping(rows, options, subject.settings.rule) : rows;
    const progress = progressBar('diagnosing');
    rows = await withResolution(rows, subject, subject.plan, { defects, kinds, activation, wanted, seed, progress });
  }
  if (options.simulate) {
    const { withSimulation } = await import('../../simulation/tuning-runs.js');
    rows = asUsage(() => withSimulation(rows, subject, { runs, seed, progress: progressBar('simulating') }));
  }
  return rows;
}

function save(file: string, content: string): void {
  writeAtomically(file, content);
  warn(`Wrote ${file}`);
}

async function tune(options: TuneOptions, command: Command): Promise<void> {
  refuseToOverwrite([options.plan], [options.csv, options.html]);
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
  if (options.csv !== undefined) save(options.csv, tuningCsv(tuning.rows));
  if (options.html !== undefined) {
    const { tuningPage } = await import('../../report/html/tuning-page.js');
    save(options.html, await tuningPage(tuning));
  }
}

/** Values between commas. Giving the flag again adds to them. */
function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map(parsedBy(parse))];
}

function parseKind(text: string): DefectKind {
  const kind = DEFECT_KINDS.find((known) => known === text.trim().toLowerCase());
  if (!kind) throw new RangeError(`expected some of ${DEFECT_KINDS.join(', ')}`);
  return kind;
}

function parseActivation(text: string): number {
  const activation = parseProbability(text);
  if (activation === 0) throw new RangeError('expected a probability above 0');
  return activation;
}

const counts = (most: number): ReturnType<typeof listOf<number>> => listOf((text) => parseWholeNumber(text, 1, most));

const unlessPlanned = (flags: string, description: string, [least, most]: readonly [number, number]): Option =>
  new Option(flags, description).argParser(wholeNumber(least, most)).conflicts('plan');

function defineTest(command: Command): void {
  const { patterns, misrWidth, failMemory, rule } = DEFAULT_SETTINGS;
  command
    .optionsGroup('The test (a plan supplies the defaults):')
    .option('--transient-rate <rate>', 'upsets that reach the signature, such as 0.01/ms', parsedBy(parseRate))
    .option('--plan <plan>', 'tune this plan, and measure diagnosis on its circuit')
    .addOption(unlessPlanned('--patterns <n>', `patterns (default: ${patterns})`, SETTING_LIMITS.patterns))
    .addOption(unlessPlanned('--chain-length <m>', 'shifts that load a pattern', [1, MAX_CHAIN_LENGTH]))
    .addOption(
      unlessPlanned('--misr-width <bits>', `bits in a signature (default: ${misrWidth})`, SETTING_LIMITS.misrWidth),
    )
    .option('--clock <f>', 'the scan clock (default: 20MHz)', parsedBy(parseHertz))
    .option(
      '--fail-memory <n>',
      `entries in the fail memory (default: ${failMemory})`,
      wholeNumber(...SETTING_LIMITS.failMemory),
    )
    .addOption(new Option('--policy <policy>', 'after a failure, run on or stop (default: stop)').choices(POLICIES))
    .addOption(new Option('--rule <rule>', `what is called permanent (default: ${rule})`).choices(RULES))
    .optionsGroup('The sweep:')
    .option('--sessions <n,...>', 'numbers of sessions (default: a ladder up to one a pattern)', counts(MAX_SESSIONS))
    .option('--attempts <w,...>', 'runs of a failing session, the first included', counts(SETTING_LIMITS.attempts[1]))
    .option('--reference <scheme,...>', 'full, parity:L or shadow:L', listOf(parseReference));
}

function defineLimits(command: Command): void {
  command
    .optionsGroup('Limits, under which a setting is recommended:')
    .option('--max-time <time>', 'of a test in the worst case', parsedBy(parseMilliseconds))
    .option('--max-expected-time <time>', 'of a test on average', parsedBy(parseMilliseconds))
    .option('--max-memory <size>', 'of references, fail memory and seeds', parsedBy(parseBytes))
    .option('--max-false-reject <p>', 'that a healthy chip fails a test', parsedBy(parseProbability))
    .option('--max-false-permanent <p>', 'that a test calls it permanently defective', parsedBy(parseProbability))
    .option('--min-resolution <p>', 'share of defects located alone', parsedBy(parseProbability));
}

export function define(command: Command): void {
  command.description(
    'Weighs sessions, attempts and reference bits against false alarms, time, memory and diagnosis, and recommends a setting.',
  );
  defineTest(command);
  defineLimits(command);
  addIntervalOptions(command);
  command
    .optionsGroup('Measurements:')
    .option('--defects <n>', 'defects to diagnose for each setting of a plan; 0 for none', wholeNumber(0, 100_000), 20)
    .option('--defect-kinds <kind,...>', 'as --inject names them (default: stuck-at)', listOf(parseKind))
    .option('--activation <p>', 'share of patterns in which those defects act', parsedBy(parseActivation), 1)
    .option('--simulate', 'check the model against runs of the firmware')
    .addOption(
      new Option('--runs <n>', 'runs for each setting')
        .argParser(wholeNumber(10, 1e7))
        .default(1000)
        .implies({ simulate: true }),
    )
    .option('--seed <n>', 'seed of the defects and upsets', wholeNumber(...SETTING_LIMITS.seed), 1)
    .optionsGroup('Output:')
    .option('--csv <file>', 'also write the rows as CSV')
    .option('--html <file>', 'also write a report with charts')
    .addOption(jsonOption())
    .action(tune);
  addExamples(
    command,
    'bisd tune --patterns 10000 --chain-length 1122 --clock 20MHz --transient-rate 0.01/ms --attempts 2',
    'bisd tune --plan core.plan --transient-rate 0.1/ms --max-false-reject 1e-4 --max-memory 4KiB --html tuning.html',
    'bisd tune --plan core.plan --transient-rate 1/ms --sessions 64,512 --reference full,parity:4 --simulate',
    'bisd tune --plan core.plan --casp --max-latency 2s --urgent-rate 50/s',
  );
}
