/** Narrows tree faults by what a connected unit has answered. */
import type { TreeFault } from '../../../bist/scan/trees/tree-fault.js';
import { sum } from '../../statistics.js';
import { BATCH_RUNS, streamsOf, type Answered } from '../scan-path/batch.js';
import { standardBatch, type Inquiry } from '../scan-path/inquiry.js';
import type { Located } from './account.js';
import { chainsBelow, cheapest } from './candidates.js';
import { locateByRecords } from './records.js';
import { runsForOnePass, wrongBits } from './replay.js';

/** What the unit has answered so far. If all that came through a compactor, one batch is read again, chain by chain. */
export async function wholeUnloads(inquiry: Inquiry): Promise<Answered[]> {
  const { plan, batches, refutations } = inquiry;
  await inquiry.gatherStandard();
  const whole = [...batches, ...refutations].filter(({ masks }) => !masks);
  return whole.length > 0 ? whole : inquiry.ask(streamsOf(plan.stumps, standardBatch(plan, 0)));
}

/** Keeps the faults that are right about the flush of every chain below them. A few runs rule most out. */
export function fitFlush({ plan, flushes }: Inquiry, candidates: readonly TreeFault[]): TreeFault[] {
  const keep = (faults: readonly TreeFault[], batch: Answered, runs: number): TreeFault[] => {
    const wrong = wrongBits(plan, faults, batch, runs);
    return faults.filter(({ node }, index) => chainsBelow(plan, node).every((chain) => wrong[index][chain] === 0));
  };
  const screened = keep(candidates, flushes[0], runsForOnePass(candidates.length));
  return flushes.reduce((faults, batch) => keep(faults, batch, BATCH_RUNS), screened);
}

/** Keeps the faults that the fewest bits of the batches contradict. */
export function fitBits(
  { plan }: Inquiry,
  candidates: readonly TreeFault[],
  batches: readonly Answered[],
): { faults: TreeFault[]; wrong: number } {
  const costsIn = (faults: readonly TreeFault[], batch: Answered, runs: number): number[] =>
    wrongBits(plan, faults, batch, runs).map((wrong) => sum([...wrong]));
  const runs = runsForOnePass(candidates.length);
  const screened = runs < BATCH_RUNS ? cheapest(candidates, costsIn(candidates, batches[0], runs)) : candidates;
  const each = batches.map((batch) => costsIn(screened, batch, BATCH_RUNS));
  const costs = screened.map((_, index) => sum(each.map((own) => own[index])));
  return { faults: cheapest(screened, costs), wrong: cheapest(costs, costs)[0] };
}

/** The fail memory has seen many more patterns, and may break a tie. */
export function withRecords({ plan, evidence }: Inquiry, tied: readonly TreeFault[]): Located {
  const { faults = tied, reproduced = [] } = locateByRecords(plan, evidence, tied) ?? {};
  return { faults, stage: faults.length < tied.length ? 'signatures' : 'simulation', reproduced };
}

/** Keeps the faults that give every bit of the flushes and of the unloads so far. It asks for nothing. */
export function fitExactly(inquiry: Inquiry, candidates: readonly TreeFault[]): TreeFault[] {
  return inquiry.batches
    .filter(({ masks }) => !masks)
    .reduce(
      (faults, batch) => {
        const wrong = wrongBits(inquiry.plan, faults, batch, BATCH_RUNS);
        return faults.filter((_, index) => wrong[index].every((bits) => bits === 0));
      },
      fitFlush(inquiry, candidates),
    );
}
