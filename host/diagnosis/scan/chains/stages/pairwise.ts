/**
 * Several failing chains behind one compactor. Each is ranked on the patterns that show no other, and then each two on the
 * patterns that show no third. A hidden chain still spoils its load, so no placing need match in full.
 */
import { compactorOf } from '../../../../../bist/scan/compactor.js';
import { rebatch, shows, type Answered, type BatchRun } from '../batch.js';
import { sharesChain, type TypedLead } from '../candidate.js';
import { chainsOf, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { cheapestFirst, faultsOf, leadsOf, placingCount, rankPlacings, settle, type Ranking } from './multiplets.js';
import { costOf } from './sweep.js';

const STAGE = 'pairwise';
/** The share of a list that is kept, beside what ties with it, and the most placings that a chain takes into the pairs. */
const [KEPT_SHARE, MOST_KEPT] = [0.1, 16];
/** While other chains' faults are left out, a second fault may explain a few of their bits by chance. */
const SECOND_COST = 8;
/** Far less than a wrong bit, so that being listed more often only breaks ties. */
const LISTING_WORTH = 1e-3;

/** A chain's ranking, whose first placings gain a further cost from each pair that they take part in. */
interface Shortlist extends Ranking {
  readonly added: number[];
}

const suits = (lead: TypedLead, leads: readonly TypedLead[]): boolean =>
  lead.activation === 1 && !sharesChain(lead, leads);

/** Whether each lead is a lone permanent fault, and two of their chains share an output. */
export function suitsPairwise({ plan }: ChainFailLog, leads: readonly TypedLead[]): boolean {
  const outputs = new Set(leads.map(({ chain }) => compactorOf(plan)?.outputOf(chain) ?? chain));
  return outputs.size < leads.length && leads.every((lead) => suits(lead, leads));
}

/** The cost up to which a list is kept, if it holds the cheapest of so many. */
const cutOff = (costs: readonly number[], count = costs.length): number =>
  costs.toSorted((a, b) => a - b).at(Math.ceil(KEPT_SHARE * count) - 1) ?? Infinity;

function shortlist(log: ChainFailLog, lead: TypedLead, essential: Answered[], all: Answered[]): Shortlist {
  const batches = essential.length > 0 ? essential : all;
  const placings = rankPlacings(log, lead, { batches, secondCost: SECOND_COST });
  const costs = placings.map(({ cost }) => cost);
  const most = essential.length > 0 ? cutOff(costs, placingCount(lead)) : Infinity;
  const kept = placings.slice(0, MOST_KEPT).filter(({ cost }) => cost <= most);
  return { lead, placings, added: kept.map(() => 0) };
}

/** Each placing pays what it costs beside the partner that suits it best. */
function tryTogether(log: ChainFailLog, lists: readonly [Shortlist, Shortlist], batches: readonly Answered[]): void {
  const pairs = [...lists[0].added.keys()].flatMap((one) => [...lists[1].added.keys()].map((other) => [one, other]));
  const hypotheses = pairs.map((pair) => ({
    placed: new Map(lists.map(({ lead, placings }, side) => faultsOf(lead, placings[pair[side]]))),
  }));
  const costs = log.mismatches(hypotheses, batches).map(costOf);
  const most = cutOff(costs);
  lists.forEach(({ added }, side) => {
    for (const index of added.keys()) {
      const own = costs.filter((_, at) => pairs[at][side] === index);
      added[index] += Math.min(...own) - LISTING_WORTH * own.filter((cost) => cost <= most).length;
    }
  });
}

function merged({ lead, placings, added }: Shortlist): Ranking {
  const unlisted = Math.max(...added);
  const priced = placings.map(({ positions, cost }, index) => ({
    positions,
    cost: cost + (added.at(index) ?? unlisted),
  }));
  return { lead, placings: cheapestFirst(priced) };
}

const shownIn = (run: BatchRun, chains: readonly number[]): number =>
  chains.filter((chain) => shows(run, chain)).length;

export function rankInPairs(log: ChainFailLog, leads: readonly TypedLead[], all: readonly TypedLead[]): Ranking[] {
  const failing = chainsOf([...all, ...log.untyped]);
  const runs = log.batches
    .filter(({ masks }) => masks)
    .flatMap((batch) => Array.from({ length: batch.runs }, (_, run): BatchRun => ({ batch, run })));
  const showingOnly = (...chains: number[]): Answered[] =>
    rebatch(runs.filter((run) => shownIn(run, chains) > 0 && shownIn(run, chains) === shownIn(run, failing)));

  const lists = leads.map((lead) => shortlist(log, lead, showingOnly(lead.chain), log.batches));
  lists.forEach((one, index) => {
    for (const other of lists.slice(index + 1)) {
      const batches = showingOnly(one.lead.chain, other.lead.chain);
      if (batches.length > 0) tryTogether(log, [one, other], batches);
    }
  });
  return lists.map(merged);
}

/** The leads that do not suit stay as they are. */
export function rankSuited(
  log: ChainFailLog,
  open: readonly TypedLead[],
  rank: (own: TypedLead[]) => Ranking[],
): TypedLead[] {
  const rankings = rank(compactorOf(log.plan) ? open.filter((lead) => suits(lead, open)) : []);
  const leads = open.flatMap((lead) => {
    const ranking = rankings.find((one) => one.lead === lead);
    return ranking ? leadsOf(ranking, STAGE) : lead;
  });
  log.report('rank the chains alone and in pairs', leads);
  return leads;
}

export const rankPairwise: ChainStage = (log, open) =>
  rankSuited(log, open, (own) => settle(log, rankInPairs(log, own, open), log.batches));
