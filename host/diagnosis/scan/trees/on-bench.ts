// Looks for a node of a tree with the unit connected. Unless one fits, the retest and its report stay as they were.
import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { plural } from '../../../numbers/format.js';
import { sum } from '../../../numbers/statistics.js';
import type { Bench } from '../../core/bench.js';
import { wrongRecords } from '../../core/fail-memory.js';
import type { Findings } from '../../core/findings.js';
import { BATCH_RUNS, type Answered } from '../chains/batch.js';
import { faultsAt, isTyped, type AnyCandidates, type Candidates, type ChainCandidate } from '../chains/candidate.js';
import { ChainFailLog, faultyChainsOf, standardBatch } from '../chains/fail-log.js';
import { matching } from '../chains/signatures.js';
import { flushesAlike } from '../chains/stages/flush.js';
import { concludeOnBench, withEquivalentNodes, type LocatedNodes } from './account.js';
import { chainsBelow, cheapest, everyFault, faultsBehindFlush } from './candidates.js';
import { lastingRecords, locateNodeInMemory } from './from-memory.js';
import { locateByRecords, outdoesCells, runsForOnePass, wrongBitsByChain } from './simulation.js';

const SIMULATE = 'simulate the nodes of the trees';

/** One fault in the logic seldom corrupts more than half the patterns. Two cells that shift in the capture mostly do. */
const LEAST_FAILING_SHARE = 0.6;

/** What the unit has answered so far. If all that came through a compactor, one batch is read again, chain by chain. */
async function wholeUnloads(log: ChainFailLog): Promise<Answered[]> {
  const { plan, batches, refutations } = log;
  await log.gatherStandard();
  const whole = [...batches, ...refutations].filter(({ masks }) => !masks);
  return whole.length > 0 ? whole : log.apply(standardBatch(plan, 0));
}

/** Keeps the faults that are right about the flush of every chain below them. A few runs rule most out. */
function fitFlush({ plan, flushes }: ChainFailLog, nodeFaults: readonly TreeFault[]): TreeFault[] {
  const keep = (faults: readonly TreeFault[], batch: Answered, runs: number): TreeFault[] => {
    const wrong = wrongBitsByChain(plan, faults, batch, runs);
    return faults.filter(({ node }, index) => chainsBelow(plan, node).every((chain) => wrong[index][chain] === 0));
  };
  const screened = keep(nodeFaults, flushes[0], runsForOnePass(nodeFaults.length));
  return flushes.reduce((faults, batch) => keep(faults, batch, BATCH_RUNS), screened);
}

/** Keeps the faults that the fewest bits of the batches contradict. */
function fitBits(
  { plan }: ChainFailLog,
  nodeFaults: readonly TreeFault[],
  batches: readonly Answered[],
): { faults: TreeFault[]; wrong: number } {
  const costsIn = (faults: readonly TreeFault[], batch: Answered, runs: number): number[] =>
    wrongBitsByChain(plan, faults, batch, runs).map((wrong) => sum([...wrong]));
  const runs = runsForOnePass(nodeFaults.length);
  const screened = runs < BATCH_RUNS ? cheapest(nodeFaults, costsIn(nodeFaults, batches[0], runs)) : nodeFaults;
  const each = batches.map((batch) => costsIn(screened, batch, BATCH_RUNS));
  const costs = screened.map((_, index) => sum(each.map((own) => own[index])));
  return { faults: cheapest(screened, costs), wrong: cheapest(costs, costs)[0] };
}

/** The fail memory has seen many more patterns, and may break a tie. */
function withRecords({ bench }: ChainFailLog, tied: readonly TreeFault[]): LocatedNodes {
  const { faults = tied, reproduced = [] } = locateByRecords(bench, tied) ?? {};
  return { faults, stage: faults.length < tied.length ? 'signatures' : 'simulation', reproduced };
}

/** Keeps the faults that give every bit of the flushes and of the unloads so far. It asks for nothing. */
function fitExactly(log: ChainFailLog, nodeFaults: readonly TreeFault[]): TreeFault[] {
  let faults = fitFlush(log, nodeFaults);
  for (const batch of log.wholeBatches) {
    const wrong = wrongBitsByChain(log.plan, faults, batch, BATCH_RUNS);
    faults = faults.filter((_, index) => wrong[index].every((bits) => bits === 0));
  }
  return faults;
}

/** A candidate that the flush does not put down to a permanent fault of a known kind: the papers' stuck-at-X. */
const isErratic = (candidate: ChainCandidate): boolean => !isTyped(candidate) || candidate.activation < 1;

/** `wrong` counts the bits that the nodes leave unexplained, and `tried` the faults that were simulated. */
function concludeFit(
  log: ChainFailLog,
  located: LocatedNodes,
  wrong: number,
  tried: number,
  candidates: AnyCandidates,
): Findings {
  const { length } = located.faults;
  log.bench.session.endStep(SIMULATE, `${plural(length, 'node')} left`, length, tried);
  const rest = `The node leaves ${plural(wrong, 'wrong bit')} of the retest unexplained, so there is a further defect.`;
  return concludeOnBench(log, located, candidates, wrong > 0 ? [rest] : []);
}

/**
 * A node is named if it gives every answer, or at least a flush that no chain fault would give. Every node above a failing
 * chain is simulated, since the published search drops those that also drive a chain whose flush hides the defect.
 */
export async function simulateNodes(
  log: ChainFailLog,
  candidates: AnyCandidates,
  fewestRecords = 0,
): Promise<Findings | undefined> {
  const { plan, flushes } = log;
  const failing = faultyChainsOf(candidates);
  const erratic = candidates.find((candidate) => isErratic(candidate) && flushesAlike(log, candidate.chain));
  if (plan.settings.reconfigurable || (!erratic && candidates.some(isErratic))) return undefined;
  const nodeFaults = faultsBehindFlush(plan, (erratic ?? candidates[0]).chain, (chain) => !failing.includes(chain));
  const drivesAll = ({ node }: TreeFault): boolean => {
    const chains = chainsBelow(plan, node);
    return failing.every((chain) => chains.includes(chain));
  };
  const fitting = fitFlush(log, erratic ? nodeFaults : nodeFaults.filter(drivesAll));
  if (fitting.length === 0) return undefined;
  const batches = await wholeUnloads(log);
  const fit = fitBits(log, fitting, [...batches, flushes[0]]);
  const isProven = erratic !== undefined || (fit.wrong === 0 && batches.length > 0);
  const located = isProven ? withRecords(log, fit.faults) : undefined;
  if (!located || located.reproduced.length < fewestRecords) return undefined;
  if (!erratic && !outdoesCells(log.evidence, located, log.bench.memory.chainRecords)) return undefined;
  return concludeFit(log, located, fit.wrong, nodeFaults.length, candidates);
}

/** One cell explains the usual patterns. A node takes its place only by explaining something more. */
export async function preferNode(log: ChainFailLog, candidates: Candidates): Promise<Findings | undefined> {
  const { plan, evidence } = log;
  if (log.refutations.length > 0) return simulateNodes(log, candidates);
  if (!log.isMemoryOpen) return undefined;
  return simulateNodes(log, candidates, 1 + matching(plan, faultsAt(candidates), wrongRecords(evidence)).length);
}

/** Adds the nodes that the retest has not told from its one faulty cell. */
export const withEquivalentNodesOnBench = (log: ChainFailLog, findings: Findings): Findings =>
  withEquivalentNodes(log.bench, findings, (faults) => fitExactly(log, faults));

/**
 * For chains that pass the flush. `screened` is what the fail memory says of the logic. Patterns are asked for only if that
 * memory names a node, or if it is clean although the unit now fails `failingShare` of its test.
 */
export async function simulateBehindPassingFlush(
  bench: Bench,
  screened: Findings,
  failingShare: number,
): Promise<Findings | undefined> {
  const { plan, memory } = bench;
  const log = new ChainFailLog(bench);
  const recorded = locateNodeInMemory(bench, screened);
  if (!recorded && (lastingRecords(memory).length > 0 || failingShare < LEAST_FAILING_SHARE)) return undefined;
  await log.gatherStandard();
  if (log.mismatches([{}])[0].bits === 0) {
    const notes = log.isCutShort ? [] : ['The unit passed the retest, so its defect comes and goes.'];
    const findings = recorded && concludeOnBench(log, recorded, [], notes);
    return findings && !log.isCutShort ? { ...findings, verdict: 'intermittent' } : findings;
  }
  const nodeFaults = recorded?.faults ?? everyFault(plan, 'shifts');
  const fit = fitBits(log, nodeFaults, log.batches);
  if (recorded || fit.wrong === 0)
    return concludeFit(log, withRecords(log, fit.faults), fit.wrong, nodeFaults.length, []);
  bench.session.endStep(SIMULATE, 'none fits', undefined, nodeFaults.length);
  return undefined;
}
