// The diagnosis of a unit whose flush test failed, from its memory alone.
import { MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type { Dut } from '../core/bench.js';
import { isRepeated, readEvidence, type MemoryEvidence } from '../core/fail-memory.js';
import { RETEST, type Findings } from '../core/findings.js';
import { chainDefectsOf, onsetOf } from './chains/account.js';
import { isTied, isTyped, type AnyCandidates } from './chains/candidate.js';
import { narrowBySignatures } from './chains/signatures.js';
import { withPathFindings } from './reconfigurable/defects.js';
import {
  isMiswired,
  isOfCell,
  mayHideCells,
  notesOf,
  PATHS_STAGE,
  readRecordedPaths,
  withoutRefuted,
  type PathReading,
} from './reconfigurable/reading.js';

/** A chain that has passed since may still have been steadily broken while the signatures were recorded. */
function candidatesInMemory(dut: Dut, { candidates, doubtful }: PathReading): AnyCandidates {
  const [only] = candidates;
  if (candidates.length !== 1 || doubtful.length > 0 || !isTyped(only) || only.activation < 1) return candidates;
  return [narrowBySignatures(dut, only) ?? only];
}

/** The part of the memory that fault-free chains recorded. An intermittent fault may have slipped past earlier flushes. */
function beforeOnset(memory: UnitMemory, candidates: AnyCandidates): UnitMemory {
  const onset = candidates.every(({ activation }) => activation === 1) ? onsetOf(memory, candidates) : 0;
  return {
    ...memory,
    records: memory.records.filter((record) => record.firstKeyCycle < onset && isRepeated(record)),
    sessions: memory.sessions.map(() => 'not-recorded'),
    overflowSignatures: [],
    window: undefined,
    history: [],
  };
}

/** What the candidates leave open, if anything. */
function doubtOf(candidates: AnyCandidates, reading: PathReading, hasUnexplained: boolean): string | undefined {
  // A retest could not simulate such chains either.
  if (isMiswired(reading)) return undefined;
  const isByPaths = candidates.some(({ stage }) => stage === PATHS_STAGE);
  if (candidates.some(({ stage }) => stage === 'flush'))
    return 'The signatures do not locate the cell, nor say whether the logic is fault-free';
  if (reading.doubtful.length > 0) return 'Faults hide one another from the paths, so some cells are not cleared';
  if (hasUnexplained && isByPaths && candidates.length > 1)
    return 'These cells do not give all the signatures: they failed at different times, or there is a further defect';
  if (hasUnexplained) return 'The faulty cell does not give all the signatures, so there is a further defect';
  if (!candidates.some(isTied)) return undefined;
  return `The ${isByPaths ? 'paths that failed' : "test's own patterns"} do not tell these cells apart`;
}

export function findInScanPath(dut: Dut, findInLogic: (evidence: MemoryEvidence) => Findings): Findings {
  const { plan, memory, evidence } = dut;
  const byPaths = readRecordedPaths(dut);
  const candidates = candidatesInMemory(dut, byPaths);
  const reading = candidates.at(0)?.stage === 'signatures' ? withoutRefuted(byPaths, candidates) : byPaths;
  const isExact = !candidates.some(isTied) && reading.doubtful.length === 0;
  const { scanPath, records } = chainDefectsOf(dut, candidates, !isExact && !isMiswired(reading));
  // A control that is stuck at 0 leaves the logic test as it was.
  const isCorrupted = candidates.length > 0 || mayHideCells(reading) || isMiswired(reading);
  const earlier = findInLogic(isCorrupted ? readEvidence(plan, beforeOnset(memory, candidates)) : evidence);
  const explained = new Set([...records, ...evidence.carried, ...earlier.explained]);

  const isPredictable =
    candidates.length > 0 && candidates.every((candidate) => isTyped(candidate) && candidate.activation === 1);
  const reproduced = scanPath.at(0)?.suspects[0].explains === 0 ? earlier.explained : explained;
  const hasUnexplained =
    isPredictable &&
    !reading.loose.some(isOfCell) &&
    memory.records.some((record) => isRepeated(record) && !reproduced.has(record));
  const doubt = doubtOf(candidates, reading, hasUnexplained);
  const notes = [...earlier.notes, ...notesOf(reading), ...(doubt ? [`${doubt}. ${RETEST}.`] : [])];
  if (memory.chainRecords?.length === MOST_CHAIN_RECORDS && !memory.pathRecords)
    notes.push(`The unit records no more than ${MOST_CHAIN_RECORDS} chains, so others may be broken too.`);
  const flushes = [...(memory.chainRecords ?? []), ...(memory.pathRecords ?? [])];
  return {
    defects: earlier.defects,
    scanPath: withPathFindings(dut, scanPath, reading, records),
    explained,
    notes,
    verdict: flushes.some(({ classification }) => classification === 'permanent') ? 'permanent' : 'intermittent',
  };
}
