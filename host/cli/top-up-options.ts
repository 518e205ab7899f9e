import { Option, type Command } from 'commander';
import {
  checkTopUp,
  DEFAULT_CONFLICTS,
  DEFAULT_DISTINGUISHING_SEEDS,
  DISTINGUISHING_SEED_LIMITS,
  TOP_UP_LIMITS,
  type SeedChoices,
  type TopUpChoices,
} from '../../bist/atpg/choices.js';
import { LFSR_WIDTHS } from '../../bist/stumps/stumps.js';
import { asUsage, UsageError, wholeNumber } from './options.js';

export interface TopUpOptions extends Omit<TopUpChoices, 'transitions'> {
  topUp?: boolean;
  topUpTransitions?: boolean;
  distinguish?: number;
  html?: string;
}

/** What to ask of the test generator, if anything. A report without a top-up classifies faults, and adds no seed. */
function topUpOf(options: TopUpOptions): TopUpChoices | undefined {
  const { topUp, maxSeeds, lfsrWidth, conflictLimit, topUpTransitions: transitions, html } = options;
  const choices = { maxSeeds: topUp ? maxSeeds : 0, lfsrWidth, conflictLimit, transitions };
  asUsage(() => checkTopUp(choices));
  if (topUp || html !== undefined) return choices;
  if (conflictLimit !== undefined) throw new UsageError('--conflict-limit needs --top-up or --html');
  return undefined;
}

export const seedChoicesOf = (options: TopUpOptions): SeedChoices => ({
  topUp: topUpOf(options),
  distinguish: options.distinguish,
});

export function addTopUpOptions(command: Command): void {
  const implying = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ topUp: true });
  command
    .option('--top-up', 'add stored seeds for the stuck-at faults that the pseudo-random patterns miss')
    .addOption(implying('--top-up-transitions', 'top up for transition faults too'))
    .addOption(
      implying('--max-seeds <n>', 'top up with at most n seeds (default: as many as it takes)').argParser(
        wholeNumber(...TOP_UP_LIMITS.maxSeeds),
      ),
    )
    .addOption(
      implying(
        '--lfsr-width <bits>',
        `top up with seeds of ${LFSR_WIDTHS.join(', ')} bits (default: the narrowest that holds every test)`,
      ).argParser(wholeNumber(Math.min(...LFSR_WIDTHS), Math.max(...LFSR_WIDTHS))),
    )
    .option(
      '--conflict-limit <n>',
      `conflicts after which the search for one fault's test is aborted (default: ${DEFAULT_CONFLICTS})`,
      wholeNumber(...TOP_UP_LIMITS.conflictLimit),
    )
    .addOption(
      new Option('--distinguish [n]', 'add at most n stored seeds that tell apart faults with the same responses')
        .preset(String(DEFAULT_DISTINGUISHING_SEEDS))
        .argParser(wholeNumber(...DISTINGUISHING_SEED_LIMITS)),
    )
    .option('--html <file>', 'also write the coverage report, with its curve, as a page');
}
