// What the studies do with a simulated unit.
import { formatChipDefect, type ChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Defect } from '../../../bist/faults/defect.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { exactObservations } from '../../baselines/cell-signatures.js';
import type { ObservedSignature } from '../../diagnosis/core/evidence.js';
import { readEvidence } from '../../diagnosis/core/fail-memory.js';
import type { Diagnosis, Method } from '../../diagnosis/core/result.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { retestUnit } from '../../diagnosis/retest-unit.js';
import { pull } from '../../link/pull.js';
import { pullInProcess, talkInProcess } from '../../simulation/in-process-link.js';
import { drawChip } from '../../simulation/random-chip.js';
import type { DefectMix } from '../../simulation/random-defects.js';
import { buildUnit, runKeyCycles, type SimulatedUnit } from '../../simulation/simulated-unit.js';

/** Each further capture doubles the work of fitting a cell. */
export const MOST_CAPTURES = 4;

/** Throws a RangeError unless each chip gets one defect, inside a cell. */
export function checkOneCellDefect({ kinds, count }: DefectMix, allowed: readonly string[]): void {
  if (count !== 1 || kinds.some((kind) => !allowed.includes(kind)))
    throw new RangeError(`this study takes one defect a chip, of the kind ${allowed.join(' or ')}`);
}

/** A unit after its first key cycle. */
export const testedUnit = (plan: Plan, defects: readonly ChipDefect[], seed: number): SimulatedUnit =>
  runKeyCycles(buildUnit(plan, { defects, seed }), 1);

/** What the log of trials says of a chip. */
export const chipRecord = ({ circuit }: Plan, defects: readonly ChipDefect[], seed: number): object => ({
  injected: defects.map((defect) => formatChipDefect(circuit, defect)),
  seed,
});

/** Diagnoses a unit on the bench by one method, or by the default from its dump alone. */
export const diagnoseUnit = (plan: Plan, unit: SimulatedUnit, method: Method | 'dump-alone'): Promise<Diagnosis> =>
  talkInProcess(unit, async (client) => {
    const { dump } = await pull(client);
    if (method === 'dump-alone') return diagnose(plan, dump);
    return (await retestUnit(plan, dump, client, { method })).diagnosis;
  });

export interface PulledCell {
  readonly defect: Defect;
  readonly dump: Dump;
  readonly observations: readonly ObservedSignature[];
  /** For the log of trials. */
  readonly chip: object;
}

/** A chip with one detected defect, tested by the firmware and pulled over the link. */
export async function pullCellDefect(plan: Plan, mix: DefectMix, random: Random): Promise<PulledCell> {
  const { defects, seed } = drawChip(plan, mix, random);
  const dump = await pullInProcess(testedUnit(plan, defects, seed));
  const observations = exactObservations(plan, readEvidence(plan, dump.memory));
  return { defect: defects[0], dump, observations, chip: chipRecord(plan, defects, seed) };
}
