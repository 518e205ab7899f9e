import { Option, type Command } from 'commander';
import { DEFAULT_BUDGET } from '../diagnosis/core/bench.js';
import { formatMilliseconds } from '../numbers/format.js';
import { waitingTime } from './link-options.js';
import { wholeNumber } from './options.js';

const DEFAULT_TIME_LIMIT_MS = 60_000;

export const PLANS_HELP = 'the plan that the unit was flashed with, or a folder of plans to pick it from';

export const timeLimitOption = (): Option =>
  new Option('--time-limit <time>', 'stop searching after this long, and give the best answer so far')
    .argParser(waitingTime)
    .default(DEFAULT_TIME_LIMIT_MS, formatMilliseconds(DEFAULT_TIME_LIMIT_MS));

export function addRetestBudgetOptions(command: Command): Command {
  const { patterns, wireSeconds } = DEFAULT_BUDGET;
  return command
    .option('--max-patterns <n>', 'the most patterns that a retest may apply', wholeNumber(1, 1e9), patterns)
    .addOption(
      new Option('--max-wire-time <time>', 'the most modelled time that a retest may take on the line')
        .argParser(waitingTime)
        .default(1000 * wireSeconds, `${wireSeconds}s`),
    );
}
