/** Has the test generator make patterns that tell tied cells apart. A stuck cell also shows between captures, so more of those can. */
import { distinguishChainFaults } from '../../../../bist/atpg/chain-miter.js';
import { positionOf, valueOf } from '../../../../bist/atpg/cube.js';
import { isCube } from '../../../../bist/atpg/test-generator.js';
import { netCount } from '../../../../bist/netlist/circuit.js';
import { Random } from '../../../../bist/random.js';
import type { ChainFaults } from '../../../../bist/scan/chain-fault.js';
import type { Plan } from '../../../../bist/stumps/plan.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { randomBatch, streamsOf, withLoads, type Batch } from '../batch.js';
import type { ChainStage, Inquiry } from '../inquiry.js';
import { bestOf, bestPositions, faultsAt, narrowed, type TypedLead } from '../lead.js';

const [CAPTURES, MORE_CAPTURES] = [
  [1, 2, 3],
  [4, 8],
];
/** A search holds two copies of the logic for each capture. Beyond so many nets, the longer tests are not sought. */
const MOST_NETS_FOR_MORE = 200_000;
const CONFLICTS = 200;
/** Each test is applied with so many fillings of the bits that it leaves free. */
const FILLINGS = 4;
const MOST_TESTS = 32;

function testFor(plan: Plan, pair: readonly [ChainFaults, ChainFaults], random: Random): Batch | undefined {
  const isSmall = netCount(plan.circuit) <= MOST_NETS_FOR_MORE;
  for (const captures of isSmall ? [...CAPTURES, ...MORE_CAPTURES] : CAPTURES) {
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

/** Halves the tied cells of one lead if it can, and otherwise tries their two ends. Returns the lead itself if nothing came of it. */
async function split(inquiry: Inquiry, leads: readonly TypedLead[], index: number, random: Random): Promise<TypedLead> {
  const { plan } = inquiry;
  const [lead, tied, positions] = [leads[index], bestOf(leads[index]), bestPositions(leads)];
  const placed = tied.map((position) => faultsAt(leads, positions.with(index, position)));
  const middle = tied.length >> 1;
  const test =
    testFor(plan, [placed[middle - 1], placed[middle]], random) ??
    (tied.length > 2 ? testFor(plan, [placed[0], placed[tied.length - 1]], random) : undefined);
  if (!test) return lead;
  const answers = await inquiry.ask(streamsOf(plan.stumps, test), shiftCount(plan.stumps), test.captures);
  const misfits = inquiry.misfits(
    placed.map((faults) => ({ placed: faults, logic: inquiry.logic.at(0) })),
    answers,
  );
  if (misfits.every(({ bits }) => bits > 0)) inquiry.refutations.push(...answers);
  return narrowed(
    lead,
    'separation',
    (position) => tied.includes(position) && misfits[tied.indexOf(position)].bits === 0,
  );
}

export const separateTies: ChainStage = async (inquiry, tied) => {
  const leads = [...tied];
  if (inquiry.untyped.length > 0 || leads.every((lead) => bestOf(lead).length === 1)) return leads;
  const random = new Random('separation');
  for (const index of leads.keys()) {
    for (
      let tests = 0, before;
      tests < MOST_TESTS && leads[index] !== before && bestOf(leads[index]).length > 1;
      tests++
    ) {
      [before, leads[index]] = [leads[index], await split(inquiry, leads, index, random)];
    }
  }
  inquiry.report('tell tied cells apart', leads);
  return leads;
};
