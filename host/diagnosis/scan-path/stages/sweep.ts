/** Simulates every candidate against every answer. Several faults are moved one at a time, until none can do better. */
import type { ChainStage, Inquiry, Misfit } from '../inquiry.js';
import { bestPositions, candidatesOf, faultsAt, rescored, type TypedLead } from '../lead.js';
import type { Hypothesis } from '../predictor.js';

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
