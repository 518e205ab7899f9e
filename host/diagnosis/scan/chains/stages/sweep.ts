// Simulates every position against every answer, and has the test generator tell apart those that stay tied. Several
// faults are moved one at a time, until none can do better, or else in all their combinations.
import { distinguishChainFaults } from '../../../../../bist/atpg/chain-miter.js';
import { positionOf, valueOf } from '../../../../../bist/atpg/cube.js';
import { isCube } from '../../../../../bist/atpg/test-generator.js';
import { netCount } from '../../../../../bist/netlist/circuit.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { isStuck, type ChainFaults } from '../../../../../bist/scan/chain-fault.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { randomBatch, withLoads, type Batch } from '../batch.js';
import {
  bestOf,
  bestPositions,
  faultsAt,
  isTied,
  narrowed,
  positionsOf,
  rescored,
  sharesChain,
  type Candidates,
  type TypedCandidate,
} from '../candidate.js';
import type { ChainFailLog, ChainStage, Mismatches } from '../fail-log.js';
import { wrongRuns, type ChainHypothesis } from '../predictor.js';

/** An unexplained run costs as much as so many wrong bits. */
const RUN_COST = 4;

/** A position that costs so much more than the best is dropped. */
export const DROP_MARGIN = 12;

const MOST_PLACEMENTS = 8192;

/** A stuck cell also acts between captures, so a test with more of those may tell cells apart where one cannot. */
const CAPTURES = [1, 2, 3];

const MORE_CAPTURES = [4, 8];

/** A search holds two copies of the logic for each capture. Beyond so many nets, the longer tests are not sought. */
const MOST_NETS_FOR_MORE = 200_000;

const CONFLICTS = 200;

/** Each test is applied with so many fillings of the bits that it leaves free. */
const FILLINGS = 4;

const MOST_TESTS = 32;

export const costOf = ({ runs, bits }: Mismatches): number => RUN_COST * runs + bits;

export interface Fitted {
  readonly candidates: TypedCandidate[];
  /** The best place for all of them together, and what that leaves unexplained. */
  readonly positions: readonly number[];
  readonly mismatches: Mismatches;
}

export function fit(log: ChainFailLog, candidates: Candidates, stage: string, given: ChainHypothesis = {}): Fitted {
  const positions = bestPositions(candidates);
  const tables: Map<number, Mismatches>[] = [];
  for (let index = 0, settled = 0; settled < candidates.length; index = (index + 1) % candidates.length) {
    const isFree = (position: number): boolean =>
      position === positions[index] ||
      candidates.every(({ chain }, other) => chain !== candidates[index].chain || positions[other] !== position);
    const free = positionsOf(candidates[index]).filter(isFree);
    const counts = log.mismatches(
      free.map((at) => ({ ...given, placed: faultsAt(candidates, positions.with(index, at)) })),
    );
    const table = (tables[index] = new Map(free.map((position, at) => [position, counts[at]])));
    const costAt = (position: number): number => costOf(table.get(position) as Mismatches);
    const best = free.reduce((one, other) => (costAt(other) < costAt(one) ? other : one), positions[index]);
    settled = best === positions[index] ? settled + 1 : 1;
    positions[index] = best;
  }

  const mismatches = tables[0].get(positions[0]) as Mismatches;
  const least = costOf(mismatches);
  const scored = candidates.map((candidate, index) =>
    rescored(candidate, stage, (position) => {
      const excess = costOf(tables[index].get(position) ?? { runs: Infinity, bits: 0 }) - least;
      return excess > (least === 0 ? 0 : DROP_MARGIN) ? -Infinity : 0 - excess;
    }),
  );
  return { candidates: scored, positions, mismatches };
}

export const sweepCells: ChainStage = (log, candidates) => {
  const fitted = fit(log, candidates, 'sweep');
  log.report('simulate each cell', fitted.candidates);
  return fitted.candidates;
};

/** A position for each candidate. */
type ChainPlacement = readonly number[];

/**
 * Every way to put the candidates on their best cells, those of one chain in order along it. None, if there are too
 * many.
 */
function placementsOf(candidates: Candidates): ChainPlacement[] {
  let placements: ChainPlacement[] = [[]];
  for (const [index, candidate] of candidates.entries()) {
    const follows =
      index > 0 && candidates[index - 1].chain === candidate.chain && candidates[index - 1].kind === candidate.kind;
    const positions = bestOf(candidate);
    placements = placements.flatMap((earlier) =>
      positions.filter((at) => !follows || at > earlier[index - 1]).map((at) => [...earlier, at]),
    );
    if (placements.length > MOST_PLACEMENTS) return [];
  }
  return placements;
}

/** The candidates at some positions, beside the fault that was found in the logic. */
function hypothesisAt(log: ChainFailLog, candidates: Candidates, positions: ChainPlacement): ChainHypothesis {
  return { placed: faultsAt(candidates, positions), logic: log.logicFaults };
}

/** The placements that explain every answer so far. */
const fittingPlacements = (log: ChainFailLog, candidates: Candidates): ChainPlacement[] =>
  log.fitting(placementsOf(candidates), (positions) => hypothesisAt(log, candidates, positions));

function narrowedTo(candidates: Candidates, stage: string, placements: readonly ChainPlacement[]): TypedCandidate[] {
  return candidates.map((candidate, index) => {
    const positions = new Set(placements.map((placement) => placement[index]));
    return narrowed(candidate, stage, (position) => positions.has(position));
  });
}

/**
 * For several timing faults of one chain. Where one fault's place depends on another's, as in a register that keeps its
 * value, moving them one at a time can lose the true cells.
 */
export const sweepTogether: ChainStage = (log, candidates) => {
  const fitting = fittingPlacements(log, candidates);
  if (fitting.length === 0) return sweepCells(log, candidates);
  const found = narrowedTo(candidates, 'sweep', fitting);
  log.report('simulate each combination of cells', found);
  return found;
};

type Rivals = readonly [ChainFaults, ChainFaults];

/** The numbers of captures that a test may have. */
export const capturesFor = ({ circuit }: Plan): number[] =>
  netCount(circuit) <= MOST_NETS_FOR_MORE ? [...CAPTURES, ...MORE_CAPTURES] : CAPTURES;

export function testFor(plan: Plan, pair: Rivals, random: Random, lengths = capturesFor(plan)): Batch | undefined {
  for (const captures of lengths) {
    const cube = distinguishChainFaults(plan, pair, captures, CONFLICTS);
    // A search that met its limit would only find more captures harder.
    if (cube === 'aborted') return undefined;
    if (!isCube(cube)) continue;
    const cared = new Map(cube.map((bit) => [positionOf(bit), 0 - valueOf(bit)]));
    const filling = randomBatch(plan.stumps, random);
    const wordAt = (chain: number, at: number): number =>
      cared.get(chain * shiftCount(plan.stumps) + at) ?? filling.loads[chain][at];
    return { ...withLoads(filling, wordAt), runs: FILLINGS, captures };
  }
  return undefined;
}

/** A test that halves the placements if it can, and otherwise tells their two ends apart. */
function splittingTest(plan: Plan, placed: readonly ChainFaults[], random: Random): Batch | undefined {
  const middle = placed.length >> 1;
  const halving = testFor(plan, [placed[middle - 1], placed[middle]], random);
  return halving ?? (placed.length > 2 ? testFor(plan, [placed[0], placed[placed.length - 1]], random) : undefined);
}

/**
 * The placements that give the stored answers. A run that none of them gives was made for another fault, or refutes
 * them all. It is left out together with its neighbours, which may be fillings of the same test, as on the bench.
 */
function fittingStored(log: ChainFailLog, candidates: Candidates, placements: ChainPlacement[]): ChainPlacement[] {
  return log.stored.reduce((tied, batch) => {
    if (tied.length < 2) return tied;
    const hypotheses = tied.map((positions) => hypothesisAt(log, candidates, positions));
    const wrong = Array.from(log.predict(hypotheses, [batch]), (prediction) => wrongRuns(prediction.wrong));
    const refuting = wrong.reduce((runs, own) => runs & own);
    if (refuting !== 0) log.refutations.push(batch);
    let ignored = refuting;
    for (let distance = 1; distance < FILLINGS; distance++) ignored |= (refuting << distance) | (refuting >>> distance);
    const fitting = tied.filter((_, index) => (wrong[index] & ~ignored) === 0);
    return fitting.length > 0 ? fitting : tied;
  }, placements);
}

/** Splits for as long as that leaves fewer. */
async function splitRepeatedly(
  log: ChainFailLog,
  candidates: Candidates,
  placements: ChainPlacement[],
  random: Random,
): Promise<ChainPlacement[]> {
  let tied = fittingStored(log, candidates, placements);
  for (let tests = 0; tests < MOST_TESTS && tied.length > 1 && log.canAsk; tests++) {
    const placed = tied.map((positions) => faultsAt(candidates, positions));
    const test = splittingTest(log.plan, placed, random);
    if (!test) break;
    const answers = await log.apply(test);
    const fewer = log.fitting(tied, (positions) => hypothesisAt(log, candidates, positions), answers);
    if (fewer.length === 0) log.refutations.push(...answers);
    if (fewer.length === 0 || fewer.length === tied.length) break;
    tied = fewer;
  }
  return tied;
}

/** Takes one fault at a time, with the others at their best cells. */
async function separateEach(log: ChainFailLog, given: Candidates, random: Random): Promise<TypedCandidate[]> {
  const candidates = [...given];
  for (const index of candidates.keys()) {
    const positions = bestPositions(candidates);
    const tied = bestOf(candidates[index]).map((position) => positions.with(index, position));
    const left = await splitRepeatedly(log, candidates, tied, random);
    if (left.length < tied.length) candidates[index] = narrowedTo(candidates, 'separation', left)[index];
  }
  return candidates;
}

const haveSeveralTimingFaults = (candidates: Candidates): boolean =>
  candidates.some((candidate) => !isStuck(candidate.kind) && sharesChain(candidate, candidates));

export const separateTies: ChainStage = async (log, candidates) => {
  const isPredictable = log.untyped.length === 0 && candidates.every(({ activation }) => activation === 1);
  if (!isPredictable || !candidates.some(isTied)) return [...candidates];
  const random = new Random('separation');
  const together = haveSeveralTimingFaults(candidates) ? fittingPlacements(log, candidates) : [];
  const found =
    together.length > 0
      ? narrowedTo(candidates, 'separation', await splitRepeatedly(log, candidates, together, random))
      : await separateEach(log, candidates, random);
  log.report('tell tied cells apart', found);
  return found;
};
