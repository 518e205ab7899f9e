import type { Behaviour } from '../../../../bist/faults/defect.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { isSteadyFailure } from '../../../../bist/scan/reconfigurable/verdicts.js';
import type { PathRecord } from '../../../../proto/path-record.js';
import type { FailRecord, UnitMemory } from '../../../../proto/unit-memory.js';
import { wrongRecords, type MemoryEvidence } from '../../core/fail-memory.js';
import { firstKeyCycleOf } from '../../core/findings.js';
import type { ScanPathDefect } from '../../core/result.js';
import { faultsAt, isTyped, openLeads, suspectsOf, type Lead } from './candidate.js';
import { matching } from './signatures.js';

/**
 * The key cycle in which a flush first failed. If none did, a permanent fault came after the last test, whereas an
 * intermittent one may have been there all along.
 */
export function onsetOf({ chainRecords = [], pathRecords = [] }: UnitMemory, leads: readonly Lead[]): number {
  const failed = [...chainRecords, ...pathRecords.filter(spoilsSignatures)];
  if (failed.length === 0 && leads.some(({ activation }) => activation < 1)) return 0;
  return firstKeyCycleOf(failed);
}

export const recordedLeads = (plan: Plan, { chainRecords = [] }: UnitMemory): Lead[] =>
  chainRecords.flatMap(({ chain, fault, faultCount, activationPercent }) =>
    openLeads(plan, chain, { kind: fault, count: faultCount, activation: activationPercent / 100 }),
  );

function reproducedRecords(
  plan: Plan,
  evidence: MemoryEvidence,
  leads: readonly Lead[],
  logic?: Behaviour,
): FailRecord[] {
  if (!leads.every(isTyped) || leads.some(({ activation, stage }) => activation < 1 || stage === 'flush')) return [];
  return matching(plan, faultsAt(leads), wrongRecords(evidence), logic).flatMap(({ record }) => record ?? []);
}

export interface Account {
  readonly scanPath: readonly ScanPathDefect[];
  readonly records: readonly FailRecord[];
}

/**
 * Turns leads into the report's defects. They answer for the signatures that they reproduce. If that is none, they answer
 * for all since the flush first failed: a broken chain spoils every signature.
 */
export function accountFor(
  plan: Plan,
  memory: UnitMemory,
  evidence: MemoryEvidence,
  leads: readonly Lead[],
  needsRetest: boolean,
  logic?: Behaviour,
): Account {
  const reproduced = reproducedRecords(plan, evidence, leads, logic);
  const onset = onsetOf(memory, leads);
  const records =
    reproduced.length > 0 ? reproduced : memory.records.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const scanPath = leads.map((lead): ScanPathDefect => {
    const { chain, stage } = lead;
    const suspects = suspectsOf(plan, lead, reproduced.length);
    const positions = suspects.flatMap(({ sites }) => sites.map(({ position }) => position)).sort((a, b) => a - b);
    const record = memory.chainRecords?.find((own) => own.chain === chain) ?? pathRecordOf(memory, chain);
    const firstKeyCycle = record?.firstKeyCycle;
    const { length } = lead.scores;
    return {
      suspects,
      records: records.map(({ id }) => id),
      ...(firstKeyCycle !== undefined && { firstKeyCycle }),
      scanPath: { chain, length, first: positions[0], last: positions[positions.length - 1], stage, needsRetest },
    };
  });
  return { scanPath, records };
}

export const pathRecordOf = ({ pathRecords = [] }: UnitMemory, chain: number): PathRecord | undefined =>
  pathRecords.find(({ firstChain, verdicts }) => chain >= firstChain && chain < firstChain + verdicts[0].length);

/** All do but those of a control that is stuck at 0. */
export const spoilsSignatures = ({ verdicts }: PathRecord): boolean =>
  verdicts[0].includes('crossed') || verdicts.some((row) => row.some(isSteadyFailure));
