import type { DefectKind } from '../../../bist/faults/defect.js';
import type { SuspectSite } from '../diagnosis.js';
import type { FailLog } from './fail-log.js';

/** A suspect's site before it is named, since its net may be numbered in a sub-circuit. */
export interface RawSite extends Pick<SuspectSite, 'conditions' | 'causes'> {
  readonly net: number;
  readonly model: DefectKind;
}

export interface RawSuspect {
  readonly sites: readonly RawSite[];
  readonly probability: number;
  /** Over all blocks, the failing patterns in which it has a part, unless that is all of them. */
  readonly explained?: Int32Array;
}

/** The suspects for one defect, best first. */
export type RawDefect = readonly RawSuspect[];

export type RawMethod = (log: FailLog) => RawDefect[];

/** One defect whose sites are not ranked, or none. */
export const unranked = (sites: readonly RawSite[]): RawDefect[] =>
  sites.length > 0 ? [[{ sites, probability: 1 }]] : [];

export const sitesOf = (defects: readonly RawDefect[]): RawSite[] => defects.flat().flatMap(({ sites }) => sites);
