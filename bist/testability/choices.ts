// Kept apart from the search, so that a command can offer these without loading it.
import { AmbiguityError, parseWholeNumber } from '../input/numbers.js';
import { parseProbability } from '../input/quantities.js';
import { gateCount, type Circuit } from '../netlist/circuit.js';

/** A number of points, or a share of the design's gates. */
export type TestPointAmount = { readonly count: number } | { readonly share: number };

export interface TestPointChoices {
  /** The most points. Fewer are added once no further one would help. */
  readonly amount: TestPointAmount;
  /** Nets, cell instances and modules that get no point. A `*` stands for any text. */
  readonly keepOff?: readonly string[];
  /** The most control points that one added scan cell drives, and the most observe points that it captures. */
  readonly pointsACell?: number;
}

export const DEFAULT_POINTS_A_CELL = 8;
export const TEST_POINT_LIMITS = { count: [0, 1_000_000], pointsACell: [1, 64] } as const;
export const GREATEST_SHARE = 0.25;

export function parseTestPointAmount(text: string): TestPointAmount {
  try {
    if (!text.trim().endsWith('%')) return { count: parseWholeNumber(text, ...TEST_POINT_LIMITS.count) };
    const share = parseProbability(text);
    if (share <= GREATEST_SHARE) return { share };
  } catch (error) {
    if (!(error instanceof RangeError) || error instanceof AmbiguityError) throw error;
  }
  const [, most] = TEST_POINT_LIMITS.count;
  throw new RangeError(
    `expected a share of the gates up to ${100 * GREATEST_SHARE}%, such as 1%, or a number of points up to ${most}`,
  );
}

/** A share is rounded down, but never to none. */
export function pointCountFor(design: Circuit, amount: TestPointAmount): number {
  if ('count' in amount) return amount.count;
  return amount.share === 0 ? 0 : Math.max(1, Math.floor(Number((amount.share * gateCount(design)).toPrecision(12))));
}
