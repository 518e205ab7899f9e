import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { ScanSuspect } from '../../diagnosis.js';

export interface Candidate extends Place {
  readonly kind: Exclude<ScanSuspect['model'], 'scan-cell'>;
}

/** One fault that the paths do not tie to one chain, so that no later stage can take it up: what and where it may be. */
export type LooseLead = readonly Candidate[];

/** The others are of stuck controls. */
export const isOfCell = (lead: LooseLead): boolean => lead[0].kind.startsWith('chain');

export const alwaysCrosses = (lead: LooseLead): boolean => lead.some(({ kind }) => kind === 'path-control-stuck-at-1');
