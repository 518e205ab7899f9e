import { Option, type Command } from 'commander';
import type { DefectKind } from '../../bist/faults/defect.js';
import { parseWholeNumber } from '../../bist/input/numbers.js';
import {
  parseBudget,
  parseBytes,
  parseHertz,
  parseMilliseconds,
  parseProbability,
  parseRate,
} from '../../bist/input/quantities.js';
import {
  DEFAULT_SETTINGS,
  MAX_SESSIONS,
  parseReference,
  POLICIES,
  RULES,
  SETTING_LIMITS,
  type Reference,
} from '../../bist/stumps/settings.js';
import { parseDefectKinds } from '../simulation/defect-keys.js';
import type { DefectSample } from '../simulation/tuning-resolution.js';
import type { Limits } from '../tuning/recommend.js';
import type { SettingOverrides } from '../tuning/subject.js';
import { addDesignOptions, type DesignFlags } from './design-options.js';
import { addIntervalOptions, type IntervalFlags } from './interval-options.js';
import { choiceOption, listOf, parsedBy, UsageError, wholeNumber } from './options.js';

export interface TuneOptions
  extends
    Limits,
    IntervalFlags,
    DesignFlags,
    Pick<SettingOverrides, 'patterns' | 'misrWidth' | 'failMemory' | 'policy' | 'rule'> {
  plan?: string;
  chainLength?: number;
  clock?: number;
  window?: number;
  keyOnBudget?: number;
  keyOffBudget?: number;
  upsetRate?: number;
  sessions?: number[];
  attempts?: number[];
  reference?: Reference[];
  defects?: number;
  /** The kinds that each of the given names stands for. */
  defectKinds?: DefectKind[][];
  activation: number;
  simulate?: boolean;
  runs: number;
  seed: number;
  csv?: string;
  html?: string;
  json?: boolean;
}

export function upsetRateOf({ upsetRate }: TuneOptions): number {
  if (upsetRate === undefined) throw new UsageError('give --upset-rate (or --transient-rate) RATE, such as 0.01/ms');
  return upsetRate;
}

export function sampleOf({ defects, defectKinds, activation, seed }: TuneOptions, usualDefects: number): DefectSample {
  return {
    defects: defects ?? usualDefects,
    kinds: defectKinds?.flat() ?? parseDefectKinds('stuck-at'),
    activation,
    seed,
  };
}

const MAX_CHAIN_LENGTH = 2 ** 24;

function parseActivation(text: string): number {
  const activation = parseProbability(text);
  if (activation === 0) throw new RangeError('expected a probability above 0');
  return activation;
}

const counts = (most: number): ReturnType<typeof listOf<number>> => listOf((text) => parseWholeNumber(text, 1, most));

const unlessPlanned = (flags: string, description: string, [least, most]: readonly [number, number]): Option =>
  new Option(flags, description).argParser(wholeNumber(least, most)).conflicts('plan');

function addTestOptions(command: Command): void {
  const { patterns, misrWidth, failMemory, windowPatterns, rule } = DEFAULT_SETTINGS;
  command
    .optionsGroup('The test (a plan supplies the defaults):')
    .option(
      '--transient-rate, --upset-rate <rate>',
      'upsets that reach the signature, such as 0.01/ms',
      parsedBy(parseRate),
    )
    .option('--plan <plan>', 'tune this plan, and measure diagnosis on its circuit')
    .addOption(unlessPlanned('--patterns <n>', `patterns (default: ${patterns})`, SETTING_LIMITS.patterns))
    .addOption(unlessPlanned('--chain-length <m>', 'shifts that load a pattern', [1, MAX_CHAIN_LENGTH]))
    .addOption(
      unlessPlanned('--misr-width <bits>', `bits in a signature (default: ${misrWidth})`, SETTING_LIMITS.misrWidth),
    )
    .option('--key-on-budget <time>', 'test time at key-on: a time, unlimited or none', parsedBy(parseBudget))
    .option('--key-off-budget <time>', 'test time at key-off', parsedBy(parseBudget))
    .option('--clock <f>', 'the scan clock (default: 20MHz)', parsedBy(parseHertz))
    .option(
      '--fail-memory <n>',
      `entries in the fail memory (default: ${failMemory})`,
      wholeNumber(...SETTING_LIMITS.failMemory),
    )
    .option(
      '--window <n>',
      `signatures in the signature window (default: ${windowPatterns})`,
      wholeNumber(...SETTING_LIMITS.windowPatterns),
    )
    .addOption(
      choiceOption('--policy <policy>', 'after a failure, run on or stop (default: stop for bare numbers)', POLICIES),
    )
    .addOption(choiceOption('--rule <rule>', `what is called permanent (default: ${rule})`, RULES))
    .optionsGroup('The sweep:')
    .option('--sessions <n,...>', 'numbers of sessions (default: steps up to one a pattern)', counts(MAX_SESSIONS))
    .option('--attempts <w,...>', 'runs of a failing session, the first included', counts(SETTING_LIMITS.attempts[1]))
    .option('--reference <scheme,...>', 'full, parity:L or shadow:L', listOf(parseReference));
}

function addLimitOptions(command: Command): void {
  command
    .optionsGroup('Limits, under which a setting is recommended:')
    .option('--max-time <time>', 'of a test in the worst case', parsedBy(parseMilliseconds))
    .option('--max-expected-time <time>', 'of a test on average', parsedBy(parseMilliseconds))
    .option('--max-key-cycles <n>', 'that a whole test takes (default with a netlist: 1)', wholeNumber(1, 1e6))
    .option('--max-memory <size>', 'of all that the unit keeps for its self-test', parsedBy(parseBytes))
    .option('--max-false-reject <p>', 'that a fault-free chip fails a test', parsedBy(parseProbability))
    .option('--max-false-permanent <p>', 'that a test calls it permanently defective', parsedBy(parseProbability))
    .option('--min-resolution <p>', 'share of defects located with a resolution of one', parsedBy(parseProbability));
}

function addMeasurementOptions(command: Command): void {
  command
    .optionsGroup('Measurements:')
    .option(
      '--defects <n>',
      'defects to diagnose for each row; 0 for none (default: 40 with a plan, 100 with a netlist)',
      wholeNumber(0, 100_000),
    )
    .option(
      '--defect-kinds <kind,...>',
      'as --inject names them, or stuck-at (the default), slow-edge or wired',
      listOf(parseDefectKinds),
    )
    .option('--activation <p>', 'share of patterns in which those defects act', parsedBy(parseActivation), 1)
    .option('--simulate', 'check the model against runs of the firmware')
    .addOption(
      new Option('--runs <n>', 'runs for each setting')
        .argParser(wholeNumber(10, 1e7))
        .default(1000)
        .implies({ simulate: true }),
    )
    .option('--seed <n>', 'seed of the defects and upsets', wholeNumber(...SETTING_LIMITS.seed), 1);
}

export function addTuneOptions(command: Command): void {
  addTestOptions(command);
  addLimitOptions(command);
  addDesignOptions(command);
  addIntervalOptions(command);
  addMeasurementOptions(command);
}
