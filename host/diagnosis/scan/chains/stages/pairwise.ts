// Several failing chains behind one compactor. Each is ranked on the patterns that observe no other, and then each two
// on the patterns that observe no third. A hidden chain still corrupts its load, so no multiplet need match in full.
import { compactorOf } from '../../../../../bist/scan/compactor.js';
import { isObserved, rebatch, type Answered, type BatchRun } from '../batch.js';
import { sharesChain, type Candidates, type TypedCandidate } from '../candidate.js';
import { faultyChainsOf, type ChainFailLog, type ChainStage } from '../fail-log.js';
import {
  candidatesFrom,
  cheapestFirst,
  faultEntryOf,
  multipletCount,
  rankJointly,
  rankMultiplets,
  STAGE,
  type MultipletRanking,
  type Rankings,
} from './multiplets.js';
import { costOf } from './sweep.js';

/**
 * The share of a list that is kept, beside what ties with it, and the most multiplets that a chain takes into the
 * pairs.
 */
const [KEPT_SHARE, MOST_KEPT] = [0.1, 16];
/** While other chains' faults are left out, a second fault may explain a few of their bits by chance. */
const SECOND_COST_ALONE = 8;
/** Far less than a wrong bit, so that being listed more often only breaks ties. */
const LISTING_GAIN = 1e-3;

/** A chain's ranking, whose first multiplets gain a further cost from each pair that they take part in. */
interface Shortlist extends MultipletRanking {
  readonly added: number[];
}

const suits = (candidate: TypedCandidate, candidates: Candidates): boolean =>
  candidate.activation === 1 && !sharesChain(candidate, candidates);

/** Whether each candidate is a lone permanent fault, and two of their chains share an output. */
export function suitsPairwise({ plan }: ChainFailLog, candidates: Candidates): boolean {
  const outputs = new Set(candidates.map(({ chain }) => compactorOf(plan)?.outputOf(chain) ?? chain));
  return outputs.size < candidates.length && candidates.every((candidate) => suits(candidate, candidates));
}

/** The cost up to which a list is kept, if it holds the cheapest of so many. */
const cutOff = (costs: readonly number[], count = costs.length): number =>
  costs.toSorted((a, b) => a - b).at(Math.ceil(KEPT_SHARE * count) - 1) ?? Infinity;

function shortlist(log: ChainFailLog, candidate: TypedCandidate, essential: Answered[], all: Answered[]): Shortlist {
  const batches = essential.length > 0 ? essential : all;
  const multiplets = rankMultiplets(log, candidate, { batches, secondCost: SECOND_COST_ALONE });
  const costs = multiplets.map(({ cost }) => cost);
  const most = essential.length > 0 ? cutOff(costs, multipletCount(candidate)) : Infinity;
  const kept = multiplets.slice(0, MOST_KEPT).filter(({ cost }) => cost <= most);
  return { candidate, multiplets, added: kept.map(() => 0) };
}

/** Each multiplet pays what it costs beside the partner that suits it best. */
function tryTogether(log: ChainFailLog, lists: readonly [Shortlist, Shortlist], batches: readonly Answered[]): void {
  const pairs = [...lists[0].added.keys()].flatMap((one) => [...lists[1].added.keys()].map((other) => [one, other]));
  const hypotheses = pairs.map((pair) => ({
    placed: new Map(
      lists.map(({ candidate, multiplets }, side) => faultEntryOf(candidate, multiplets[pair[side]].positions)),
    ),
  }));
  const costs = log.mismatches(hypotheses, batches).map(costOf);
  const most = cutOff(costs);
  lists.forEach(({ added }, side) => {
    for (const index of added.keys()) {
      const own = costs.filter((_, at) => pairs[at][side] === index);
      added[index] += Math.min(...own) - LISTING_GAIN * own.filter((cost) => cost <= most).length;
    }
  });
}

function merged({ candidate, multiplets, added }: Shortlist): MultipletRanking {
  const unlisted = Math.max(...added);
  const scored = multiplets.map((own, index) => ({ ...own, cost: own.cost + (added.at(index) ?? unlisted) }));
  return { candidate, multiplets: cheapestFirst(scored) };
}

const observedIn = (run: BatchRun, chains: readonly number[]): number =>
  chains.filter((chain) => isObserved(run, chain)).length;

export function rankInPairs(log: ChainFailLog, candidates: Candidates, all: Candidates): MultipletRanking[] {
  const failing = faultyChainsOf([...all, ...log.untyped]);
  const runs = log.batches
    .filter(({ masks }) => masks)
    .flatMap((batch) => Array.from({ length: batch.runs }, (_, run): BatchRun => ({ batch, run })));
  const observingOnly = (...chains: number[]): Answered[] =>
    rebatch(runs.filter((run) => observedIn(run, chains) > 0 && observedIn(run, chains) === observedIn(run, failing)));

  const lists = candidates.map((candidate) => shortlist(log, candidate, observingOnly(candidate.chain), log.batches));
  lists.forEach((one, index) => {
    for (const other of lists.slice(index + 1)) {
      const batches = observingOnly(one.candidate.chain, other.candidate.chain);
      if (batches.length > 0) tryTogether(log, [one, other], batches);
    }
  });
  return lists.map(merged);
}

/** The candidates that do not suit stay as they are. */
export function rankSuited(log: ChainFailLog, open: Candidates, rank: (own: Candidates) => Rankings): TypedCandidate[] {
  const rankings = rank(compactorOf(log.plan) ? open.filter((candidate) => suits(candidate, open)) : []);
  const candidates = open.flatMap((candidate) => {
    const ranking = rankings.find((one) => one.candidate === candidate);
    return ranking ? candidatesFrom(ranking, STAGE) : candidate;
  });
  log.report('rank the chains alone and in pairs', candidates);
  return candidates;
}

export const rankPairwise: ChainStage = (log, open) =>
  rankSuited(log, open, (own) => rankJointly(log, rankInPairs(log, own, open), log.batches));
