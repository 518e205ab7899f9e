import { bestOf, bestPositions, candidatesOf, faultsAt, narrowed, rescored, type TypedLead } from '../candidate.js';
import type { ChainFailLog, ChainStage, Mismatches } from '../fail-log.js';
import type { ChainHypothesis } from '../predictor.js';

/** Simulates every candidate against every answer. Several faults are moved one at a time, until none can do better. */

/** An unexplained run costs as much as so many wrong bits. */
const RUN_COST = 4;
/** A candidate that costs so much more than the best is dropped. */
export const HOPELESS = 12;

export const costOf = ({ runs, bits }: Mismatches): number => RUN_COST * runs + bits;

export interface Fitted {
  readonly leads: TypedLead[];
  /** The best place for all of them together, and what that leaves unexplained. */
  readonly positions: readonly number[];
  readonly misfit: Mismatches;
}

export function fit(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  stage: string,
  given: ChainHypothesis = {},
): Fitted {
  const positions = bestPositions(leads);
  const tables: Map<number, Mismatches>[] = [];
  for (let index = 0, settled = 0; settled < leads.length; index = (index + 1) % leads.length) {
    const isFree = (position: number): boolean =>
      position === positions[index] ||
      leads.every(({ chain }, other) => chain !== leads[index].chain || positions[other] !== position);
    const candidates = candidatesOf(leads[index]).filter(isFree);
    const misfits = log.mismatches(
      candidates.map((at) => ({ ...given, placed: faultsAt(leads, positions.with(index, at)) })),
    );
    const table = (tables[index] = new Map(candidates.map((position, at) => [position, misfits[at]])));
    const costAt = (position: number): number => costOf(table.get(position) as Mismatches);
    const best = candidates.reduce((one, other) => (costAt(other) < costAt(one) ? other : one), positions[index]);
    settled = best === positions[index] ? settled + 1 : 1;
    positions[index] = best;
  }

  const misfit = tables[0].get(positions[0]) as Mismatches;
  const least = costOf(misfit);
  const scored = leads.map((lead, index) =>
    rescored(lead, stage, (position) => {
      const excess = costOf(tables[index].get(position) ?? { runs: Infinity, bits: 0 }) - least;
      return excess > (least === 0 ? 0 : HOPELESS) ? -Infinity : 0 - excess;
    }),
  );
  return { leads: scored, positions, misfit };
}

export const sweep: ChainStage = (log, leads) => {
  const fitted = fit(log, leads, 'sweep');
  log.report('simulate each cell', fitted.leads);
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
export function fittingPlacements(log: ChainFailLog, leads: readonly TypedLead[]): Placement[] {
  const placements = placementsOf(leads);
  const misfits = log.mismatches(
    placements.map((positions) => ({ placed: faultsAt(leads, positions), logic: log.logic.at(0) })),
  );
  return placements.filter((_, index) => misfits[index].bits === 0);
}

export function narrowedTo(leads: readonly TypedLead[], stage: string, placements: readonly Placement[]): TypedLead[] {
  return leads.map((lead, index) => {
    const positions = new Set(placements.map((placement) => placement[index]));
    return narrowed(lead, stage, (position) => positions.has(position));
  });
}

export const sweepTogether: ChainStage = (log, leads) => {
  const fitting = fittingPlacements(log, leads);
  if (fitting.length === 0) return sweep(log, leads);
  const found = narrowedTo(leads, 'sweep', fitting);
  log.report('simulate each combination of cells', found);
  return found;
};
