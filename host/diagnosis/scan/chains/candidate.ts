import { entryOf } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { ChainFault, ChainFaults, ChainKind } from '../../../../bist/scan/chain-fault.js';
import type { Symptom } from '../../../../bist/scan/flush.js';

/** Scores that differ by less are rounding. */
export const SCORE_TIE = 1e-6;

/** What is known of one faulty cell. Every stage takes candidates, and narrows or scores them. */
export interface ChainCandidate {
  readonly chain: number;
  /** Absent if the flush fits no single kind. */
  readonly kind?: ChainKind;
  readonly activation: number;
  /** For each position, the logarithm of its weight. -Infinity rules it out. */
  readonly scores: readonly number[];
  /** The stage that gave them. */
  readonly stage: string;
}

/** A candidate that can be simulated. */
export type TypedCandidate = ChainCandidate & { readonly kind: ChainKind };

/** One candidate for each fault of a unit. A stage gets only those that can be simulated. */
export type Candidates = readonly TypedCandidate[];
export type AnyCandidates = readonly ChainCandidate[];

export const isTyped = (candidate: ChainCandidate): candidate is TypedCandidate => candidate.kind !== undefined;

/** Whether one permanent fault of a known kind accounts for the flush. */
export const isSinglePermanent = (candidates: AnyCandidates): boolean =>
  candidates.length === 1 && isTyped(candidates[0]) && candidates[0].activation === 1;

/** Candidates that may lie anywhere in a chain, one for each fault that its flush counts. */
export function flushCandidates({ stumps }: Plan, chain: number, symptom: Symptom): ChainCandidate[] {
  const { kind, count, activation } = symptom;
  const { length } = stumps.chains[chain];
  const scores = new Array<number>(length).fill(0);
  return Array.from({ length: Math.min(count, length) }, () => ({ chain, kind, activation, scores, stage: 'flush' }));
}

/** The positions that are not ruled out. */
export const positionsOf = ({ scores }: ChainCandidate): number[] =>
  [...scores.keys()].filter((position) => scores[position] > -Infinity);

/** The positions that are tied for first place. */
export function bestOf({ scores }: ChainCandidate): number[] {
  const top = scores.reduce((a, b) => Math.max(a, b));
  return [...scores.keys()].filter((position) => scores[position] > top - SCORE_TIE);
}

export const isTied = (candidate: ChainCandidate): boolean => bestOf(candidate).length > 1;

export const sharesChain = (candidate: ChainCandidate, candidates: AnyCandidates): boolean =>
  candidates.some((other) => other !== candidate && other.chain === candidate.chain);

/** Scores the positions anew. Rather than rule out all of them, it leaves the candidate as it is. */
export function rescored<Some extends ChainCandidate>(
  candidate: Some,
  stage: string,
  scoreOf: (position: number) => number,
): Some {
  const scores = candidate.scores.map((score, position) => (score > -Infinity ? scoreOf(position) : score));
  const isNews = scores.some((score, position) => score !== candidate.scores[position]);
  return isNews && scores.some((score) => score > -Infinity) ? { ...candidate, scores, stage } : candidate;
}

export const narrowed = <Some extends ChainCandidate>(
  candidate: Some,
  stage: string,
  keeps: (position: number) => boolean,
): Some => rescored(candidate, stage, (position) => (keeps(position) ? candidate.scores[position] : -Infinity));

export const faultAt = ({ kind, activation }: TypedCandidate, position: number): ChainFault => ({
  kind,
  position,
  activation,
});

/** Puts each candidate at a position: by default, at the first of its best that no other has taken. */
export function faultsAt(
  candidates: Candidates,
  positions: readonly number[] = bestPositions(candidates),
): ChainFaults {
  const faults = new Map<number, ChainFault[]>();
  candidates.forEach((candidate, index) =>
    entryOf(faults, candidate.chain, () => []).push(faultAt(candidate, positions[index])),
  );
  return faults;
}

export function bestPositions(candidates: AnyCandidates): number[] {
  const positions: number[] = [];
  for (const candidate of candidates) {
    const isFree = (position: number): boolean =>
      positions.every((taken, index) => taken !== position || candidates[index].chain !== candidate.chain);
    positions.push(bestOf(candidate).find(isFree) ?? bestOf(candidate)[0]);
  }
  return positions;
}

/** The positions from `first` to `last`, both included. */
export const positionsBetween = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, step) => first + step);
