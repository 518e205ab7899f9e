import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { JudgedPath, PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { CONTROL_KINDS, isStuckOn, type StuckControl } from '../../../../bist/scan/reconfigurable/stuck-control.js';
import type { ScanSuspect } from '../../core/result.js';

export interface Candidate extends Place {
  readonly kind: Exclude<ScanSuspect['model'], 'scan-cell'>;
}

/** One fault that the paths do not tie to one chain, so that no later stage can take it up: what and where it may be. */
export type LooseLead = readonly Candidate[];

/** The others are of stuck controls. */
export const isOfCell = (lead: LooseLead): boolean => lead[0].kind.startsWith('chain');

export const alwaysCrosses = (lead: LooseLead): boolean => lead.some(({ kind }) => kind === 'path-control-stuck-at-1');

/** Locates stuck multiplexer controls. A path through one is crossed in just the settings that ask for the other value. */

const MOST_IN_A_PARTITION = 8;

/** Takes the control that explains most crossed paths, less the passes that speak against it, until none is left. */
export function locateControls(verdicts: PartitionVerdicts): LooseLead[] {
  const diverts = (control: StuckControl, path: JudgedPath): boolean =>
    verdicts.layout.selects(path.setting, control.position) !== isStuckOn(control.kind) && path.crosses(control);
  const count = (control: StuckControl, paths: readonly JudgedPath[]): number =>
    paths.reduce((sum, path) => sum + Number(diverts(control, path)), 0);
  const passed = verdicts.with('passed');
  const all = verdicts.cells
    .filter(({ position }) => position > 0)
    .flatMap((cell) => CONTROL_KINDS.map((kind) => ({ ...cell, kind })));

  const leads: LooseLead[] = [];
  for (let open = verdicts.with('crossed'); leads.length < MOST_IN_A_PARTITION;) {
    const crossed = open;
    const fitting = all.filter((control) => count(control, crossed) > 0);
    if (fitting.length === 0) break;
    const scores = fitting.map((control) => count(control, crossed) - count(control, passed));
    const top = scores.reduce((a, b) => Math.max(a, b));
    const best = fitting[scores.indexOf(top)];
    const isTied = (control: StuckControl, index: number): boolean =>
      scores[index] === top && crossed.every((path) => diverts(control, path) === diverts(best, path));
    leads.push(fitting.filter(isTied));
    open = crossed.filter((path) => !diverts(best, path));
  }
  return leads;
}
