// Ranks the cells by the likelihood of every bit that came out, and asks for more patterns while the best is not
// clearly ahead.
import { bestOf, positionsOf, rescored, type Candidates, type TypedCandidate } from '../candidate.js';
import { USUAL_BATCHES, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { choicesOf, costsOf, type BitCosts } from '../signal-probabilities.js';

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
