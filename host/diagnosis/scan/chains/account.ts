// Turns the candidates for faulty chains into the report's defects.
import type { Behaviour } from '../../../../bist/faults/defect.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { cellName } from '../../../../bist/scan/cells.js';
import { isSteadyFailure } from '../../../../bist/scan/reconfigurable/verdicts.js';
import type { PathRecord } from '../../../../proto/path-record.js';
import type { FailRecord, UnitMemory } from '../../../../proto/unit-memory.js';
import { sum } from '../../../numbers/statistics.js';
import { groupTies } from '../../../numbers/ties.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf } from '../../core/evidence.js';
import { wrongRecords } from '../../core/fail-memory.js';
import { firstKeyCycleOf } from '../../core/findings.js';
import type { ScanPathDefect, ScanSite, ScanSuspect } from '../../core/result.js';
import {
  faultsAt,
  flushCandidates,
  isTyped,
  positionsOf,
  SCORE_TIE,
  type AnyCandidates,
  type ChainCandidate,
} from './candidate.js';
import { matching } from './signatures.js';

const MOST_SUSPECTS = 16;

export const pathRecordOf = ({ pathRecords = [] }: UnitMemory, chain: number): PathRecord | undefined =>
  pathRecords.find(({ firstChain, verdicts }) => chain >= firstChain && chain < firstChain + verdicts[0].length);

/** Whether a path record stands for a fault that corrupts the signatures. All do but a control that is stuck at 0. */
export const corruptsSignatures = ({ verdicts }: PathRecord): boolean =>
  verdicts[0].includes('crossed') || verdicts.some((row) => row.some(isSteadyFailure));

/**
 * The key cycle in which a flush first failed. If none did, a permanent fault came after the last test, whereas an
 * intermittent one may have been there all along.
 */
export function onsetOf({ chainRecords = [], pathRecords = [] }: UnitMemory, candidates: AnyCandidates): number {
  const failed = [...chainRecords, ...pathRecords.filter(corruptsSignatures)];
  if (failed.length === 0 && candidates.some(({ activation }) => activation < 1)) return 0;
  return firstKeyCycleOf(failed);
}

export const recordedCandidates = (plan: Plan, { chainRecords = [] }: UnitMemory): ChainCandidate[] =>
  chainRecords.flatMap(({ chain, fault, faultCount, activationPercent }) =>
    flushCandidates(plan, chain, { kind: fault, count: faultCount, activation: activationPercent / 100 }),
  );

export const scanSite = ({ circuit, stumps }: Plan, { chain, position }: Omit<ScanSite, 'cell'>): ScanSite => ({
  cell: cellName(circuit, stumps.chains[chain][position]),
  chain,
  position,
});

type ChainSpan = Pick<ScanPathDefect['scanPath'], 'chain' | 'length' | 'first' | 'last'>;

/** The part of a chain in which some positions lie. They must be in rising order. */
export function spanOf({ stumps }: Plan, chain: number, positions: readonly number[]): ChainSpan {
  return { chain, length: stumps.chains[chain].length, first: positions[0], last: positions[positions.length - 1] };
}

/** Groups the cells of equal score, best first. */
function suspectsOf(plan: Plan, candidate: ChainCandidate, explains: number): ScanSuspect[] {
  const { chain, kind = 'chain-mixed', activation, scores } = candidate;
  const ranked = positionsOf(candidate).sort((a, b) => scores[b] - scores[a]);
  const groups = groupTies(ranked, (first, position) => scores[position] > scores[first] - SCORE_TIE);
  const weightOf = (positions: readonly number[]): number =>
    sum(positions.map((position) => Math.exp(scores[position] - scores[ranked[0]])));
  return groups.slice(0, MOST_SUSPECTS).map((group, rank) => ({
    model: kind,
    probability: weightOf(group) / weightOf(ranked),
    sites: group.sort((a, b) => a - b).map((position) => scanSite(plan, { chain, position })),
    explains: rank === 0 ? explains : 0,
    ...(activation < 1 && { activation }),
  }));
}

/**
 * Turns candidates into the report's defects. They answer for the signatures that they reproduce. If that is none, they
 * answer for all since the flush first failed: a broken chain corrupts every signature.
 */
export function chainDefectsOf(
  { plan, memory, evidence }: Dut,
  candidates: AnyCandidates,
  needsRetest: boolean,
  logic?: readonly Behaviour[],
): { scanPath: ScanPathDefect[]; records: FailRecord[] } {
  const isLocated =
    candidates.every(isTyped) && candidates.every(({ activation, stage }) => activation === 1 && stage !== 'flush');
  const reproduced = isLocated ? recordsOf(matching(plan, faultsAt(candidates), wrongRecords(evidence), logic)) : [];
  const onset = onsetOf(memory, candidates);
  const records =
    reproduced.length > 0 ? reproduced : memory.records.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const scanPath = candidates.map((candidate): ScanPathDefect => {
    const { chain, stage } = candidate;
    const suspects = suspectsOf(plan, candidate, reproduced.length);
    const positions = suspects.flatMap(({ sites }) => sites.map(({ position }) => position)).sort((a, b) => a - b);
    const record = memory.chainRecords?.find((own) => own.chain === chain) ?? pathRecordOf(memory, chain);
    return {
      suspects,
      records: records.map(({ id }) => id),
      ...(record && { firstKeyCycle: record.firstKeyCycle }),
      scanPath: { ...spanOf(plan, chain, positions), stage, needsRetest },
    };
  });
  return { scanPath, records };
}
