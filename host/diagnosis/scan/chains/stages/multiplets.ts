import type { ChainFault, ChainFaults } from '../../../../../bist/scan/chain-fault.js';
import type { Batch } from '../batch.js';
import { bestOf, candidatesOf, faultAt, faultsAt, sharesChain, type TypedLead } from '../candidate.js';
import type { ChainFailLog, ChainStage } from '../fail-log.js';
import { isStuckForGood } from './bounding.js';
import { costOf, fit, HOPELESS } from './sweep.js';

/** The rival ways in which one chain may be faulty: at one cell, or stuck at two, of which a flush shows only the last. */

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
  log: ChainFailLog,
  lead: TypedLead,
  all: readonly (readonly number[])[],
  { batches, secondCost, beside = new Map() }: Trials,
): Placing[] {
  const hypotheses = all.map((positions) => ({ placed: new Map([...beside, faultsOf(lead, { positions })]) }));
  const costs = all.map(({ length }) => secondCost * (length - 1));
  for (const count of new Set(batches.map(({ captures }) => captures))) {
    const alike = batches.filter(({ captures }) => captures === count);
    log.mismatches(hypotheses, alike).forEach((misfit, at) => (costs[at] += costOf(misfit)));
  }
  return cheapestFirst(all.map((positions, at) => ({ positions, cost: costs[at] })));
}

/**
 * Simulates every cell, and then pairs, cheapest first. The upper of two stuck cells alone decides the load, and the lower
 * alone the unload. So it is enough to move one while the other stays: at a `likely` cell, at either end of the best
 * single ones, at each cell of the best pair and, while that leaves a wrong bit, at a few more along the chain.
 */
export function rankPlacings(
  log: ChainFailLog,
  lead: TypedLead,
  trials: Trials,
  likely: readonly number[] = [],
): Placing[] {
  const price = (all: readonly number[][]): Placing[] => priced(log, lead, all, trials);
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

/** The placings of several chains, each priced beside the best of all the others. The true ones then leave no wrong bit. */

/** A second fault is believed as soon as it explains one more bit. */
const SECOND_COST = costOf({ runs: 1, bits: 1 }) - 1;
const MOST_ROUNDS = 4;

export const isExact = ({ positions, cost }: Placing): boolean => cost === SECOND_COST * (positions.length - 1);

export const bestFaults = (rankings: readonly Ranking[]): ChainFaults =>
  new Map(rankings.map(({ lead, placings }) => faultsOf(lead, placings[0])));

export const jointTrials = (
  rankings: readonly Ranking[],
  batches: readonly Batch[],
  others: ChainFaults = new Map(),
): Trials => ({
  batches,
  secondCost: SECOND_COST,
  beside: new Map([...others, ...bestFaults(rankings)]),
});

function worthKeeping(placings: readonly Placing[]): Placing[] {
  const [best] = placings;
  return placings.filter(isExact(best) ? isExact : ({ cost }) => cost <= best.cost + HOPELESS);
}

/** Ranks each chain again, until the best placing of none moves. `others` are the faults of any further chains. */
export function settle(
  log: ChainFailLog,
  first: readonly Ranking[],
  batches: readonly Batch[],
  others?: ChainFaults,
): Ranking[] {
  const rankings = [...first];
  for (let turn = 0, settled = 0; settled < rankings.length && turn < MOST_ROUNDS * rankings.length; turn++) {
    const index = turn % rankings.length;
    const { lead, placings: before } = rankings[index];
    const placings = worthKeeping(rankPlacings(log, lead, jointTrials(rankings, batches, others), before[0].positions));
    rankings[index] = { lead, placings };
    settled = placings[0].positions.join() === before[0].positions.join() ? settled + 1 : 1;
  }
  return rankings;
}

/** Two stuck cells in a chain beside other failing chains, of which a dictionary knows nothing. */

export const mayBeTwoStuck = (lead: TypedLead, leads: readonly TypedLead[]): boolean =>
  isStuckForGood(lead) && !sharesChain(lead, leads);

/** The other faults are placed first, from the bits that no number of stuck cells could have spoilt. */
export const pairStuckCells: ChainStage = (log, leads) => {
  const stuck = leads.filter((lead) => mayBeTwoStuck(lead, leads));
  const others = leads.filter((lead) => !stuck.includes(lead));
  const placed = others.length > 0 ? fit(log, others, 'sweep', { loose: stuck }).leads : [];
  const first = stuck.map((lead) => ({ lead, placings: [{ positions: bestOf(lead).slice(-1), cost: 0 }] }));
  const pairs = settle(log, first, log.batches, faultsAt(placed)).flatMap((ranking) => leadsOf(ranking, 'sweep'));
  const found = [...pairs, ...placed].sort((a, b) => a.chain - b.chain);
  log.report('try two stuck cells in a chain', found);
  return found;
};
