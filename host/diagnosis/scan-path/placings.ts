/** The rival ways in which one chain may be faulty: at one cell, or stuck at two, of which a flush shows only the last. */
import type { ChainFault, ChainFaults } from '../../../bist/scan/chain-fault.js';
import type { Batch } from './batch.js';
import type { Inquiry } from './inquiry.js';
import { candidatesOf, faultAt, type TypedLead } from './lead.js';
import { isStuckForGood } from './stages/bounding.js';
import { costOf } from './stages/sweep.js';

export interface Placing {
  /** In rising order. */
  readonly positions: readonly number[];
  readonly cost: number;
}

export const cheapestFirst = (placings: readonly Placing[]): Placing[] => placings.toSorted((a, b) => a.cost - b.cost);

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

/**
 * Simulates every cell, and then pairs, cheapest first. The upper of two stuck cells alone decides the load, and the lower
 * alone the unload. So it is enough to move one while the other stays at its best.
 */
export function rankPlacings(inquiry: Inquiry, lead: TypedLead, { batches, secondCost, beside }: Trials): Placing[] {
  const price = (all: readonly number[][]): Placing[] => {
    const hypotheses = all.map((positions) => ({
      placed: new Map([...(beside ?? []), faultsOf(lead, { positions })]),
    }));
    const costs = inquiry.misfits(hypotheses, batches).map(costOf);
    return cheapestFirst(
      all.map((positions, at) => ({ positions, cost: costs[at] + secondCost * (positions.length - 1) })),
    );
  };
  const cells = candidatesOf(lead);
  const pairsWith = (fixed: number, ...done: number[]): Placing[] =>
    price(cells.filter((cell) => ![fixed, ...done].includes(cell)).map((cell) => [fixed, cell].sort((a, b) => a - b)));

  const singles = price(cells.map((cell) => [cell]));
  if (!isStuckForGood(lead) || cells.length < 2 || singles[0].cost < secondCost) return singles;
  const [first] = singles[0].positions;
  const pairs = pairsWith(first);
  const second = pairs[0].positions.find((position) => position !== first) as number;
  return cheapestFirst([...singles, ...pairs, ...pairsWith(second, first)]);
}

/** One lead for each fault of the first placing. A cell scores as the best placing of that size that has it. */
export function leadsOf(lead: TypedLead, ranking: readonly Placing[], stage: string): TypedLead[] {
  const [best] = ranking;
  const rivals = ranking.filter(({ positions }) => positions.length === best.positions.length);
  return best.positions.map((_, fault) => {
    const scores = lead.scores.map(() => -Infinity);
    for (const { positions, cost } of rivals.toReversed()) scores[positions[fault]] = best.cost - cost;
    return { ...lead, scores, stage };
  });
}
