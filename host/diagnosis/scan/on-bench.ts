/** The scan path's part in the diagnosis of a connected unit. It comes first, since all else needs sound chains. */
import { compactorOf } from '../../../bist/scan/compactor.js';
import { rankAsPublished } from '../../baselines/chain-score.js';
import { traceNodes } from '../../baselines/tree-tracing.js';
import { plural } from '../../numbers/format.js';
import type { Bench, StageFindings } from '../core/bench.js';
import { ENDED_EARLY, type Findings } from '../core/findings.js';
import { CHAIN_METHODS, isAmong, isScanPath, type ChainMethod, type RetestMethod } from '../core/result.js';
import { accountFor, onsetOf, recordedLeads } from './chains/account.js';
import { faultsAt, isLone, isTyped, type Lead, type TypedLead } from './chains/candidate.js';
import { gatherAsTester, gatherCompacted, Inquiry, type ChainStage } from './chains/fail-log.js';
import { logicFindings } from './chains/logic-faults.js';
import { alignImages } from './chains/stages/alignment.js';
import { bound, learn } from './chains/stages/bounding.js';
import { separateLogic } from './chains/stages/compound.js';
import { consultDictionary } from './chains/stages/dictionary.js';
import { flushChains } from './chains/stages/flush.js';
import { rankByLikelihood } from './chains/stages/likelihood.js';
import { rankPairwise, rankPairwiseAsPublished, suitsPairwise } from './chains/stages/pairwise.js';
import { separateTies } from './chains/stages/separation.js';
import { sweep } from './chains/stages/sweep.js';
import { simulateSymbols } from './chains/stages/symbolic.js';
import { readThermometer, suitsThermometer } from './chains/stages/thermometer.js';
import { inTurn, planStages } from './choose-stages.js';
import { isOfCell } from './reconfigurable/controls.js';
import { withPathFindings } from './reconfigurable/defects.js';
import { flushPaths } from './reconfigurable/on-bench.js';
import { isMiswired, notesOf, readPaths, withoutRefuted, type PathReading } from './reconfigurable/reading.js';
import { recordedVerdicts } from './reconfigurable/recorded.js';
import { simulateNodes, withLookalikesOnBench } from './trees/on-bench.js';

type Method = ChainMethod | 'likelihood';

const STAGES: Record<Method, ChainStage> = {
  likelihood: planStages,
  'chain-sweep': sweep,
  'chain-learning': inTurn(bound, learn),
  'chain-dictionary': consultDictionary,
  'chain-symbolic': inTurn(simulateSymbols, sweep, separateTies),
  'chain-compound': separateLogic,
  'chain-probability': rankByLikelihood,
  'chain-probability-published': rankAsPublished,
  'chain-thermometer': inTurn(readThermometer, (inquiry, leads) =>
    leads.every(suitsThermometer) ? separateTies(inquiry, leads) : [...leads],
  ),
  'chain-alignment': alignImages,
  'chain-pairwise': rankPairwise,
  'chain-pairwise-published': rankPairwiseAsPublished,
  'chain-tree': inTurn(),
};

/** These never look at a single cell's bits, so they need not read a compactor's chains one at a time. */
const COMPACTED_METHODS: readonly Method[] = ['chain-sweep', 'chain-compound', 'chain-pairwise'];

/** Asks for the patterns that the method's first stage counts on. */
function gatherFor(method: Method, inquiry: Inquiry, leads: readonly TypedLead[]): Promise<unknown> {
  if (method === 'chain-pairwise-published' || (method === 'chain-pairwise' && inquiry.bench.tester))
    return gatherAsTester(inquiry, leads);
  const isCompacted = method === 'likelihood' ? suitsPairwise(inquiry, leads) : COMPACTED_METHODS.includes(method);
  return isCompacted ? gatherCompacted(inquiry, leads) : inquiry.gatherStandard();
}

const withNote = (findings: Findings, note: string): StageFindings => ({
  ...findings,
  notes: [...findings.notes, note],
  isFinal: true,
});

function conclude(inquiry: Inquiry, leads: readonly TypedLead[], method: Method): StageFindings {
  const { plan, bench, evidence, untyped, logic } = inquiry;
  const seen: Lead[] = [...leads, ...untyped];
  const recorded = readPaths(plan, recordedLeads(plan, bench.memory), recordedVerdicts(plan, bench.memory)).leads;
  const unseen = recorded.filter((lead) => seen.every(({ chain }) => chain !== lead.chain));
  const { scanPath, records } = accountFor(
    plan,
    bench.memory,
    evidence,
    [...seen, ...unseen],
    inquiry.isCutShort,
    logic.at(0),
  );
  const defects = logicFindings(inquiry, leads);
  const placed = leads.filter(({ stage }) => stage !== 'flush');
  const [{ runs }] = inquiry.misfits([{ placed: faultsAt(placed), logic: logic.at(0) }]);
  const isExact = placed.length === leads.length && leads.every(({ activation }) => activation === 1);
  const isExplained = isExact && runs === 0 && untyped.length === 0 && !inquiry.isCutShort;
  const paths = inquiry.paths && (isExplained ? withoutRefuted(inquiry.paths, leads) : inquiry.paths);
  const notes: Record<string, boolean> = {
    [`No suspect explains ${plural(runs, 'failing pattern')} of the retest.`]:
      isExact && runs > 0 && !paths?.loose.some(isOfCell),
    [`The method ${method} does not locate such a fault.`]:
      method !== 'likelihood' && placed.length < leads.length && !inquiry.isCutShort,
    'It needs a plan with --shared-compactor.':
      method.startsWith('chain-pairwise') && !compactorOf(plan) && leads.length > 0,
    'A chain fails the flush as no known kind of fault would, so its cell is not located.': untyped.length > 0,
    [`${plural(unseen.length, 'chain fault')} showed only in the field.`]: unseen.length > 0,
    [ENDED_EARLY]: inquiry.isCutShort,
  };
  return {
    defects,
    scanPath: paths ? withPathFindings(plan, bench.memory, scanPath, paths, records) : scanPath,
    explained: new Set([...records, ...evidence.carried, ...defects.flatMap((defect) => defect.records)]),
    notes: [...(paths ? notesOf(paths) : []), ...Object.keys(notes).filter((note) => notes[note])],
    verdict: seen.some(({ activation }) => activation === 1) || paths?.loose.length ? 'permanent' : 'intermittent',
    isFinal: true,
  };
}

/** Only the paths fail, and they name no chain. All else is as the fail memory says. */
function concludePaths({ plan, bench }: Inquiry, paths: PathReading): StageFindings {
  const field = bench.fieldFindings();
  const seenAgain = new Set(paths.loose.filter(isOfCell).flatMap((lead) => lead.map(({ chain }) => chain)));
  const ofCells = (field.scanPath ?? [])
    .filter(isScanPath)
    .filter(({ suspects, scanPath }) => suspects[0].model.startsWith('chain') && !seenAgain.has(scanPath.chain));
  const onset = onsetOf(bench.memory, []);
  const spoilt = bench.memory.records.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const scanPath = withPathFindings(plan, bench.memory, ofCells, paths, spoilt);
  const notes = [...new Set([...field.notes, ...notesOf(paths)])];
  return withNote(
    { ...field, scanPath, notes, verdict: 'permanent' },
    'The paths fail, so the logic was not retested.',
  );
}

/** Gives nothing if the chains are sound, as far as the field and the bench can tell. */
async function findInChains(inquiry: Inquiry, method: Method): Promise<StageFindings | undefined> {
  const { bench } = inquiry;
  const flushed = await flushChains(inquiry);
  const paths = (inquiry.paths = method === 'likelihood' ? await flushPaths(inquiry, flushed) : undefined);
  const leads = paths?.leads ?? flushed;
  if (paths && paths.loose.length > 0 && leads.length === 0) return concludePaths(inquiry, paths);
  const typed = leads.filter(isTyped);
  const isRecorded = (bench.memory.chainRecords ?? bench.memory.pathRecords) !== undefined;
  inquiry.untyped = leads.filter((lead) => !isTyped(lead));
  if (typed.length > 0 && !(paths && isMiswired(paths))) await gatherFor(method, inquiry, typed);
  if (isRecorded && inquiry.isCutShort)
    return withNote(bench.fieldFindings(), 'The retest ended before it could improve on the fail memory.');
  if (leads.length > 0) {
    // One faulty cell is the simpler account of a flush that it fits, so there the planner tries the trees only second.
    if (method === 'likelihood' && !isLone(leads)) inquiry.inTree = await simulateNodes(inquiry, leads);
    if (method === 'chain-tree') inquiry.inTree = await traceNodes(inquiry, leads);
    const isOpen = !inquiry.inTree && typed.length > 0 && inquiry.batches.length > 0;
    const located = isOpen ? await STAGES[method](inquiry, typed) : typed;
    if (inquiry.inTree) return inquiry.inTree;
    const findings = conclude(inquiry, located, method);
    return method === 'likelihood' ? withLookalikesOnBench(inquiry, findings) : findings;
  }
  if (!isRecorded) return undefined;
  return withNote(
    bench.fieldFindings(),
    'The chains passed on the bench, so their fault comes and goes. Retest under the conditions of its record.',
  );
}

export async function examineChains(bench: Bench, method: RetestMethod): Promise<StageFindings | undefined> {
  const inquiry = new Inquiry(bench);
  const isForChains = isAmong(CHAIN_METHODS, method);
  const findings = await findInChains(inquiry, isForChains ? method : 'likelihood');
  if (method === 'likelihood') return findings;
  if (!isForChains)
    return findings && withNote(findings, `The method ${method} needs sound chains, so the default took its place.`);
  const state = inquiry.isCutShort ? 'The retest ended before a flush failed' : 'The chains are sound';
  return findings ?? withNote(bench.fieldFindings(), `${state}, so the method ${method} has nothing to locate.`);
}
