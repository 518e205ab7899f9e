import type { Command } from 'commander';
import { SETTING_LIMITS } from '../../bist/stumps/settings.js';
import { parseSweptKey } from '../files/yaml-overrides.js';
import { MAX_RUNS } from '../simulation/scenario/run-keys.js';
import type { Axes } from '../simulation/scenario/sweep.js';
import { jsonOption, parsedBy, threadsOption, wholeNumber } from './options.js';

export interface RunFlags {
  readonly seed?: number;
  readonly runs?: number;
  readonly set?: Axes;
  readonly replay?: number;
  readonly skip: boolean;
  readonly out?: string;
  readonly html?: string;
  readonly csv?: string;
  readonly junit?: string;
  readonly threads?: number;
  readonly json?: boolean;
}

export function addRunFlags(command: Command): Command {
  return command
    .option('--seed <n>', "instead of the file's", wholeNumber(...SETTING_LIMITS.seed))
    .option('--runs <n>', 'live the scenario so many times, and report rates', wholeNumber(1, MAX_RUNS))
    .option(
      '--set <key=values>',
      'try each of these values, between commas, for a key such as plan.session-length; may be given for several keys',
      (text, earlier?: Axes) => [...(earlier ?? []), parsedBy(parseSweptKey)(text)],
    )
    .option('--replay <n>', 'live only this one of the runs, and report it in full', wholeNumber(1, MAX_RUNS))
    .option('--no-skip', 'simulate quiet key cycles too, which is slower and gives the same result')
    .option(
      '--out <dir>',
      'write the plan, the dumps, an event trace and a VCD waveform here; of many runs, CSV and HTML',
    )
    .option('--html <file>', 'also write the report as one offline page')
    .option('--csv <file>', 'also write the rates of many runs as CSV')
    .option('--junit <file>', 'also write the expectations as JUnit XML')
    .addOption(threadsOption())
    .addOption(jsonOption());
}
