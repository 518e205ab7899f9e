import type { Defect } from '../../../bist/faults/defect.js';
import { formatDefect } from '../../../bist/faults/injection.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import type { Dump } from '../../../proto/unit-memory.js';
import type { ObservedSignature } from '../../diagnosis/core/evidence.js';
import { readEvidence } from '../../diagnosis/core/fail-memory.js';
import { exactObservations } from '../../diagnosis/logic/cells/from-signatures.js';
import { pullInProcess } from '../../simulation/in-process-link.js';
import { drawChip } from '../../simulation/random-chip.js';
import type { DefectMix } from '../../simulation/random-defects.js';
import { buildUnit, runKeyCycles } from '../../simulation/simulated-unit.js';

/** Throws a RangeError unless each chip gets one defect, inside a cell. */
export function checkOneCellDefect({ kinds, count }: DefectMix, allowed: readonly string[]): void {
  if (count !== 1 || kinds.some((kind) => !allowed.includes(kind)))
    throw new RangeError(`this study takes one defect a chip, of the kind ${allowed.join(' or ')}`);
}

export interface PulledCell {
  readonly defect: Defect;
  readonly dump: Dump;
  readonly observations: readonly ObservedSignature[];
  /** For the log of trials. */
  readonly chip: object;
}

/** A chip with one defect that shows, tested by the firmware and pulled over the link. */
export async function pullCellDefect(plan: Plan, mix: DefectMix, random: Random): Promise<PulledCell> {
  const { defects, seed } = drawChip(plan, mix, random);
  const dump = await pullInProcess(runKeyCycles(buildUnit(plan, { defects, seed }), 1));
  const observations = exactObservations(plan, readEvidence(plan, dump.memory));
  return { defect: defects[0], dump, observations, chip: { injected: [formatDefect(plan.circuit, defects[0])], seed } };
}

/** Each further capture doubles the work of fitting a cell. */
export const MOST_CAPTURES = 4;
