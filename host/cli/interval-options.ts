import { Option, type Command } from 'commander';
import { CASP_LIMITS } from '../../bist/casp/program.js';
import { parseList } from '../../bist/input/numbers.js';
import { parseMilliseconds, parseProbability, parseRate } from '../../bist/input/quantities.js';
import { formatMilliseconds } from '../numbers/format.js';
import { checkUrgentRate } from '../simulation/casp/urgent-rate.js';
import { parsedBy } from './options.js';

/** The flags of `tune --casp`. */
export interface IntervalFlags {
  readonly casp?: boolean;
  readonly intervals?: readonly number[];
  readonly minAvailability?: number;
  readonly maxLatency?: number;
  readonly urgentRate?: number;
  readonly urgentLength: number;
}

const MOST_INTERVALS = 100;

function parseInterval(text: string): number {
  const [least, most] = CASP_LIMITS.intervalMs;
  const ms = parseMilliseconds(text);
  if (ms >= least && ms <= most) return ms;
  throw new RangeError(`expected times from ${formatMilliseconds(least)} to ${formatMilliseconds(most)}`);
}

function parseIntervals(text: string): number[] {
  const intervals = [...new Set(parseList(text, parseInterval))];
  if (intervals.length > MOST_INTERVALS) throw new RangeError(`expected up to ${MOST_INTERVALS} times`);
  return intervals;
}

function parseAvailability(text: string): number {
  const availability = parseProbability(text);
  if (availability === 1) throw new RangeError('expected less than 100%');
  return availability;
}

export function addIntervalOptions(command: Command): void {
  const option = (flags: string, description: string, parse: (text: string) => unknown): Option =>
    new Option(flags, description).argParser(parsedBy(parse)).implies({ casp: true });
  command
    .optionsGroup("Instead, the test intervals of the plan's blocks:")
    .option('--casp', 'weigh them against availability and latency')
    .addOption(option('--intervals <time,...>', 'to try (default: steps of 1, 2 and 5)', parseIntervals))
    .addOption(option('--min-availability <p>', "the budget (default: the plan's)", parseAvailability))
    .addOption(option('--max-latency <time>', 'in which ageing must be found', parseMilliseconds))
    .addOption(
      option('--urgent-rate <rate>', 'jobs that pre-empt each block', (text) => checkUrgentRate(parseRate(text))),
    )
    .addOption(option('--urgent-length <time>', 'of each such job', parseMilliseconds).default(1, '1ms'));
}
