// Finds the places in a chain at which a fault gives a record, without trying every place of a long one.

/** The patterns repeat after so many bits. */
export const PHASES = 4;
/** So near either end, wrong bits cross from one step into the next, and each place is tried. */
const EDGE_CELLS = 32;

export interface Guess {
  fits(position: number): boolean;
  /** By how much each figure of the record would be off. */
  errors(position: number): readonly number[];
}

interface Probe {
  readonly position: number;
  readonly errors: readonly number[];
}

const isExact = ({ errors }: Probe): boolean => errors.every((error) => error === 0);

/**
 * The places from one probe up to the next, which is of the same phase. From one such place to the next, each figure stays or
 * moves one way. So if one is too high at both probes, or too low, nothing between them fits.
 */
function bisect(from: Probe, until: Probe, probe: (position: number) => Probe): number[] {
  const count = (until.position - from.position) / PHASES;
  if (isExact(from) && (count === 1 || isExact(until)))
    return Array.from({ length: count }, (_, at) => from.position + at * PHASES);
  if (count === 1 || from.errors.some((error, at) => error * until.errors[at] > 0)) return [];
  const middle = probe(from.position + (count >> 1) * PHASES);
  return [...bisect(from, middle, probe), ...bisect(middle, until, probe)];
}

/** The places that fit, in no particular order. */
export function searchPlaces(length: number, guess: Guess): number[] {
  const span = Math.max(0, Math.floor((length - 2 * EDGE_CELLS) / PHASES)) * PHASES;
  const edges = [...new Array(length).keys()].filter((at) => at < EDGE_CELLS || at >= EDGE_CELLS + span);
  const found = edges.filter((position) => guess.fits(position));
  const probe = (position: number): Probe => ({ position, errors: guess.errors(position) });
  for (let first = EDGE_CELLS; span > 0 && first < EDGE_CELLS + PHASES; first++)
    found.push(...bisect(probe(first), probe(first + span), probe));
  return found;
}
