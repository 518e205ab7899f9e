/** Looks for a node of a tree with the unit connected. Unless one fits, the retest and its report stay as they were. */
import { faultWith, type Effect, type TreeFault } from '../../../bist/scan/trees/tree-fault.js';
import { treeOf } from '../../../bist/scan/trees/tree.js';
import { plural } from '../../quantities.js';
import { sum } from '../../statistics.js';
import { isRepeated } from '../evidence/observations.js';
import type { Findings } from '../findings.js';
import type { Bench, StageFindings } from '../retest/stage.js';
import { accountFor, recordedLeads } from '../scan-path/account.js';
import { BATCH_RUNS, streamsOf, type Answered } from '../scan-path/batch.js';
import { Inquiry, standardBatch } from '../scan-path/inquiry.js';
import { faultsAt, isTyped, type Lead, type TypedLead } from '../scan-path/lead.js';
import { matching, wrongRecords } from '../scan-path/signatures.js';
import { flushesAlike } from '../scan-path/stages/flush.js';
import { accountForTree, type Located } from './account.js';
import { chainsBelow, cheapest, everyFault, faultsBehindFlush } from './candidates.js';
import { locateByRecords, locateInMemory } from './from-memory.js';
import { commonNodes, faultyRanges } from './published.js';
import { runsForOnePass, wrongBits } from './replay.js';

const SIMULATE = 'simulate the nodes of the trees';
/** One fault in the logic seldom spoils more than half the patterns. Two cells that shift in the capture mostly do. */
const LEAST_FAILING_SHARE = 0.6;

const failingChains = (leads: readonly Lead[]): number[] => [...new Set(leads.map(({ chain }) => chain))];

/** A lead that the flush does not put down to a permanent fault of a known kind: the papers' stuck-at-X. */
const isErratic = (lead: Lead): boolean => !isTyped(lead) || lead.activation < 1;

function conclude(inquiry: Inquiry, located: Located, leads: readonly Lead[], notes: readonly string[]): StageFindings {
  const { plan, bench, evidence, isCutShort } = inquiry;
  const { defect, records } = accountForTree(plan, bench.memory, located, isCutShort);
  const unseen = recordedLeads(plan, bench.memory).filter((lead) => !failingChains(leads).includes(lead.chain));
  const others = [...leads, ...unseen].filter(({ chain }) => !defect.tree.chains.includes(chain));
  const own = new Set(records);
  const hasOthers = bench.memory.records.some((record) => isRepeated(record) && !own.has(record));
  const defects = (hasOthers ? bench.fieldFindings().defects : []).filter(
    (other) => other.records.length > 0 && !other.records.some((record) => own.has(record)),
  );
  return {
    defects,
    scanPath: [defect, ...accountFor(plan, bench.memory, evidence, others, false).scanPath],
    explained: new Set([...records, ...evidence.carried, ...defects.flatMap((other) => other.records)]),
    notes: [
      ...notes,
      ...(isCutShort ? ['The retest ended early, so further patterns might still narrow the suspects.'] : []),
    ],
    verdict: 'permanent',
    isFinal: true,
  };
}

/** What the unit has answered so far. If all that came through a compactor, one batch is read again, chain by chain. */
async function wholeUnloads(inquiry: Inquiry): Promise<Answered[]> {
  const { plan, batches, refutations } = inquiry;
  await inquiry.gatherStandard();
  const whole = [...batches, ...refutations].filter(({ masks }) => !masks);
  return whole.length > 0 ? whole : inquiry.ask(streamsOf(plan.stumps, standardBatch(plan, 0)));
}

/** Keeps the faults that are right about the flush of every chain below them. A few runs rule most out. */
function fitFlush({ plan, flushes }: Inquiry, candidates: readonly TreeFault[]): TreeFault[] {
  const keep = (faults: readonly TreeFault[], batch: Answered, runs: number): TreeFault[] => {
    const wrong = wrongBits(plan, faults, batch, runs);
    return faults.filter(({ node }, index) => chainsBelow(plan, node).every((chain) => wrong[index][chain] === 0));
  };
  const screened = keep(candidates, flushes[0], runsForOnePass(candidates.length));
  return flushes.reduce((faults, batch) => keep(faults, batch, BATCH_RUNS), screened);
}

/** Keeps the faults that the fewest bits of the batches contradict. */
function fitBits(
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
function withRecords({ plan, evidence }: Inquiry, tied: readonly TreeFault[]): Located {
  const { faults = tied, reproduced = [] } = locateByRecords(plan, evidence, tied) ?? {};
  return { faults, stage: faults.length < tied.length ? 'signatures' : 'simulation', reproduced };
}

function concludeFit(
  inquiry: Inquiry,
  located: Located,
  { wrong, tried }: { wrong: number; tried: number },
  leads: readonly Lead[],
): StageFindings {
  const { length } = located.faults;
  inquiry.bench.report(SIMULATE, `${plural(length, 'node')} left`, length, tried);
  const rest = `The node leaves ${plural(wrong, 'wrong bit')} of the retest unexplained, so there is a further defect.`;
  return conclude(inquiry, located, leads, wrong > 0 ? [rest] : []);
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
  const failing = failingChains(leads);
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
  return concludeFit(inquiry, located, { wrong: fit.wrong, tried: candidates.length }, leads);
}

/** One cell explains the usual patterns. A node takes its place only by explaining something more. */
export async function challengeCell(inquiry: Inquiry, leads: readonly TypedLead[]): Promise<StageFindings | undefined> {
  const { plan, evidence } = inquiry;
  if (inquiry.refutations.length > 0) return simulateNodes(inquiry, leads);
  if (!inquiry.isMemoryOpen) return undefined;
  return simulateNodes(inquiry, leads, 1 + matching(plan, faultsAt(leads), wrongRecords(evidence)).length);
}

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
  if (!recorded && (memory.records.some(isRepeated) || failingShare < LEAST_FAILING_SHARE)) return undefined;
  await inquiry.gatherStandard();
  if (inquiry.misfits([{}])[0].bits === 0) {
    const notes = inquiry.isCutShort ? [] : ['The unit passed the retest, so its defect comes and goes.'];
    return (
      recorded && { ...conclude(inquiry, recorded, [], notes), ...(!inquiry.isCutShort && { verdict: 'intermittent' }) }
    );
  }
  const candidates = recorded?.faults ?? everyFault(plan, 'shifts');
  const fit = fitBits(inquiry, candidates, inquiry.batches);
  if (recorded || fit.wrong === 0)
    return concludeFit(inquiry, withRecords(inquiry, fit.faults), { wrong: fit.wrong, tried: candidates.length }, []);
  bench.report(SIMULATE, 'none fits', undefined, candidates.length);
  return undefined;
}

/** The method `chain-tree`. It simulates no node. Only chains that return nothing but 0 can have lost their clock. */
export async function traceNodes(inquiry: Inquiry, leads: readonly Lead[]): Promise<StageFindings | undefined> {
  const { circuit, stumps } = inquiry.plan;
  const failing = failingChains(leads);
  if (!failing.every((chain) => flushesAlike(inquiry, chain))) return undefined;
  await inquiry.gatherStandard();
  const sound = stumps.chains.flatMap((cells, chain) => (failing.includes(chain) ? [] : [...cells]));
  const ranges = faultyRanges(inquiry, failing, sound);
  const search = (effect: Effect): TreeFault[] =>
    commonNodes(treeOf(circuit, effect === 'holds' ? 'clock' : 'scan-enable'), ranges, sound).map((node) =>
      faultWith(effect, node),
    );
  const isSilent = leads.every(({ kind, activation }) => kind === 'chain-stuck-at-0' && activation === 1);
  const faults = [...search('captures'), ...(isSilent ? search('holds') : [])];
  inquiry.bench.report(
    'bound the faulty cells, and trace the tree',
    `${plural(faults.length, 'node')} left`,
    faults.length,
  );
  if (faults.length === 0) return undefined;
  const note = 'The method chain-tree takes any failed flush for a fault in a tree. Use it only for comparison.';
  return conclude(inquiry, { faults, stage: 'tracing', reproduced: [] }, leads, [note]);
}
