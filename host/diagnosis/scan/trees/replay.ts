/** Holds tree faults against what a unit has answered. Many are simulated at once, each in lanes of its own. */
import type { Plan } from '../../../../bist/plan/plan.js';
import { ClockedChains, ZEROS } from '../../../../bist/scan/trees/clocked-chains.js';
import { clockFlush } from '../../../../bist/scan/trees/clocked-test.js';
import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { addLane, allLanes, countBits, LANE_WORDS, LANES, noLanes } from '../../../../bist/sim/lanes.js';
import type { ChainRecord } from '../../../../proto/chain-record.js';
import { BATCH_RUNS, inGroups, type Answered } from '../chains/batch.js';
import { simulatorOf } from '../chains/signatures.js';

/** Gives `judge` as many faults at a time as there is room for with `width` lanes each, and joins its results. */
export function sideBySide<Result>(
  plan: Plan,
  faults: readonly TreeFault[],
  width: number,
  judge: (clocked: ClockedChains, some: readonly TreeFault[]) => Result[],
): Result[] {
  return inGroups(faults, Math.floor(LANES / width)).flatMap((some) => {
    const trees = some.map((fault, index) => {
      const lanes = noLanes();
      for (let lane = index * width; lane < (index + 1) * width; lane++) addLane(lanes, lane);
      return { fault, lanes };
    });
    return judge(new ClockedChains(simulatorOf(plan), plan.stumps, { trees }), some);
  });
}

/** So many of a batch's runs that all the faults fit into one pass, if they can. It is a power of two. */
export const runsForOnePass = (faults: number): number =>
  Math.min(BATCH_RUNS, 2 ** Math.max(0, Math.floor(Math.log2(LANES / faults))));

/** For each fault and each chain: the bits of the batch's first `width` runs that contradict it. */
export function wrongBitsByChain(
  plan: Plan,
  faults: readonly TreeFault[],
  batch: Answered,
  width: number,
): Uint32Array[] {
  const { loads, captures, seen } = batch;
  const [own, valid] = [width, Math.min(width, batch.runs)].map((runs) => -1 >>> (32 - runs));
  const repeated = (word: number): number => Math.imul(word & own, (2 ** 32 - 1) / own);
  const shifts = loads[0].length;
  return sideBySide(plan, faults, width, (clocked, some) => {
    const streams = loads.map((load) => Int32Array.from(load, repeated));
    clocked.shift(shifts, (chain, shift) => streams[chain][shifts - 1 - shift]);
    for (let left = captures; left > 0; left--)
      clocked.capture(ZEROS, { lanes: allLanes(), last: left === 1 ? allLanes() : noLanes() });
    const predicted = clocked.unload(ZEROS);
    return some.map((_, index) => {
      const lane = index * width;
      const wrongIn = (cell: number): number =>
        countBits(((predicted[cell * LANE_WORDS + (lane >> 5)] >>> lane) ^ seen[cell]) & valid);
      return Uint32Array.from(plan.stumps.chains, (cells) => cells.reduce((sum, cell) => sum + wrongIn(cell), 0));
    });
  });
}

/** For each fault: the records whose answer to the flush it gives. */
export const flushesGiven = (
  plan: Plan,
  faults: readonly TreeFault[],
  records: readonly ChainRecord[],
): ChainRecord[][] =>
  sideBySide(plan, faults, 1, (clocked, some) => {
    const responseOf = clockFlush(clocked);
    return some.map((_, lane) => records.filter(({ chain, response }) => responseOf(chain, lane) === response));
  });
