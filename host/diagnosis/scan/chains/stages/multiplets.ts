// The multiplets of one chain: it is faulty at one cell, or stuck at two, of which a flush detects only the last. With
// several chains, the multiplets of each are scored beside the best of all the others, so the true ones leave no wrong
// bit.
import { Random } from '../../../../../bist/random.js';
import type { ChainFault, ChainFaults } from '../../../../../bist/scan/chain-fault.js';
import type { Answered, Batch } from '../batch.js';
import {
  bestOf,
  faultAt,
  faultsAt,
  positionsOf,
  sharesChain,
  type Candidates,
  type TypedCandidate,
} from '../candidate.js';
import type { ChainFailLog, ChainStage } from '../fail-log.js';
import { isPermanentlyStuck } from './bounding.js';
import { capturesFor, costOf, DROP_MARGIN, fit, testFor } from './sweep.js';

/** A lower cell that needs another upper one than the best is not tied for first, or the two firsts might not fit together. */
const MISMATCH = 1e-4;

/** Two stuck cells may fit only when both have moved, so the search for them starts again from so many cells. */
const FURTHER_STARTS = 4;

/** A second fault is believed as soon as it explains one more bit. */
const SECOND_COST = costOf({ runs: 1, bits: 1 }) - 1;

export const STAGE = 'pairwise';

const MOST_ROUNDS = 4;

const MOST_TESTS_A_CHAIN = 32;

interface ChainMultiplet {
  /** In rising order. */
  readonly positions: readonly number[];
  readonly cost: number;
}

/** A chain's multiplets, the cheapest first. */
export interface MultipletRanking {
  readonly candidate: TypedCandidate;
  readonly multiplets: readonly ChainMultiplet[];
}

type Of<Value> = (multiplet: ChainMultiplet) => Value;
export type Rankings = readonly MultipletRanking[];

const upperOf = ({ positions }: ChainMultiplet): number => positions[0];
const lowerOf = ({ positions }: ChainMultiplet): number => positions[positions.length - 1];

/** Ties go to the cells nearest to scan-in, where other stages put a candidate whose cells are tied. */
export const cheapestFirst = (multiplets: readonly ChainMultiplet[]): ChainMultiplet[] =>
  multiplets.toSorted((a, b) => a.cost - b.cost || upperOf(a) - upperOf(b) || lowerOf(a) - lowerOf(b));

export function faultEntryOf(candidate: TypedCandidate, positions: readonly number[]): [number, ChainFault[]] {
  return [candidate.chain, positions.map((position) => faultAt(candidate, position))];
}

export function multipletCount(candidate: TypedCandidate): number {
  const cells = positionsOf(candidate).length;
  return isPermanentlyStuck(candidate) ? (cells * (cells + 1)) / 2 : cells;
}

interface Comparison {
  readonly batches: readonly Batch[];
  /** What a second fault must save. */
  readonly secondCost: number;
  /** The faults of the other chains. Without them, those are taken to be fault-free. */
  readonly beside?: ChainFaults;
}

/** The batches may differ in their number of captures. */
function scoreMultiplets(
  log: ChainFailLog,
  candidate: TypedCandidate,
  all: readonly (readonly number[])[],
  { batches, secondCost, beside = new Map() }: Comparison,
): ChainMultiplet[] {
  const hypotheses = all.map((positions) => ({ placed: new Map([...beside, faultEntryOf(candidate, positions)]) }));
  const costs = all.map(({ length }) => secondCost * (length - 1));
  for (const count of new Set(batches.map(({ captures }) => captures))) {
    const alike = batches.filter(({ captures }) => captures === count);
    log.mismatches(hypotheses, alike).forEach((mismatches, at) => (costs[at] += costOf(mismatches)));
  }
  return cheapestFirst(all.map((positions, at) => ({ positions, cost: costs[at] })));
}

/**
 * Simulates every cell, and then pairs, cheapest first. The upper of two stuck cells alone decides the load, and the lower
 * alone the unload. So it is enough to move one while the other stays: at a `likely` cell, at either end of the best
 * single ones, at each cell of the best pair and, while that leaves a wrong bit, at a few more along the chain.
 */
export function rankMultiplets(
  log: ChainFailLog,
  candidate: TypedCandidate,
  comparison: Comparison,
  likely: readonly number[] = [],
): ChainMultiplet[] {
  const score = (all: readonly number[][]): ChainMultiplet[] => scoreMultiplets(log, candidate, all, comparison);
  const cells = positionsOf(candidate);
  let multiplets = score(cells.map((cell) => [cell]));
  if (!isPermanentlyStuck(candidate)) return multiplets;

  const tied = multiplets.filter(({ cost }) => cost === multiplets[0].cost).flatMap(({ positions }) => positions);
  const [starts, free] = [[...likely, tied[0], tied[tied.length - 1]], new Set(cells)];
  const spread = cells.filter((_, at) => at % Math.ceil(cells.length / FURTHER_STARTS) === 0);
  const next = (): number | undefined =>
    [...starts, ...multiplets[0].positions, ...(multiplets[0].cost > comparison.secondCost ? spread : [])].find(
      (cell) => free.has(cell),
    );
  for (let fixed = next(); fixed !== undefined; fixed = next()) {
    free.delete(fixed);
    const pairs = Array.from(free, (cell) => [fixed, cell].sort((a, b) => a - b));
    multiplets = cheapestFirst([...multiplets, ...score(pairs)]);
  }
  return multiplets;
}

/**
 * One candidate for each fault of the first multiplet. A cell scores as the best multiplet that has it in that role. So
 * a lone cell is followed by those that may be stuck as well without being detected.
 */
export function candidatesFrom({ candidate, multiplets }: MultipletRanking, stage: string): TypedCandidate[] {
  const [best] = multiplets;
  const candidateOf = (cellsOf: Of<readonly number[]>, extraCost?: Of<number>): TypedCandidate => {
    const scores = candidate.scores.map(() => -Infinity);
    for (const multiplet of multiplets)
      for (const cell of cellsOf(multiplet))
        scores[cell] = Math.max(scores[cell], best.cost - (multiplet.cost + (extraCost?.(multiplet) ?? 0)));
    return { ...candidate, scores, stage };
  };
  if (best.positions.length === 1) return [candidateOf(({ positions }) => positions)];
  const besideUpper: Of<number> = (multiplet) => (upperOf(multiplet) === upperOf(best) ? 0 : MISMATCH);
  return [
    candidateOf((multiplet) => [upperOf(multiplet)]),
    candidateOf((multiplet) => [lowerOf(multiplet)], besideUpper),
  ];
}

const isExact = ({ positions, cost }: ChainMultiplet): boolean => cost === SECOND_COST * (positions.length - 1);

const bestFaults = (rankings: Rankings): ChainFaults =>
  new Map(rankings.map(({ candidate, multiplets }) => faultEntryOf(candidate, multiplets[0].positions)));

function jointComparison(rankings: Rankings, batches: readonly Batch[], others?: ChainFaults): Comparison {
  return { batches, secondCost: SECOND_COST, beside: new Map([...(others ?? []), ...bestFaults(rankings)]) };
}

function plausible(multiplets: readonly ChainMultiplet[]): ChainMultiplet[] {
  const [best] = multiplets;
  return multiplets.filter(isExact(best) ? isExact : ({ cost }) => cost <= best.cost + DROP_MARGIN);
}

/** Ranks each chain again, until the best multiplet of none moves. `others` are the faults of any further chains. */
export function rankJointly(
  log: ChainFailLog,
  first: Rankings,
  batches: readonly Batch[],
  others?: ChainFaults,
): Rankings {
  const rankings = [...first];
  for (let turn = 0, settled = 0; settled < rankings.length && turn < MOST_ROUNDS * rankings.length; turn++) {
    const index = turn % rankings.length;
    const { candidate, multiplets: before } = rankings[index];
    const comparison = jointComparison(rankings, batches, others);
    const multiplets = plausible(rankMultiplets(log, candidate, comparison, before[0].positions));
    rankings[index] = { candidate, multiplets };
    settled = multiplets[0].positions.join() === before[0].positions.join() ? settled + 1 : 1;
  }
  return rankings;
}

export const mayBeTwoStuck = (candidate: TypedCandidate, candidates: Candidates): boolean =>
  isPermanentlyStuck(candidate) && !sharesChain(candidate, candidates);

/**
 * Tries two stuck cells in a chain beside other failing chains, which a dictionary cannot do. The other faults are
 * placed first, from the bits that no number of stuck cells could have corrupted.
 */
export const pairStuckCells: ChainStage = (log, candidates) => {
  const stuck = candidates.filter((candidate) => mayBeTwoStuck(candidate, candidates));
  const others = candidates.filter((candidate) => !stuck.includes(candidate));
  const placed = others.length > 0 ? fit(log, others, 'sweep', { loose: stuck }).candidates : [];
  const first = stuck.map((candidate) => ({
    candidate,
    multiplets: [{ positions: bestOf(candidate).slice(-1), cost: 0 }],
  }));
  const rankings = rankJointly(log, first, log.batches, faultsAt(placed));
  const pairs = rankings.flatMap((ranking) => candidatesFrom(ranking, 'sweep'));
  const found = [...pairs, ...placed].sort((a, b) => a.chain - b.chain);
  log.report('try two stuck cells in a chain', found);
  return found;
};

/** The rivals whose upper or lower cell lies to one side of the best multiplet's: four lists, each from the nearest. */
const sidesOf = ([best, ...rivals]: readonly ChainMultiplet[]): ChainMultiplet[][] =>
  [upperOf, lowerOf].flatMap((endOf) =>
    [-1, 1].map((sign) => {
      const distance = (rival: ChainMultiplet): number => sign * (endOf(rival) - endOf(best));
      return rivals.filter((rival) => distance(rival) > 0).sort((a, b) => distance(a) - distance(b));
    }),
  );

interface DistinguishingTest {
  /** Names the two multiplets, and the captures allowed. */
  readonly key: string;
  readonly test: Batch;
}

/**
 * Has the test generator tell the best multiplet of each chain from the others that explain every answer. Tied cells
 * alone would not do: two stuck cells often answer random patterns as one does, which may lie anywhere between them.
 */
class MultipletSeparation {
  private readonly random = new Random('rival placings');
  private readonly answers: Answered[];
  /** The keys of the pairs for which no test was found, or whose answer no multiplet explained. */
  private readonly futile = new Set<string>();
  private rankings: Rankings;

  constructor(
    private readonly log: ChainFailLog,
    first: Rankings,
  ) {
    this.answers = [...log.batches];
    this.rankings = rankJointly(log, first, this.answers);
    for (const batch of log.stored) if (!log.batches.includes(batch)) this.absorb([batch]);
  }

  /** Longer tests come last, since a wrong multiplet of any other chain then corrupts more of the answer. */
  async run(): Promise<Rankings> {
    const { log } = this;
    const lengths = capturesFor(log.plan);
    for (let tests = 0; tests < MOST_TESTS_A_CHAIN * this.rankings.length && log.canAsk; tests++) {
      const next = this.nextTest(lengths.slice(0, 1)) ?? this.nextTest(lengths.slice(1));
      if (!next) break;
      if (!this.absorb(await log.apply(next.test))) this.futile.add(next.key);
    }
    return this.rankings;
  }

  /** Returns whether some multiplet explains the answers. If none does, they are left out. */
  private absorb(fresh: readonly Answered[]): boolean {
    const rankings = this.survivors(fresh) ?? rankJointly(this.log, this.rankings, [...this.answers, ...fresh]);
    if (!rankings.every(({ multiplets }) => isExact(multiplets[0]))) return false;
    this.answers.push(...fresh);
    this.rankings = rankings;
    return true;
  }

  /** If the farthest rival of a side cannot be told from the best, the nearer ones are not tried. Else the side is halved. */
  private nextTest(lengths: number[]): DistinguishingTest | undefined {
    for (const ranking of this.rankings) {
      for (const side of sidesOf(ranking.multiplets).filter(({ length }) => length > 0)) {
        const against = (at: number): DistinguishingTest | undefined => this.testAgainst(ranking, side[at], lengths);
        const farthest = against(side.length - 1);
        if (farthest) return (side.length > 2 ? against((side.length - 1) >> 1) : undefined) ?? farthest;
      }
    }
    return undefined;
  }

  private testAgainst(own: MultipletRanking, rival: ChainMultiplet, lengths: number[]): DistinguishingTest | undefined {
    const [{ candidate }, [best]] = [own, own.multiplets];
    const key = JSON.stringify([candidate.chain, best.positions, rival.positions, lengths]);
    if (this.futile.has(key)) return undefined;
    const faults = bestFaults(this.rankings);
    const pair = [faults, new Map([...faults, faultEntryOf(candidate, rival.positions)])] as const;
    const test = testFor(this.log.plan, pair, this.random, lengths);
    if (!test) this.futile.add(key);
    return test && { key, test };
  }

  /** The multiplets that also explain the fresh answers, if the best do. A new best would have rivals not yet listed. */
  private survivors(fresh: readonly Answered[]): MultipletRanking[] | undefined {
    const { log, rankings } = this;
    const comparison = jointComparison(rankings, fresh);
    if (log.mismatches([{ placed: comparison.beside }], fresh)[0].bits > 0) return undefined;
    return rankings.map(({ candidate, multiplets }) => {
      const all = multiplets.map(({ positions }) => positions);
      return { candidate, multiplets: scoreMultiplets(log, candidate, all, comparison).filter(isExact) };
    });
  }
}

/** `open` has one candidate for each failing chain, and `found` explains every answer so far. */
export async function distinguishMultiplets(
  log: ChainFailLog,
  open: Candidates,
  found: Candidates,
): Promise<TypedCandidate[]> {
  if (log.untyped.length > 0) return [...found];
  const faults = faultsAt(found);
  const first = open.map((candidate): MultipletRanking => {
    const positions = (faults.get(candidate.chain) ?? []).map(({ position }) => position).sort((a, b) => a - b);
    return { candidate, multiplets: [{ positions, cost: 0 }] };
  });
  const rankings = await new MultipletSeparation(log, first).run();
  const candidates = rankings.flatMap((ranking) => candidatesFrom(ranking, STAGE));
  log.report('tell tied multiplets apart', candidates);
  return candidates;
}
