import type { Plan } from '../../../../bist/plan/plan.js';
import { cellName } from '../../../../bist/scan/cells.js';
import type { ChainFault, ChainFaults, ChainKind } from '../../../../bist/scan/chain-fault.js';
import type { ScanSuspect } from '../../core/result.js';

const MOST_SUSPECTS = 16;
/** Scores that differ by less are rounding. */
const TIE = 1e-6;

/** What is known of one faulty cell. Every stage takes leads, and narrows or scores them. */
export interface Lead {
  readonly chain: number;
  /** Absent if the flush fits no single kind. */
  readonly kind?: ChainKind;
  readonly activation: number;
  /** For each position, the logarithm of its weight. -Infinity rules it out. */
  readonly scores: readonly number[];
  /** The stage that gave them. */
  readonly stage: string;
}

/** A lead that can be simulated. */
export type TypedLead = Lead & { readonly kind: ChainKind };

export const isTyped = (lead: Lead): lead is TypedLead => lead.kind !== undefined;

/** Whether one permanent fault of a known kind accounts for the flush. */
export const isLone = (leads: readonly Lead[]): boolean =>
  leads.length === 1 && isTyped(leads[0]) && leads[0].activation === 1;

/** Leads that may lie anywhere in a chain, one for each fault that its flush shows. */
export function openLeads(
  { stumps }: Plan,
  chain: number,
  { kind, count, activation }: { kind?: ChainKind; count: number; activation: number },
): Lead[] {
  const { length } = stumps.chains[chain];
  const scores = new Array<number>(length).fill(0);
  return Array.from({ length: Math.min(count, length) }, () => ({ chain, kind, activation, scores, stage: 'flush' }));
}

export const candidatesOf = ({ scores }: Lead): number[] =>
  [...scores.keys()].filter((position) => scores[position] > -Infinity);

/** The positions that are tied for the lead. */
export function bestOf({ scores }: Lead): number[] {
  const top = scores.reduce((a, b) => Math.max(a, b));
  return [...scores.keys()].filter((position) => scores[position] > top - TIE);
}

export const isTied = (lead: Lead): boolean => bestOf(lead).length > 1;

export const sharesChain = (lead: Lead, leads: readonly Lead[]): boolean =>
  leads.some((other) => other !== lead && other.chain === lead.chain);

/** Scores the candidates anew. Rather than rule out all of them, it leaves the lead as it is. */
export function rescored<Some extends Lead>(lead: Some, stage: string, scoreOf: (position: number) => number): Some {
  const scores = lead.scores.map((score, position) => (score > -Infinity ? scoreOf(position) : score));
  const isNews = scores.some((score, position) => score !== lead.scores[position]);
  return isNews && scores.some((score) => score > -Infinity) ? { ...lead, scores, stage } : lead;
}

export const narrowed = <Some extends Lead>(lead: Some, stage: string, keeps: (position: number) => boolean): Some =>
  rescored(lead, stage, (position) => (keeps(position) ? lead.scores[position] : -Infinity));

export const faultAt = ({ kind, activation }: TypedLead, position: number): ChainFault => ({
  kind,
  position,
  activation,
});

/** Puts each lead at a position: by default, at the first of its best that no other has taken. */
export function faultsAt(
  leads: readonly TypedLead[],
  positions: readonly number[] = bestPositions(leads),
): ChainFaults {
  const faults = new Map<number, ChainFault[]>();
  leads.forEach((lead, index) =>
    faults.set(lead.chain, [...(faults.get(lead.chain) ?? []), faultAt(lead, positions[index])]),
  );
  return faults;
}

export function bestPositions(leads: readonly Lead[]): number[] {
  const positions: number[] = [];
  for (const lead of leads) {
    const isFree = (position: number): boolean =>
      positions.every((taken, index) => taken !== position || leads[index].chain !== lead.chain);
    positions.push(bestOf(lead).find(isFree) ?? bestOf(lead)[0]);
  }
  return positions;
}

/** Groups the cells of equal score, best first. */
export function suspectsOf({ circuit, stumps }: Plan, lead: Lead, explains: number): ScanSuspect[] {
  const { chain, kind = 'chain-mixed', activation, scores } = lead;
  const ranked = candidatesOf(lead).sort((a, b) => scores[b] - scores[a]);
  const groups: number[][] = [];
  for (const position of ranked) {
    const group = groups.at(-1);
    if (group && scores[position] > scores[group[0]] - TIE) group.push(position);
    else groups.push([position]);
  }
  const weightOf = (positions: readonly number[]): number =>
    positions.reduce((sum, position) => sum + Math.exp(scores[position] - scores[ranked[0]]), 0);
  return groups.slice(0, MOST_SUSPECTS).map((group, rank) => ({
    model: kind,
    probability: weightOf(group) / weightOf(ranked),
    sites: group
      .sort((a, b) => a - b)
      .map((position) => ({ cell: cellName(circuit, stumps.chains[chain][position]), chain, position })),
    explains: rank === 0 ? explains : 0,
    ...(activation < 1 && { activation }),
  }));
}
