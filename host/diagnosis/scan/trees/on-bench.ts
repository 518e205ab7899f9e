import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { plural } from '../../../numbers/format.js';
import { sum } from '../../../numbers/statistics.js';
import type { Bench, StageFindings } from '../../core/bench.js';
import type { Findings } from '../../core/findings.js';
import { BATCH_RUNS, streamsOf, type Answered } from '../chains/batch.js';
import { faultsAt, isTyped, type Lead, type TypedLead } from '../chains/candidate.js';
import { chainsOf, Inquiry, standardBatch } from '../chains/fail-log.js';
import { matching, wrongRecords } from '../chains/signatures.js';
import { flushesAlike } from '../chains/stages/flush.js';
import { concludeOnBench, type Located } from './account.js';
import { chainsBelow, cheapest, everyFault, faultsBehindFlush } from './candidates.js';
import { lastingRecords, locateInMemory } from './from-memory.js';
import { withLookalikes } from './indistinguishable.js';
import { locateByRecords, outdoesCells } from './records.js';
import { runsForOnePass, wrongBits } from './replay.js';

/** Narrows tree faults by what a connected unit has answered. */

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

/** Looks for a node of a tree with the unit connected. Unless one fits, the retest and its report stay as they were. */

const SIMULATE = 'simulate the nodes of the trees';
/** One fault in the logic seldom spoils more than half the patterns. Two cells that shift in the capture mostly do. */
const LEAST_FAILING_SHARE = 0.6;

/** A lead that the flush does not put down to a permanent fault of a known kind: the papers' stuck-at-X. */
const isErratic = (lead: Lead): boolean => !isTyped(lead) || lead.activation < 1;

function concludeFit(
  inquiry: Inquiry,
  located: Located,
  { wrong, tried }: { wrong: number; tried: number },
  leads: readonly Lead[],
): StageFindings {
  const { length } = located.faults;
  inquiry.bench.report(SIMULATE, `${plural(length, 'node')} left`, length, tried);
  const rest = `The node leaves ${plural(wrong, 'wrong bit')} of the retest unexplained, so there is a further defect.`;
  return concludeOnBench(inquiry, located, leads, wrong > 0 ? [rest] : []);
}

/**
 * A node is named if it gives every answer, or at least a flush that no chain fault would give. Every node above a failing
 * chain is simulated, since the published search drops those that also drive a chain whose flush hides the defect.
 */
export async function simulateNodes(
  inquiry: Inquiry,
  leads: readonly Lead[],
  fewestRecords = 0,
): Promise<StageFindings | undefined> {
  const { plan, flushes } = inquiry;
  const failing = chainsOf(leads);
  const erratic = leads.find((lead) => isErratic(lead) && flushesAlike(inquiry, lead.chain));
  if (plan.settings.reconfigurable || (!erratic && leads.some(isErratic))) return undefined;
  const candidates = faultsBehindFlush(plan, (erratic ?? leads[0]).chain, (chain) => !failing.includes(chain));
  const drivesAll = ({ node }: TreeFault): boolean => {
    const chains = chainsBelow(plan, node);
    return failing.every((chain) => chains.includes(chain));
  };
  const fitting = fitFlush(inquiry, erratic ? candidates : candidates.filter(drivesAll));
  if (fitting.length === 0) return undefined;
  const batches = await wholeUnloads(inquiry);
  const fit = fitBits(inquiry, fitting, [...batches, flushes[0]]);
  const isProven = erratic !== undefined || (fit.wrong === 0 && batches.length > 0);
  const located = isProven ? withRecords(inquiry, fit.faults) : undefined;
  if (!located || located.reproduced.length < fewestRecords) return undefined;
  if (!erratic && !outdoesCells(inquiry.evidence, located, inquiry.bench.memory.chainRecords)) return undefined;
  return concludeFit(inquiry, located, { wrong: fit.wrong, tried: candidates.length }, leads);
}

/** One cell explains the usual patterns. A node takes its place only by explaining something more. */
export async function challengeCell(inquiry: Inquiry, leads: readonly TypedLead[]): Promise<StageFindings | undefined> {
  const { plan, evidence } = inquiry;
  if (inquiry.refutations.length > 0) return simulateNodes(inquiry, leads);
  if (!inquiry.isMemoryOpen) return undefined;
  return simulateNodes(inquiry, leads, 1 + matching(plan, faultsAt(leads), wrongRecords(evidence)).length);
}

/** Adds the nodes that the retest has not told from its one faulty cell. */
export const withLookalikesOnBench = (inquiry: Inquiry, findings: StageFindings): StageFindings =>
  withLookalikes(inquiry.plan, inquiry.evidence, findings, (faults) => fitExactly(inquiry, faults));

/**
 * For chains that pass the flush. `glance` is what the fail memory says of the logic. Patterns are asked for only if that
 * memory names a node, or if it is clean although the unit now fails `failingShare` of its test.
 */
export async function simulateBehindSoundFlush(
  bench: Bench,
  glance: Findings,
  failingShare: number,
): Promise<StageFindings | undefined> {
  const { plan, memory } = bench;
  const inquiry = new Inquiry(bench);
  const recorded = locateInMemory(plan, memory, inquiry.evidence, glance);
  if (!recorded && (lastingRecords(memory).length > 0 || failingShare < LEAST_FAILING_SHARE)) return undefined;
  await inquiry.gatherStandard();
  if (inquiry.misfits([{}])[0].bits === 0) {
    const notes = inquiry.isCutShort ? [] : ['The unit passed the retest, so its defect comes and goes.'];
    return (
      recorded && {
        ...concludeOnBench(inquiry, recorded, [], notes),
        ...(!inquiry.isCutShort && { verdict: 'intermittent' }),
      }
    );
  }
  const candidates = recorded?.faults ?? everyFault(plan, 'shifts');
  const fit = fitBits(inquiry, candidates, inquiry.batches);
  if (recorded || fit.wrong === 0)
    return concludeFit(inquiry, withRecords(inquiry, fit.faults), { wrong: fit.wrong, tried: candidates.length }, []);
  bench.report(SIMULATE, 'none fits', undefined, candidates.length);
  return undefined;
}
