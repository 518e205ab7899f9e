/** The rival ways in which one chain may be faulty: at one cell, or stuck at two, of which a flush shows only the last. */
import type { ChainFault, ChainFaults } from '../../../bist/scan/chain-fault.js';
import type { Batch } from './batch.js';
import type { Inquiry } from './inquiry.js';
import { candidatesOf, faultAt, type TypedLead } from './lead.js';
import { isStuckForGood } from './stages/bounding.js';
import { costOf } from './stages/sweep.js';

/** A lower cell that needs another upper one than the best is not tied for first, or the two firsts might not fit together. */
const MISMATCH = 1e-4;

/** Two stuck cells may fit only when both have moved, so the search for them starts again from so many cells. */
const FURTHER_STARTS = 4;

export interface Placing {
  /** In rising order. */
  readonly positions: readonly number[];
  readonly cost: number;
}

/** A chain's placings, the cheapest first. */
export interface Ranking {
  readonly lead: TypedLead;
  readonly placings: readonly Placing[];
}

export const upperOf = ({ positions }: Placing): number => positions[0];
export const lowerOf = ({ positions }: Placing): number => positions[positions.length - 1];

/** Ties go to the cells nearest to scan-in, where other stages put a lead whose cells are tied. */
export const cheapestFirst = (placings: readonly Placing[]): Placing[] =>
  placings.toSorted((a, b) => a.cost - b.cost || upperOf(a) - upperOf(b) || lowerOf(a) - lowerOf(b));

export const faultsOf = (lead: TypedLead, { positions }: Pick<Placing, 'positions'>): [number, ChainFault[]] => [
  lead.chain,
  positions.map((position) => faultAt(lead, position)),
];

export function placingCount(lead: TypedLead): number {
  const cells = candidatesOf(lead).length;
  return isStuckForGood(lead) ? (cells * (cells + 1)) / 2 : cells;
}

export interface Trials {
  readonly batches: readonly Batch[];
  /** What a second fault must save. */
  readonly secondCost: number;
  /** The faults of the other chains. Without them, those are taken to be sound. */
  readonly beside?: ChainFaults;
}

/** The batches may differ in their number of captures. */
export function priced(
  inquiry: Inquiry,
  lead: TypedLead,
  all: readonly (readonly number[])[],
  { batches, secondCost, beside = new Map() }: Trials,
): Placing[] {
  const hypotheses = all.map((positions) => ({ placed: new Map([...beside, faultsOf(lead, { positions })]) }));
  const costs = all.map(({ length }) => secondCost * (length - 1));
  for (const count of new Set(batches.map(({ captures }) => captures))) {
    const alike = batches.filter(({ captures }) => captures === count);
    inquiry.misfits(hypotheses, alike).forEach((misfit, at) => (costs[at] += costOf(misfit)));
  }
  return cheapestFirst(all.map((positions, at) => ({ positions, cost: costs[at] })));
}

/**
 * Simulates every cell, and then pairs, cheapest first. The upper of two stuck cells alone decides the load, and the lower
 * alone the unload. So it is enough to move one while the other stays: at a `likely` cell, at either end of the best
 * single ones, at each cell of the best pair and, while that leaves a wrong bit, at a few more along the chain.
 */
export function rankPlacings(
  inquiry: Inquiry,
  lead: TypedLead,
  trials: Trials,
  likely: readonly number[] = [],
): Placing[] {
  const price = (all: readonly number[][]): Placing[] => priced(inquiry, lead, all, trials);
  const cells = candidatesOf(lead);
  let placings = price(cells.map((cell) => [cell]));
  if (!isStuckForGood(lead)) return placings;

  const tied = placings.filter(({ cost }) => cost === placings[0].cost).flatMap(({ positions }) => positions);
  const [starts, free] = [[...likely, tied[0], tied[tied.length - 1]], new Set(cells)];
  const spread = cells.filter((_, at) => at % Math.ceil(cells.length / FURTHER_STARTS) === 0);
  const next = (): number | undefined =>
    [...starts, ...placings[0].positions, ...(placings[0].cost > trials.secondCost ? spread : [])].find((cell) =>
      free.has(cell),
    );
  for (let fixed = next(); fixed !== undefined; fixed = next()) {
    free.delete(fixed);
    const pairs = Array.from(free, (cell) => [fixed, cell].sort((a, b) => a - b));
    placings = cheapestFirst([...placings, ...price(pairs)]);
  }
  return placings;
}

/**
 * One lead for each fault of the first placing. A cell scores as the best placing that has it in that role. So a lone
 * cell is followed by those that may be stuck as well without showing it.
 */
export function leadsOf({ lead, placings }: Ranking, stage: string): TypedLead[] {
  const [best] = placings;
  const leadOf = (
    cellsOf: (placing: Placing) => readonly number[],
    priceOf = ({ cost }: Placing): number => cost,
  ): TypedLead => {
    const scores = lead.scores.map(() => -Infinity);
    for (const placing of placings)
      for (const cell of cellsOf(placing)) scores[cell] = Math.max(scores[cell], best.cost - priceOf(placing));
    return { ...lead, scores, stage };
  };
  if (best.positions.length === 1) return [leadOf(({ positions }) => positions)];
  const besideUpper = (placing: Placing): number => placing.cost + (upperOf(placing) === upperOf(best) ? 0 : MISMATCH);
  return [leadOf((placing) => [upperOf(placing)]), leadOf((placing) => [lowerOf(placing)], besideUpper)];
}
