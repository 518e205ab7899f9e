/** Has the test generator make patterns that tell tied cells apart. A stuck cell also shows between captures, so more of those can. */
import { distinguishChainFaults } from '../../../../../bist/atpg/chain-miter.js';
import { positionOf, valueOf } from '../../../../../bist/atpg/cube.js';
import { isCube } from '../../../../../bist/atpg/test-generator.js';
import { netCount } from '../../../../../bist/netlist/circuit.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { isStuck, type ChainFaults } from '../../../../../bist/scan/chain-fault.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { randomBatch, streamsOf, withLoads, type Batch } from '../batch.js';
import { bestOf, bestPositions, faultsAt, isTied, sharesChain, type TypedLead } from '../candidate.js';
import type { ChainFailLog, ChainStage } from '../fail-log.js';
import { wrongRuns } from '../predictor.js';
import { fittingPlacements, narrowedTo, type Placement } from './sweep.js';

const STAGE = 'separation';
const CAPTURES = [1, 2, 3];
const MORE_CAPTURES = [4, 8];
/** A search holds two copies of the logic for each capture. Beyond so many nets, the longer tests are not sought. */
const MOST_NETS_FOR_MORE = 200_000;
const CONFLICTS = 200;
/** Each test is applied with so many fillings of the bits that it leaves free. */
const FILLINGS = 4;
const MOST_TESTS = 32;

/** The numbers of captures that a test may have. */
export const capturesFor = ({ circuit }: Plan): number[] =>
  netCount(circuit) <= MOST_NETS_FOR_MORE ? [...CAPTURES, ...MORE_CAPTURES] : CAPTURES;

export function testFor(
  plan: Plan,
  pair: readonly [ChainFaults, ChainFaults],
  random: Random,
  lengths = capturesFor(plan),
): Batch | undefined {
  for (const captures of lengths) {
    const cube = distinguishChainFaults(plan, pair, captures, CONFLICTS);
    // A search that met its limit would only find more captures harder.
    if (cube === 'aborted') return undefined;
    if (!isCube(cube)) continue;
    const cared = new Map(cube.map((bit) => [positionOf(bit), 0 - valueOf(bit)]));
    const noise = randomBatch(plan.stumps, random);
    const wordAt = (chain: number, at: number): number =>
      cared.get(chain * shiftCount(plan.stumps) + at) ?? noise.loads[chain][at];
    return { ...withLoads(noise, wordAt), runs: FILLINGS, captures };
  }
  return undefined;
}

/** The placements that give the unit's answer to a test which halves them if it can, and otherwise tells their two ends apart. */
async function split(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  tied: readonly Placement[],
  random: Random,
): Promise<readonly Placement[]> {
  const { plan } = log;
  const placed = tied.map((positions) => faultsAt(leads, positions));
  const middle = tied.length >> 1;
  const test =
    testFor(plan, [placed[middle - 1], placed[middle]], random) ??
    (tied.length > 2 ? testFor(plan, [placed[0], placed[tied.length - 1]], random) : undefined);
  if (!test) return tied;
  const answers = await log.ask(streamsOf(plan.stumps, test), shiftCount(plan.stumps), test.captures);
  const misfits = log.mismatches(
    placed.map((faults) => ({ placed: faults, logic: log.logic.at(0) })),
    answers,
  );
  const fitting = tied.filter((_, index) => misfits[index].bits === 0);
  if (fitting.length > 0) return fitting;
  log.refutations.push(...answers);
  return tied;
}

/** The placements that give the stored answers. A run that none of them gives was made for another fault, and is left out. */
function fittingStored(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  placements: readonly Placement[],
): readonly Placement[] {
  return log.stored.reduce((tied, batch) => {
    if (tied.length < 2) return tied;
    const hypotheses = tied.map((positions) => ({ placed: faultsAt(leads, positions), logic: log.logic.at(0) }));
    const wrong = Array.from(log.predict(hypotheses, [batch]), (prediction) => wrongRuns(prediction.wrong));
    const refuting = wrong.reduce((runs, own) => runs & own);
    if (refuting !== 0) log.refutations.push(batch);
    const fitting = tied.filter((_, index) => wrong[index] === refuting);
    return fitting.length > 0 ? fitting : tied;
  }, placements);
}

/** Splits for as long as that leaves fewer. */
async function whittle(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  placements: readonly Placement[],
  random: Random,
): Promise<readonly Placement[]> {
  let tied = fittingStored(log, leads, placements);
  for (let tests = 0; tests < MOST_TESTS && tied.length > 1 && log.canAsk; tests++) {
    const fewer = await split(log, leads, tied, random);
    if (fewer.length === tied.length) break;
    tied = fewer;
  }
  return tied;
}

/** Takes one fault at a time, with the others at their best cells. */
async function separateEach(log: ChainFailLog, given: readonly TypedLead[], random: Random): Promise<TypedLead[]> {
  const leads = [...given];
  for (const index of leads.keys()) {
    const positions = bestPositions(leads);
    const tied = bestOf(leads[index]).map((position) => positions.with(index, position));
    const left = await whittle(log, leads, tied, random);
    if (left.length < tied.length) leads[index] = narrowedTo(leads, STAGE, left)[index];
  }
  return leads;
}

const haveSeveralTimingFaults = (leads: readonly TypedLead[]): boolean =>
  leads.some((lead) => !isStuck(lead.kind) && sharesChain(lead, leads));

export const separateTies: ChainStage = async (log, leads) => {
  const isPredictable = log.untyped.length === 0 && leads.every(({ activation }) => activation === 1);
  if (!isPredictable || !leads.some(isTied)) return [...leads];
  const random = new Random(STAGE);
  const together = haveSeveralTimingFaults(leads) ? fittingPlacements(log, leads) : [];
  const found =
    together.length > 0
      ? narrowedTo(leads, STAGE, await whittle(log, leads, together, random))
      : await separateEach(log, leads, random);
  log.report('tell tied cells apart', found);
  return found;
};
