// Run and scan. A constant load passes any timing fault unharmed, so a state that the logic then runs into is known. On
// its way out each fast cell drops its own bit, and the gap appears when the image is laid against the expected one.
import { derived, entryOf } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { MOST_COUNTED_FAULTS } from '../../../../../bist/scan/flush.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { BATCH_RUNS, constantRuns, imageOf, randomBatch, runsIn, streamOfRun } from '../batch.js';
import { positionsBetween, rescored, type AnyCandidates, type Candidates, type TypedCandidate } from '../candidate.js';
import { faultyChainsOf, locateInEachChain, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { constantLoads, predictUnloads, predictValues } from '../predictor.js';
import { fitUnload, type FaultPositions } from '../unload-fit.js';

const CAPTURES = [1, 2, 4, 8];
/** For each number of captures. Each image is the best of so many states. */
const [IMAGES, STATES_AN_IMAGE] = [125, 10];

/** For each bit that was dropped, from scan-out on: the positions that could have dropped it. They hold equal bits. */
export function align(expected: readonly number[], observed: readonly number[], faults: number): number[][] {
  const gaps: number[][] = [];
  for (let at = expected.length - 1; at >= 0 && gaps.length < faults; at--) {
    if (expected[at] === observed[at + gaps.length]) continue;
    let [first, last] = [at, at];
    while (expected[first - 1] === expected[at]) first--;
    while (expected[last + 1] === expected[at]) last++;
    gaps.push(positionsBetween(first, last));
  }
  return gaps;
}

/**
 * For each fault from scan-in on, the positions that an image votes for. Two gaps side by side can slide along alternating
 * bits, which `align` does not see. So it serves only a single fault, or an image that no placement explains in full.
 */
export function placesOfGaps(expected: readonly number[], observed: readonly number[], faults: number): FaultPositions {
  const anywhere = new Array<number[]>(faults).fill([...expected.keys()]);
  const run = { isFast: true, loaded: [], captured: expected, seen: observed };
  const fitting = faults > 1 ? fitUnload(run, anywhere) : [[]];
  if (fitting[0].length > 0) return fitting;
  const gaps = align(expected, observed, faults);
  return anywhere.map((_, fault) => gaps.at(faults - 1 - fault) ?? []);
}

/**
 * Streams for states in which each cell of the chain is 1 about as often as 0. The fault-free chains serve as further
 * inputs.
 */
function chooseStreams(plan: Plan, broken: AnyCandidates, chain: number): Uint8Array[][] {
  const { stumps } = plan;
  const random = new Random('run and scan', chain);
  const excess = new Array<number>(stumps.chains[chain].length).fill(0);
  const biasOf = (image: readonly number[]): number =>
    image.reduce((sum, bit, at) => sum + (bit ? excess[at] : -excess[at]), 0);
  return CAPTURES.map((captures) => {
    const trials = Array.from({ length: Math.ceil((IMAGES * STATES_AN_IMAGE) / BATCH_RUNS) }, () => {
      const batch = randomBatch(stumps, random, shiftCount(stumps) + MOST_COUNTED_FAULTS);
      return { batch: { ...constantLoads(batch, broken, random.uint32() | 0), captures } };
    });
    const states = predictValues(plan, trials).flatMap((values, index) =>
      Array.from(runsIn(-1), (run) => ({ ...trials[index], run, image: imageOf(stumps.chains[chain], values, run) })),
    );
    return Array.from({ length: IMAGES }, () => {
      const { batch, run, image } = states
        .splice(0, STATES_AN_IMAGE)
        .reduce((a, b) => (biasOf(b.image) < biasOf(a.image) ? b : a));
      image.forEach((bit, at) => (excess[at] += bit ? 1 : -1));
      return streamOfRun(stumps, batch, run);
    });
  });
}

const chosen = derived<Plan, Map<string, Uint8Array[][]>>(() => new Map());

async function vote(log: ChainFailLog, own: Candidates, broken: AnyCandidates): Promise<TypedCandidate[]> {
  const { plan } = log;
  const [{ chain }] = own;
  const key = [chain, ...new Set(broken.map((candidate) => `${candidate.chain} ${candidate.kind}`))].join();
  const batches = log.stored.filter(({ masks, loads }) => !masks && loads[0].length > shiftCount(plan.stumps));
  const tests = log.canAsk ? entryOf(chosen(plan), key, () => chooseStreams(plan, broken, chain)) : [];
  for (const [index, streams] of tests.entries())
    batches.push(...(await log.ask(streams, shiftCount(plan.stumps) + MOST_COUNTED_FAULTS, CAPTURES[index])));

  const cells = plan.stumps.chains[chain];
  const votes = own.map(() => new Array<number>(cells.length).fill(0));
  log.countSimulations(CAPTURES.length);
  for (const batch of batches) {
    const [{ values }] = predictUnloads(plan, [{ batch }]);
    for (const run of runsIn(constantRuns(batch, faultyChainsOf(broken)))) {
      const places = placesOfGaps(imageOf(cells, values, run), imageOf(cells, batch.seen, run), own.length);
      places.forEach((positions, fault) => positions.forEach((position) => votes[fault][position]++));
    }
  }
  return own.map((candidate, index) => rescored(candidate, 'alignment', (position) => votes[index][position]));
}

export const suitsAlignment = ({ kind }: TypedCandidate): boolean => kind === 'chain-fast';

export const alignImages: ChainStage = async (log, candidates) => {
  const found = await locateInEachChain(candidates, suitsAlignment, (own) =>
    vote(log, own, [...log.untyped, ...candidates]),
  );
  log.report('run and scan', found);
  return found;
};
