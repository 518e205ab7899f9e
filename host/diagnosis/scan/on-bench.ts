// The scan path's part in the diagnosis of a connected unit. It comes first, since all else needs fault-free chains.
// The default method picks its stages from nothing but what the unit answers.
import { compactorOf } from '../../../bist/scan/compactor.js';
import { streamOfPattern } from '../../../bist/stumps/scan-streams.js';
import { plural } from '../../numbers/format.js';
import type { Bench } from '../core/bench.js';
import { isRepeated, wrongRecords } from '../core/fail-memory.js';
import { ENDED_EARLY, notesThatApply, withNote, type Findings } from '../core/findings.js';
import { isScanPath, type Method } from '../core/result.js';
import { chainDefectsOf, onsetOf } from './chains/account.js';
import { BATCH_RUNS } from './chains/batch.js';
import {
  faultsAt,
  isSinglePermanent,
  isTied,
  isTyped,
  positionsBetween,
  sharesChain,
  type AnyCandidates,
  type Candidates,
  type ChainCandidate,
  type TypedCandidate,
} from './chains/candidate.js';
import { ChainFailLog, gatherCompacted, inTurn, USUAL_BATCHES, type ChainStage } from './chains/fail-log.js';
import { matching, narrowBySignatures } from './chains/signatures.js';
import { alignImages, suitsAlignment } from './chains/stages/alignment.js';
import { bound, isPermanentlyStuck, learn } from './chains/stages/bounding.js';
import { logicFindings, separateLogic } from './chains/stages/compound.js';
import { consultDictionary } from './chains/stages/dictionary.js';
import { flushChains } from './chains/stages/flush.js';
import { rankByLikelihood } from './chains/stages/likelihood.js';
import { distinguishMultiplets, mayBeTwoStuck, pairStuckCells } from './chains/stages/multiplets.js';
import { rankPairwise, suitsPairwise } from './chains/stages/pairwise.js';
import { fit, separateTies, sweepCells, sweepTogether } from './chains/stages/sweep.js';
import { simulateSymbols } from './chains/stages/symbolic.js';
import { readThermometer, suitsThermometer } from './chains/stages/thermometer.js';
import { withPathFindings } from './reconfigurable/defects.js';
import {
  flushPaths,
  isMiswired,
  isOfCell,
  mayHideCells,
  notesOf,
  PATHS_STAGE,
  readRecordedPaths,
  withoutRefuted,
  type PathReading,
} from './reconfigurable/reading.js';
import { preferNode, simulateNodes, withEquivalentNodesOnBench } from './trees/on-bench.js';

const MOST_FIELD_PATTERNS = 128;

/** The batches that observe each failing chain of a compactor, if one was too few. */
const MORE_TURNS = 3;

/** A way to locate the faulty cells of chains that have failed the flush. */
export interface ChainMethod {
  /** Asks for the patterns that it counts on. By default those are the standard ones, with every cell seen on its own. */
  readonly gather?: (log: ChainFailLog, candidates: Candidates) => Promise<void>;
  /** If it finds a faulty node of a tree, no cell is looked for. */
  readonly searchTrees?: (log: ChainFailLog, candidates: AnyCandidates) => Promise<Findings | undefined>;
  readonly locate: (
    log: ChainFailLog,
    candidates: Candidates,
    paths?: PathReading,
  ) => TypedCandidate[] | Promise<TypedCandidate[] | Findings>;
  readonly needsCompactor?: boolean;
}

type PublishedMethod = ChainMethod & { readonly name: Method };

const gatherMore: ChainStage = async (log, candidates) => {
  await gatherCompacted(log, candidates, MORE_TURNS * (candidates.length + 1));
  return [...candidates];
};

/** The ways to explain every answer by chain faults alone, the surest and cheapest first. */
function attemptsFor(log: ChainFailLog, candidates: Candidates): ChainStage[] {
  if (candidates.every(({ stage }) => stage === PATHS_STAGE)) return [sweepCells];
  if (suitsPairwise(log, candidates)) return [rankPairwise, inTurn(gatherMore, rankPairwise)];
  const several = candidates.filter((candidate) => sharesChain(candidate, candidates));
  const single = candidates.filter((candidate) => !several.includes(candidate));
  const narrowing = [
    ...(single.some(isPermanentlyStuck) ? [bound, learn] : []),
    ...(single.some((candidate) => !isPermanentlyStuck(candidate)) ? [simulateSymbols] : []),
  ];
  const isAnyStuck = candidates.some((candidate) => mayBeTwoStuck(candidate, candidates));
  const isBracketed = several.some(suitsThermometer);
  const twoStuck =
    candidates.length === 1 ? [consultDictionary] : [...(isBracketed ? [readThermometer] : []), pairStuckCells];
  return [
    // Thermometer patterns bound each fault for sure, whereas votes can settle on other cells that give the same answers.
    ...(isBracketed ? [inTurn(...narrowing, readThermometer, sweepTogether)] : []),
    ...(several.some(suitsAlignment) ? [inTurn(...narrowing, alignImages, sweepCells)] : []),
    inTurn(...narrowing, sweepCells),
    ...(isAnyStuck ? [inTurn(...twoStuck, sweepCells)] : []),
  ];
}

const explainsAll = (log: ChainFailLog, candidates: Candidates): boolean =>
  log.mismatches([{ placed: faultsAt(candidates) }])[0].bits === 0;

/** The fail memory has seen thousands of patterns. It breaks ties, and those that it saw fail otherwise are applied again. */
async function consultMemory(log: ChainFailLog, found: Candidates): Promise<TypedCandidate[]> {
  const { plan, evidence, bench } = log;
  if (log.untyped.length > 0) return [...found];
  const hasTie = found.length === 1 && isTied(found[0]);
  const candidates = hasTie ? [narrowBySignatures(bench, found[0]) ?? found[0]] : [...found];
  const records = wrongRecords(evidence).filter(
    ({ record }) => record && isRepeated(record) && record.lastKeyCycle >= onsetOf(bench.memory, candidates),
  );
  const reproduced = new Set(matching(plan, faultsAt(candidates), records));
  const patterns = records
    .filter((record) => !reproduced.has(record))
    .flatMap(({ ranges }) => ranges)
    .flatMap(({ first, count }) => positionsBetween(first, first + Math.min(count, MOST_FIELD_PATTERNS) - 1));
  const known = log.batches.length;
  await log.gather(patterns.slice(0, MOST_FIELD_PATTERNS).map((pattern) => streamOfPattern(plan.stumps, pattern)));
  log.isMemoryOpen = patterns.length > 0;
  const refitted = log.batches.length > known ? fit(log, candidates, 'sweep').candidates : candidates;
  if (hasTie || log.batches.length > known) log.report('hold against the fail memory', refitted);
  return refitted;
}

/** Bounds and symbols trust the logic. When their result does not explain every answer, the next attempt starts afresh. */
async function locateByDefault(
  log: ChainFailLog,
  open: Candidates,
  paths?: PathReading,
): Promise<TypedCandidate[] | Findings> {
  if (open.some(({ activation }) => activation < 1)) return rankByLikelihood(log, open);
  const separate: ChainStage = suitsPairwise(log, open)
    ? (_, candidates) => distinguishMultiplets(log, open, candidates)
    : separateTies;
  for (const [index, attempt] of attemptsFor(log, open).entries()) {
    const found = await attempt(log, open);
    const candidates = explainsAll(log, found) ? await consultMemory(log, found) : undefined;
    const separated = candidates && explainsAll(log, candidates) ? await separate(log, candidates) : undefined;
    const mayBeTree = index === 0 && isSinglePermanent([...open, ...log.untyped]);
    const inTree = mayBeTree ? await (separated ? preferNode(log, separated) : simulateNodes(log, open)) : undefined;
    const located = inTree ?? separated;
    if (located) return located;
  }
  if (paths && mayHideCells(paths)) return [...open];
  const candidates = await separateLogic(log, open);
  return log.logic.length > 0 ? separateTies(log, candidates) : candidates;
}

const DEFAULT: ChainMethod = {
  gather: (log, candidates) =>
    suitsPairwise(log, candidates) ? gatherCompacted(log, candidates) : log.gatherStandard(),
  // One faulty cell is the simpler account of a flush that it fits, so there the trees are tried only second.
  searchTrees: async (log, candidates) => (isSinglePermanent(candidates) ? undefined : simulateNodes(log, candidates)),
  locate: locateByDefault,
};

function concludeCells(
  log: ChainFailLog,
  candidates: Candidates,
  reading?: PathReading,
  published?: PublishedMethod,
): Findings {
  const { plan, bench, evidence, untyped, logicFaults } = log;
  const seen: ChainCandidate[] = [...candidates, ...untyped];
  const recorded = readRecordedPaths(bench).candidates;
  const unseen = recorded.filter((candidate) => seen.every(({ chain }) => chain !== candidate.chain));
  const { scanPath, records } = chainDefectsOf(bench, [...seen, ...unseen], log.isCutShort, logicFaults);
  const defects = logicFindings(log, candidates);
  const placed = candidates.filter(({ stage }) => stage !== 'flush');
  const [{ runs }] = log.mismatches([{ placed: faultsAt(placed), logic: logicFaults }]);
  const isExact = placed.length === candidates.length && candidates.every(({ activation }) => activation === 1);
  const isExplained = isExact && runs === 0 && untyped.length === 0 && !log.isCutShort;
  const paths = reading && (isExplained ? withoutRefuted(reading, candidates) : reading);
  const notes: Record<string, boolean> = {
    [`No suspect explains ${plural(runs, 'failing pattern')} of the retest.`]:
      isExact && runs > 0 && !paths?.loose.some(isOfCell),
    [`The method ${published?.name} does not locate such a fault.`]:
      published !== undefined && placed.length < candidates.length && !log.isCutShort,
    'It needs a plan with --shared-compactor.':
      published?.needsCompactor === true && !compactorOf(plan) && candidates.length > 0,
    'A chain fails the flush as no known kind of fault would, so its cell is not located.': untyped.length > 0,
    [`${plural(unseen.length, 'chain fault')} showed only in the field.`]: unseen.length > 0,
    [ENDED_EARLY]: log.isCutShort,
  };
  return {
    defects,
    scanPath: paths ? withPathFindings(bench, scanPath, paths, records) : scanPath,
    explained: new Set([...records, ...evidence.carried, ...defects.flatMap((defect) => defect.records)]),
    notes: [...(paths ? notesOf(paths) : []), ...notesThatApply(notes)],
    verdict: seen.some(({ activation }) => activation === 1) || paths?.loose.length ? 'permanent' : 'intermittent',
  };
}

/** Only the paths fail, and they name no chain. All else is as the fail memory says. */
function concludePaths(bench: Bench, paths: PathReading): Findings {
  const field = bench.fieldFindings();
  const seenAgain = new Set(paths.loose.filter(isOfCell).flatMap((candidate) => candidate.map(({ chain }) => chain)));
  const ofCells = (field.scanPath ?? [])
    .filter(isScanPath)
    .filter(({ suspects, scanPath }) => suspects[0].model.startsWith('chain') && !seenAgain.has(scanPath.chain));
  const onset = onsetOf(bench.memory, []);
  const corrupted = bench.memory.records.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const scanPath = withPathFindings(bench, ofCells, paths, corrupted);
  const notes = [...new Set([...field.notes, ...notesOf(paths)])];
  const findings: Findings = { ...field, scanPath, notes, verdict: 'permanent' };
  return withNote(findings, 'The paths fail, so the logic was not retested.');
}

/** Returns nothing if no chain is known to be broken, in the field or on the bench. */
export async function examineScanPath(bench: Bench, published?: PublishedMethod): Promise<Findings | undefined> {
  const [log, method] = [new ChainFailLog(bench), published ?? DEFAULT];
  const flushed = await flushChains(log);
  const paths = published ? undefined : await flushPaths(log, flushed);
  const candidates = paths?.candidates ?? flushed;
  if (paths && paths.loose.length > 0 && candidates.length === 0) return concludePaths(bench, paths);

  const typed = candidates.filter(isTyped);
  log.untyped = candidates.filter((candidate) => !isTyped(candidate));
  if (typed.length > 0 && !(paths && isMiswired(paths))) await (method.gather?.(log, typed) ?? log.gatherStandard());
  const isRecorded = (bench.memory.chainRecords ?? bench.memory.pathRecords) !== undefined;
  const hasFewPatterns = log.isCutShort && log.batches.at(USUAL_BATCHES - 1)?.runs !== BATCH_RUNS;
  if (isRecorded && (log.flushes.length === 0 || hasFewPatterns))
    return withNote(bench.fieldFindings(), 'The retest ended before it could improve on the fail memory.');
  if (candidates.length === 0) {
    const passed =
      'The chains passed on the bench, so their fault comes and goes. Retest under the conditions of its record.';
    return isRecorded ? withNote(bench.fieldFindings(), passed) : undefined;
  }

  const hasPatterns = (): boolean => typed.length > 0 && log.batches.length > 0;
  const located =
    (await method.searchTrees?.(log, candidates)) ?? (hasPatterns() ? await method.locate(log, typed, paths) : typed);
  if (!Array.isArray(located)) return located;
  const findings = concludeCells(log, located, paths, published);
  return published ? findings : withEquivalentNodesOnBench(log, findings);
}
