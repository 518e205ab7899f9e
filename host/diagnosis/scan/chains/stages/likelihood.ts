// Ranks the cells by the likelihood of every bit that came out, and asks for more patterns while the best is not
// clearly ahead. It is for faults that act only sometimes, and carries signal probabilities through load, logic and
// unload.
import { derived } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import type { ChainFault } from '../../../../../bist/scan/chain-fault.js';
import { SIGNAL_PROBABILITIES } from '../../../../../bist/scan/forms.js';
import { resetChain, shift, unload } from '../../../../../bist/scan/shift.js';
import { bitOfRun, type Answered } from '../batch.js';
import { bestOf, faultAt, positionsOf, rescored, type Candidates, type TypedCandidate } from '../candidate.js';
import { EventSimulator } from '../event-simulator.js';
import { faultyChainsOf, USUAL_BATCHES, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { goldenValues } from '../predictor.js';

/** The inputs of a gate are taken to be independent. */
const eventSimulatorOf = derived(
  ({ circuit }: Plan) => new EventSimulator(circuit, { and: (a, b) => a * b, xor: (a, b) => a + b - 2 * a * b }),
);

/** Adds up what the bits of one run cost, given the probability that each would have been otherwise. */
export interface BitCosts {
  /** For a bit of the chain at hand, which is `failing` if a fault-free chip gives the other value. */
  own(otherwise: number, failing: boolean): number;
  /** For a bit of a fault-free chain. */
  other(otherwise: number): number;
}

export interface FaultChoices {
  readonly chain: number;
  /** The faults of that chain, in each of the ways to be compared. Neighbours in the list should be alike. */
  readonly choices: readonly (readonly ChainFault[])[];
  /** The candidates in other chains. */
  readonly elsewhere: Candidates;
}

/** A fault that could be anywhere has corrupted about half of its chain. */
function likelyFault(candidate: TypedCandidate): ChainFault {
  return candidate.stage === 'flush'
    ? { ...faultAt(candidate, 0), activation: candidate.activation / 2 }
    : faultAt(candidate, bestOf(candidate)[0]);
}

function addBatch(plan: Plan, batch: Answered, compared: FaultChoices, bitCosts: BitCosts, costs: number[]): void {
  const { chain, choices, elsewhere } = compared;
  const { chains } = plan.stumps;
  const [simulator, values, cells] = [eventSimulatorOf(plan), goldenValues(plan, batch), [...chains[chain]]];
  const otherChains = faultyChainsOf(elsewhere);
  const isCorrupted = new Set([chain, ...otherChains].flatMap((broken) => [...chains[broken]]));

  for (let run = 0; run < batch.runs; run++) {
    const loadOf = (own: number): number[] => batch.loads[own].map((word) => bitOfRun(word, run));
    const otherwise = (cell: number, probability: number): number =>
      bitOfRun(batch.seen[cell], run) ? 1 - probability : probability;
    let cost = 0;
    const follow = (cell: number, probability: number, before: number): void => {
      if (!isCorrupted.has(cell))
        cost += bitCosts.other(otherwise(cell, probability)) - bitCosts.other(otherwise(cell, before));
    };
    simulator.start(values, run);
    const failing = cells.map((cell) => otherwise(cell, simulator.captured(cell)) === 1);
    for (const other of otherChains) {
      const faults = elsewhere.filter((candidate) => candidate.chain === other).map(likelyFault);
      const loaded = shift(SIGNAL_PROBABILITIES, faults, resetChain(chains[other].length), loadOf(other));
      simulator.load(chains[other], loaded.shown, follow);
    }
    const [load, empty] = [loadOf(chain), resetChain(cells.length)];
    choices.forEach((faults, choice) => {
      const loaded = shift(SIGNAL_PROBABILITIES, faults, empty, load);
      simulator.load(chains[chain], loaded.shown, follow);
      const captured = cells.map((cell) => simulator.captured(cell));
      const unloaded = unload(SIGNAL_PROBABILITIES, faults, loaded, captured);
      costs[choice] += unloaded.reduce(
        (sum, one, at) => sum + bitCosts.own(otherwise(cells[at], one), failing[at]),
        cost,
      );
    });
  }
}

/** What each choice costs, apart from an amount that is the same for all. */
export function costsOf(plan: Plan, batches: Answered[], compared: FaultChoices, bitCosts: BitCosts): number[] {
  const costs = compared.choices.map(() => 0);
  for (const batch of batches) addBatch(plan, batch, compared, bitCosts, costs);
  return costs;
}

/** The choices that move one candidate over `positions`, with the others of its chain at their best. */
export function choicesOf(candidates: Candidates, index: number, positions: readonly number[]): FaultChoices {
  const { chain } = candidates[index];
  const others = candidates.toSpliced(index, 1);
  const beside = others
    .filter((candidate) => candidate.chain === chain && candidate.stage !== 'flush')
    .map(likelyFault);
  return {
    chain,
    choices: positions.map((position) => [...beside, faultAt(candidates[index], position)]),
    elsewhere: others.filter((candidate) => candidate.chain !== chain),
  };
}

const MOST_BATCHES = 16;
/** No bit is held impossible, so that one which the model misses cannot rule out the true cell. */
const LEAST_PROBABILITY = 1e-4;
/**
 * One corrupted load bit reaches several outputs, which are counted as independent. This takes back some of that
 * confidence.
 */
const TEMPER = 1 / 4;
/** In tempered nats behind the best: the positions that are no longer simulated, and those that are no longer listed. */
const [ABANDONED, UNLISTED] = [12, 6];

const surprisal = (otherwise: number): number =>
  otherwise === 0 ? 0 : -TEMPER * Math.log(1 - otherwise * (1 - LEAST_PROBABILITY));
const LIKELIHOOD: BitCosts = { own: surprisal, other: surprisal };

function within(candidate: TypedCandidate, margin: number): TypedCandidate {
  const top = candidate.scores[bestOf(candidate)[0]];
  return rescored(candidate, candidate.stage, (position) =>
    candidate.scores[position] < top - margin ? -Infinity : candidate.scores[position],
  );
}

/** Adds the costs of some batches to the scores of `open`, which stands for the candidate at `index`. */
function rank(
  log: ChainFailLog,
  candidates: Candidates,
  index: number,
  open: TypedCandidate,
  batches = log.wholeBatches.slice(0, USUAL_BATCHES),
): TypedCandidate {
  const positions = positionsOf(open);
  const costs = costsOf(log.plan, batches, choicesOf(candidates, index, positions), LIKELIHOOD);
  const costAt = new Map(positions.map((position, at) => [position, costs[at]]));
  log.countSimulations(positions.length);
  const scoreOf = (position: number): number => open.scores[position] - (costAt.get(position) ?? 0);
  return within(rescored(open, 'likelihood', scoreOf), ABANDONED);
}

export const rankByLikelihood: ChainStage = async (log, open) => {
  const candidates = [...open];
  const places = (): string => candidates.map((candidate) => bestOf(candidate)[0]).join();
  // Each of several faults is first placed with the later ones still unknown, so all are placed again until none moves.
  for (let round = 0; round < 2 * candidates.length - 1; round++) {
    const before = places();
    candidates.forEach((_, index) => (candidates[index] = rank(log, candidates, index, open[index])));
    if (round > 0 && places() === before) break;
  }
  const isOpen = (candidate: TypedCandidate): boolean =>
    positionsOf(within(candidate, UNLISTED)).length > bestOf(candidate).length || bestOf(candidate).length > 1;
  const goesOn = (read: number): boolean =>
    read < log.wholeBatches.length || (read < MOST_BATCHES && candidates.some(isOpen));
  for (let read = USUAL_BATCHES; goesOn(read); read *= 2) {
    await log.gatherStandard(Math.min(2 * read, MOST_BATCHES));
    const batches = log.wholeBatches.slice(read, 2 * read);
    candidates.forEach((candidate, index) => (candidates[index] = rank(log, candidates, index, candidate, batches)));
  }
  const ranked = candidates.map((candidate) => within(candidate, UNLISTED));
  log.report('rank by likelihood', ranked);
  return ranked;
};
