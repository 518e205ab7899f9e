/** The diagnosis of a unit whose flush test failed, from its memory alone. */
import type { Plan } from '../../../bist/plan/plan.js';
import { MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type { Dut } from '../core/bench.js';
import { isRepeated, readEvidence, type MemoryEvidence } from '../core/fail-memory.js';
import { RETEST, type Findings } from '../core/findings.js';
import { accountFor, onsetOf, recordedLeads } from './chains/account.js';
import { isTied, isTyped, type Lead } from './chains/candidate.js';
import { narrowBySignatures } from './chains/signatures.js';
import { isOfCell } from './reconfigurable/controls.js';
import { withPathFindings } from './reconfigurable/defects.js';
import {
  isMiswired,
  mayHideCells,
  notesOf,
  PATHS_STAGE,
  readPaths,
  recordedVerdicts,
  withoutRefuted,
  type PathReading,
} from './reconfigurable/reading.js';

/** A chain that has passed since may still have been steadily broken while the signatures were recorded. */
function leadsInMemory(plan: Plan, evidence: MemoryEvidence, { leads, doubtful }: PathReading): readonly Lead[] {
  const [only] = leads;
  if (leads.length !== 1 || doubtful.length > 0 || !isTyped(only) || only.activation < 1) return leads;
  return [narrowBySignatures(plan, evidence, only) ?? only];
}

/** The part of the memory that sound chains recorded. An intermittent fault may have slipped past earlier flushes. */
function beforeOnset(memory: UnitMemory, leads: readonly Lead[]): UnitMemory {
  const onset = leads.every(({ activation }) => activation === 1) ? onsetOf(memory, leads) : 0;
  return {
    ...memory,
    records: memory.records.filter((record) => record.firstKeyCycle < onset && isRepeated(record)),
    sessions: memory.sessions.map(() => 'not-recorded'),
    overflowSignatures: [],
    history: [],
  };
}

/** What the leads leave open, if anything. */
function doubtOf(leads: readonly Lead[], reading: PathReading, hasUnexplained: boolean): string | undefined {
  // A retest could not simulate such chains either.
  if (isMiswired(reading)) return undefined;
  const isByPaths = leads.some(({ stage }) => stage === PATHS_STAGE);
  if (leads.some(({ stage }) => stage === 'flush'))
    return 'The signatures do not locate the cell, nor say whether the logic is sound';
  if (reading.doubtful.length > 0) return 'Faults hide one another from the paths, so some cells are not cleared';
  if (hasUnexplained && isByPaths && leads.length > 1)
    return 'These cells do not give all the signatures: they failed at different times, or there is a further defect';
  if (hasUnexplained) return 'The faulty cell does not give all the signatures, so there is a further defect';
  if (!leads.some(isTied)) return undefined;
  return `The ${isByPaths ? 'paths that failed' : "test's own patterns"} do not tell these cells apart`;
}

export function findInScanPath(
  { plan, memory, evidence }: Dut,
  findInLogic: (evidence: MemoryEvidence) => Findings,
): Findings {
  const byPaths = readPaths(plan, recordedLeads(plan, memory), recordedVerdicts(plan, memory));
  const leads = leadsInMemory(plan, evidence, byPaths);
  const reading = leads.at(0)?.stage === 'signatures' ? withoutRefuted(byPaths, leads) : byPaths;
  const isExact = !leads.some(isTied) && reading.doubtful.length === 0;
  const { scanPath, records } = accountFor(plan, memory, evidence, leads, !isExact && !isMiswired(reading));
  // A control that is stuck at 0 leaves the logic test as it was.
  const isSpoilt = leads.length > 0 || mayHideCells(reading) || isMiswired(reading);
  const earlier = findInLogic(isSpoilt ? readEvidence(plan, beforeOnset(memory, leads)) : evidence);
  const explained = new Set([...records, ...evidence.carried, ...earlier.explained]);

  const isPredictable = leads.length > 0 && leads.every((lead) => isTyped(lead) && lead.activation === 1);
  const reproduced = scanPath.at(0)?.suspects[0].explains === 0 ? earlier.explained : explained;
  const hasUnexplained =
    isPredictable &&
    !reading.loose.some(isOfCell) &&
    memory.records.some((record) => isRepeated(record) && !reproduced.has(record));
  const doubt = doubtOf(leads, reading, hasUnexplained);
  const notes = [...earlier.notes, ...notesOf(reading), ...(doubt ? [`${doubt}. ${RETEST}.`] : [])];
  if (memory.chainRecords?.length === MOST_CHAIN_RECORDS && !memory.pathRecords)
    notes.push(`The unit records no more than ${MOST_CHAIN_RECORDS} chains, so others may be broken too.`);
  const flushes = [...(memory.chainRecords ?? []), ...(memory.pathRecords ?? [])];
  return {
    defects: earlier.defects,
    scanPath: withPathFindings(plan, memory, scanPath, reading, records),
    explained,
    notes,
    verdict: flushes.some(({ classification }) => classification === 'permanent') ? 'permanent' : 'intermittent',
  };
}
