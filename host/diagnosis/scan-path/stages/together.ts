/**
 * Simulates several timing faults of one chain in all their combinations. Where one fault's place depends on another's, as
 * in a register that keeps its value, moving them one at a time can lose the true cells.
 */
import type { ChainStage, Inquiry } from '../inquiry.js';
import { bestOf, faultsAt, narrowed, type TypedLead } from '../lead.js';
import { sweep } from './sweep.js';

const MOST_PLACEMENTS = 8192;

/** A position for each lead. */
export type Placement = readonly number[];

/** Every way to put the leads on their best cells, those of one chain in order along it. None, if there are too many. */
function placementsOf(leads: readonly TypedLead[]): Placement[] {
  let placements: Placement[] = [[]];
  for (const [index, lead] of leads.entries()) {
    const follows = index > 0 && leads[index - 1].chain === lead.chain && leads[index - 1].kind === lead.kind;
    const positions = bestOf(lead);
    placements = placements.flatMap((earlier) =>
      positions.filter((at) => !follows || at > earlier[index - 1]).map((at) => [...earlier, at]),
    );
    if (placements.length > MOST_PLACEMENTS) return [];
  }
  return placements;
}

/** Those that explain every answer so far. */
export function fittingPlacements(inquiry: Inquiry, leads: readonly TypedLead[]): Placement[] {
  const placements = placementsOf(leads);
  const misfits = inquiry.misfits(
    placements.map((positions) => ({ placed: faultsAt(leads, positions), logic: inquiry.logic.at(0) })),
  );
  return placements.filter((_, index) => misfits[index].bits === 0);
}

export function narrowedTo(leads: readonly TypedLead[], stage: string, placements: readonly Placement[]): TypedLead[] {
  return leads.map((lead, index) => {
    const positions = new Set(placements.map((placement) => placement[index]));
    return narrowed(lead, stage, (position) => positions.has(position));
  });
}

export const sweepTogether: ChainStage = (inquiry, leads) => {
  const fitting = fittingPlacements(inquiry, leads);
  if (fitting.length === 0) return sweep(inquiry, leads);
  const found = narrowedTo(leads, 'sweep', fitting);
  inquiry.report('simulate each combination of cells', found);
  return found;
};
