/** The diagnosis of a unit whose flush test failed, from its memory alone. */
import { MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import { isRepeated, readEvidence, type Evidence } from '../evidence/observations.js';
import type { Findings } from '../findings.js';
import { accountFor, onsetOf, recordedLeads } from './account.js';
import { bestOf, isTyped, type Lead } from './lead.js';
import { locateBySignatures } from './signatures.js';

const RETEST = 'Retest with the unit connected (bisd diagnose --port)';

/** A chain that has passed since may still have been steadily broken while the signatures were recorded. */
function leadsInMemory(plan: Plan, memory: UnitMemory, evidence: Evidence): Lead[] {
  const leads = recordedLeads(plan, memory);
  const [only] = leads;
  if (leads.length !== 1 || !isTyped(only) || only.activation < 1) return leads;
  return [locateBySignatures(plan, evidence, only) ?? only];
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

export function findInScanPath(
  plan: Plan,
  memory: UnitMemory,
  evidence: Evidence,
  findInLogic: (evidence: Evidence) => Findings,
): Findings {
  const leads = leadsInMemory(plan, memory, evidence);
  const isLocated = leads.every(({ stage }) => stage !== 'flush');
  const isExact = leads.every((lead) => bestOf(lead).length === 1);
  const { scanPath, records } = accountFor(plan, memory, evidence, leads, !isExact);
  const earlier = findInLogic(readEvidence(plan, beforeOnset(memory, leads)));
  const explained = new Set([...records, ...evidence.carried, ...earlier.explained]);

  const notes = [...earlier.notes];
  if (!isLocated) notes.push(`The signatures do not locate the cell, nor say whether the logic is sound. ${RETEST}.`);
  else if (memory.records.some((record) => isRepeated(record) && !explained.has(record)))
    notes.push(`The faulty cell does not give all the signatures, so there is a further defect. ${RETEST}.`);
  else if (!isExact) notes.push(`The test's own patterns do not tell these cells apart. ${RETEST}.`);
  if (memory.chainRecords?.length === MOST_CHAIN_RECORDS)
    notes.push(`The unit records no more than ${MOST_CHAIN_RECORDS} chains, so others may be broken too.`);
  const isHard = memory.chainRecords?.some(({ classification }) => classification === 'permanent');
  return { defects: earlier.defects, scanPath, explained, notes, verdict: isHard ? 'permanent' : 'intermittent' };
}
