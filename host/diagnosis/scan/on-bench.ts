/** The scan path's part in the diagnosis of a connected unit. It comes first, since all else needs sound chains. */
import { compactorOf } from '../../../bist/scan/compactor.js';
import { plural } from '../../numbers/format.js';
import type { Bench } from '../core/bench.js';
import { ENDED_EARLY, notesThatApply, withNote, type Findings } from '../core/findings.js';
import { isScanPath, type Method } from '../core/result.js';
import { accountFor, onsetOf, recordedLeads } from './chains/account.js';
import { BATCH_RUNS } from './chains/batch.js';
import { faultsAt, isLone, isTyped, type Lead, type TypedLead } from './chains/candidate.js';
import { ChainFailLog, gatherCompacted, USUAL_BATCHES } from './chains/fail-log.js';
import { logicFindings } from './chains/logic-faults.js';
import { flushChains } from './chains/stages/flush.js';
import { suitsPairwise } from './chains/stages/pairwise.js';
import { locateByDefault } from './choose-stages.js';
import { isOfCell } from './reconfigurable/controls.js';
import { withPathFindings } from './reconfigurable/defects.js';
import { flushPaths } from './reconfigurable/on-bench.js';
import {
  isMiswired,
  notesOf,
  readPaths,
  recordedVerdicts,
  withoutRefuted,
  type PathReading,
} from './reconfigurable/reading.js';
import { simulateNodes, withLookalikesOnBench } from './trees/on-bench.js';

/** A way to locate the faulty cells of chains that have failed the flush. */
export interface ChainMethod {
  /** Asks for the patterns that it counts on. By default those are the standard ones, with every cell seen on its own. */
  readonly gather?: (log: ChainFailLog, leads: readonly TypedLead[]) => Promise<void>;
  /** If it finds a faulty node of a tree, no cell is looked for. */
  readonly searchTrees?: (log: ChainFailLog, leads: readonly Lead[]) => Promise<Findings | undefined>;
  readonly locate: (
    log: ChainFailLog,
    leads: readonly TypedLead[],
    paths?: PathReading,
  ) => TypedLead[] | Promise<TypedLead[] | Findings>;
  readonly needsCompactor?: boolean;
}

type PublishedMethod = ChainMethod & { readonly name: Method };

const DEFAULT: ChainMethod = {
  gather: (log, leads) => (suitsPairwise(log, leads) ? gatherCompacted(log, leads) : log.gatherStandard()),
  // One faulty cell is the simpler account of a flush that it fits, so there the trees are tried only second.
  searchTrees: async (log, leads) => (isLone(leads) ? undefined : simulateNodes(log, leads)),
  locate: locateByDefault,
};

function concludeCells(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  reading?: PathReading,
  published?: PublishedMethod,
): Findings {
  const { plan, bench, evidence, untyped, logic } = log;
  const seen: Lead[] = [...leads, ...untyped];
  const recorded = readPaths(plan, recordedLeads(plan, bench.memory), recordedVerdicts(plan, bench.memory)).leads;
  const unseen = recorded.filter((lead) => seen.every(({ chain }) => chain !== lead.chain));
  const { scanPath, records } = accountFor(
    plan,
    bench.memory,
    evidence,
    [...seen, ...unseen],
    log.isCutShort,
    logic.at(0),
  );
  const defects = logicFindings(log, leads);
  const placed = leads.filter(({ stage }) => stage !== 'flush');
  const [{ runs }] = log.mismatches([{ placed: faultsAt(placed), logic: logic.at(0) }]);
  const isExact = placed.length === leads.length && leads.every(({ activation }) => activation === 1);
  const isExplained = isExact && runs === 0 && untyped.length === 0 && !log.isCutShort;
  const paths = reading && (isExplained ? withoutRefuted(reading, leads) : reading);
  const notes: Record<string, boolean> = {
    [`No suspect explains ${plural(runs, 'failing pattern')} of the retest.`]:
      isExact && runs > 0 && !paths?.loose.some(isOfCell),
    [`The method ${published?.name} does not locate such a fault.`]:
      published !== undefined && placed.length < leads.length && !log.isCutShort,
    'It needs a plan with --shared-compactor.':
      published?.needsCompactor === true && !compactorOf(plan) && leads.length > 0,
    'A chain fails the flush as no known kind of fault would, so its cell is not located.': untyped.length > 0,
    [`${plural(unseen.length, 'chain fault')} showed only in the field.`]: unseen.length > 0,
    [ENDED_EARLY]: log.isCutShort,
  };
  return {
    defects,
    scanPath: paths ? withPathFindings(plan, bench.memory, scanPath, paths, records) : scanPath,
    explained: new Set([...records, ...evidence.carried, ...defects.flatMap((defect) => defect.records)]),
    notes: [...(paths ? notesOf(paths) : []), ...notesThatApply(notes)],
    verdict: seen.some(({ activation }) => activation === 1) || paths?.loose.length ? 'permanent' : 'intermittent',
  };
}

/** Only the paths fail, and they name no chain. All else is as the fail memory says. */
function concludePaths({ plan, bench }: ChainFailLog, paths: PathReading): Findings {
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

/** Gives nothing if no chain is known to be broken, in the field or on the bench. */
export async function examineScanPath(bench: Bench, published?: PublishedMethod): Promise<Findings | undefined> {
  const [log, method] = [new ChainFailLog(bench), published ?? DEFAULT];
  const flushed = await flushChains(log);
  const paths = published ? undefined : await flushPaths(log, flushed);
  const leads = paths?.leads ?? flushed;
  if (paths && paths.loose.length > 0 && leads.length === 0) return concludePaths(log, paths);

  const typed = leads.filter(isTyped);
  log.untyped = leads.filter((lead) => !isTyped(lead));
  if (typed.length > 0 && !(paths && isMiswired(paths))) await (method.gather?.(log, typed) ?? log.gatherStandard());
  const isRecorded = (bench.memory.chainRecords ?? bench.memory.pathRecords) !== undefined;
  const hasFewPatterns = log.isCutShort && log.batches.at(USUAL_BATCHES - 1)?.runs !== BATCH_RUNS;
  if (isRecorded && (log.flushes.length === 0 || hasFewPatterns))
    return withNote(bench.fieldFindings(), 'The retest ended before it could improve on the fail memory.');
  if (leads.length === 0) {
    const passed =
      'The chains passed on the bench, so their fault comes and goes. Retest under the conditions of its record.';
    return isRecorded ? withNote(bench.fieldFindings(), passed) : undefined;
  }

  const hasPatterns = (): boolean => typed.length > 0 && log.batches.length > 0;
  const located =
    (await method.searchTrees?.(log, leads)) ?? (hasPatterns() ? await method.locate(log, typed, paths) : typed);
  if (!Array.isArray(located)) return located;
  const findings = concludeCells(log, located, paths, published);
  return published ? findings : withLookalikesOnBench(log, findings);
}
