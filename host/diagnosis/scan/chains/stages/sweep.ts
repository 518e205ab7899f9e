import { bestOf, bestPositions, candidatesOf, faultsAt, narrowed, rescored, type TypedLead } from '../candidate.js';
import type { ChainStage, Inquiry, Misfit } from '../fail-log.js';
import type { Hypothesis } from '../predictor.js';

/** Simulates every candidate against every answer. Several faults are moved one at a time, until none can do better. */

/** An unexplained run costs as much as so many wrong bits. */
const RUN_COST = 4;
/** A candidate that costs so much more than the best is dropped. */
export const HOPELESS = 12;

export const costOf = ({ runs, bits }: Misfit): number => RUN_COST * runs + bits;

export interface Fitted {
  readonly leads: TypedLead[];
  /** The best place for all of them together, and what that leaves unexplained. */
  readonly positions: readonly number[];
  readonly misfit: Misfit;
}

export function fit(inquiry: Inquiry, leads: readonly TypedLead[], stage: string, given: Hypothesis = {}): Fitted {
  const positions = bestPositions(leads);
  const tables: Map<number, Misfit>[] = [];
  for (let index = 0, settled = 0; settled < leads.length; index = (index + 1) % leads.length) {
    const isFree = (position: number): boolean =>
      position === positions[index] ||
      leads.every(({ chain }, other) => chain !== leads[index].chain || positions[other] !== position);
    const candidates = candidatesOf(leads[index]).filter(isFree);
    const misfits = inquiry.misfits(
      candidates.map((at) => ({ ...given, placed: faultsAt(leads, positions.with(index, at)) })),
    );
    const table = (tables[index] = new Map(candidates.map((position, at) => [position, misfits[at]])));
    const costAt = (position: number): number => costOf(table.get(position) as Misfit);
    const best = candidates.reduce((one, other) => (costAt(other) < costAt(one) ? other : one), positions[index]);
    settled = best === positions[index] ? settled + 1 : 1;
    positions[index] = best;
  }

  const misfit = tables[0].get(positions[0]) as Misfit;
  const least = costOf(misfit);
  const scored = leads.map((lead, index) =>
    rescored(lead, stage, (position) => {
      const excess = costOf(tables[index].get(position) ?? { runs: Infinity, bits: 0 }) - least;
      return excess > (least === 0 ? 0 : HOPELESS) ? -Infinity : 0 - excess;
    }),
  );
  return { leads: scored, positions, misfit };
}

export const sweep: ChainStage = (inquiry, leads) => {
  const fitted = fit(inquiry, leads, 'sweep');
  inquiry.report('simulate each cell', fitted.leads);
  return fitted.leads;
};

/**
 * Simulates several timing faults of one chain in all their combinations. Where one fault's place depends on another's, as
 * in a register that keeps its value, moving them one at a time can lose the true cells.
 */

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
