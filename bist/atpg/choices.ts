// Kept apart from the test generator, so that a command can offer these without loading it.
import { checkWholeNumbers } from '../input/limits.js';
import { LFSR_WIDTHS } from '../stumps/stumps.js';

export const DEFAULT_CONFLICTS = 20_000;

export interface TopUpChoices {
  /** By default, as many as it takes. With 0, the faults that remain are only classified. */
  readonly maxSeeds?: number;
  /** By default, the narrowest that holds every test. */
  readonly lfsrWidth?: number;
  /** Whether to aim at transition faults as well as stuck-at faults. */
  readonly transitions?: boolean;
  /** The conflicts that the search for one fault may meet before the fault is aborted. */
  readonly conflictLimit?: number;
  /** The share of the faults at which to stop. With it, those that are left count as omitted, and are not classified. */
  readonly coverage?: number;
}

/** Which stored seeds follow the pseudo-random patterns. */
export interface SeedChoices {
  readonly topUp?: TopUpChoices;
  /** The most seeds that may be added to tell faults apart. With 0, the resolution is only measured. */
  readonly distinguish?: number;
}

export const DEFAULT_DISTINGUISHING_SEEDS = 1024;
export const DISTINGUISHING_SEED_LIMITS = [0, 2 ** 20] as const;

export const TOP_UP_LIMITS = { maxSeeds: [0, 2 ** 20], conflictLimit: [0, 10 ** 6] } as const;

/** Throws a RangeError that names the first choice that cannot be met. */
export function checkTopUp(choices: TopUpChoices): void {
  checkWholeNumbers(choices, TOP_UP_LIMITS);
  if (choices.lfsrWidth !== undefined && !LFSR_WIDTHS.includes(choices.lfsrWidth)) {
    throw new RangeError(`the LFSR's width must be one of ${LFSR_WIDTHS.join(', ')}, not ${choices.lfsrWidth}`);
  }
}
