/** The placings of several chains, each priced beside the best of all the others. The true ones then leave no wrong bit. */
import type { ChainFaults } from '../../../bist/scan/chain-fault.js';
import type { Batch } from './batch.js';
import type { Inquiry } from './inquiry.js';
import { faultsOf, rankPlacings, type Placing, type Ranking, type Trials } from './placings.js';
import { costOf, HOPELESS } from './stages/sweep.js';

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
  inquiry: Inquiry,
  first: readonly Ranking[],
  batches: readonly Batch[],
  others?: ChainFaults,
): Ranking[] {
  const rankings = [...first];
  for (let turn = 0, settled = 0; settled < rankings.length && turn < MOST_ROUNDS * rankings.length; turn++) {
    const index = turn % rankings.length;
    const { lead, placings: before } = rankings[index];
    const placings = worthKeeping(
      rankPlacings(inquiry, lead, jointTrials(rankings, batches, others), before[0].positions),
    );
    rankings[index] = { lead, placings };
    settled = placings[0].positions.join() === before[0].positions.join() ? settled + 1 : 1;
  }
  return rankings;
}
