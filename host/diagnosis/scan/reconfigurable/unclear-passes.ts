// The two cases in which a path that passes clears nothing. A slow and a fast cell can cancel on one path, and even in
// one chain, but the failures still tell. A path through a stuck multiplexer control is crossed in just the settings
// that ask for the other value.
import { isSlow, type ChainKind } from '../../../../bist/scan/chain-fault.js';
import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { JudgedPath, PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { CONTROL_KINDS, isStuckOn, type StuckControl } from '../../../../bist/scan/reconfigurable/stuck-control.js';
import { timingKindOf, verdictThrough } from '../../../../bist/scan/reconfigurable/verdicts.js';
import type { ScanSuspect } from '../../core/result.js';

export interface PairedFault {
  readonly kind: ChainKind;
  readonly cells: readonly Place[];
}

interface TimingFault {
  readonly kind: ChainKind;
  readonly cell: Place;
}

/** The only slow cell, or the only fast one, lies on every path that answers so, and alone on some path it reveals its kind. */
function suspectsFor({ cells, paths }: PartitionVerdicts, isWanted: (kind: ChainKind) => boolean): TimingFault[] {
  const wantedOf = ({ verdict }: JudgedPath): ChainKind[] => [timingKindOf(verdict) ?? []].flat().filter(isWanted);
  const failing = paths.filter((path) => wantedOf(path).length > 0);
  const common = cells.filter((cell) => failing.every((path) => path.crosses(cell)));
  return [...new Set(failing.flatMap(wantedOf))].flatMap((kind) => common.map((cell) => ({ kind, cell })));
}

function explainsAll(pair: readonly TimingFault[], paths: readonly JudgedPath[]): boolean {
  const inOrder = pair.toSorted((a, b) => a.cell.position - b.cell.position);
  return paths.every(
    (path) => path.verdict === verdictThrough(inOrder.filter(({ cell }) => path.crosses(cell)).map(({ kind }) => kind)),
  );
}

/** Returns nothing unless one slow and one fast cell account for every verdict, and only in one pair of kinds. */
export function locatePair(verdicts: PartitionVerdicts): PairedFault[] | undefined {
  const [slow, fast] = [suspectsFor(verdicts, isSlow), suspectsFor(verdicts, (kind) => !isSlow(kind))];
  const pairs = slow
    .flatMap((one) => fast.filter(({ cell }) => cell !== one.cell).map((other) => [one, other]))
    .filter((pair) => explainsAll(pair, verdicts.paths));
  if (new Set(pairs.flat().map(({ kind }) => kind)).size !== 2) return undefined;
  return pairs[0].map(({ kind }, side) => {
    const own = new Set(pairs.map((pair) => pair[side].cell));
    return { kind, cells: verdicts.cells.filter((cell) => own.has(cell)) };
  });
}

interface PlacedFault extends Place {
  readonly kind: Exclude<ScanSuspect['model'], 'scan-cell'>;
}

/** One fault that the paths do not tie to one chain, so that no later stage can take it up: what and where it may be. */
export type PathCandidate = readonly PlacedFault[];

/** Whether it is about a scan cell rather than a stuck control. */
export const isOfCell = (candidate: PathCandidate): boolean => candidate[0].kind.startsWith('chain');

export const alwaysCrosses = (candidate: PathCandidate): boolean =>
  candidate.some(({ kind }) => kind === 'path-control-stuck-at-1');

const MOST_IN_A_PARTITION = 8;

/** Takes the control that explains most crossed paths, less the passes that speak against it, until none is left. */
export function locateControls(verdicts: PartitionVerdicts): PathCandidate[] {
  const diverts = (control: StuckControl, path: JudgedPath): boolean =>
    verdicts.layout.selects(path.setting, control.position) !== isStuckOn(control.kind) && path.crosses(control);
  const count = (control: StuckControl, paths: readonly JudgedPath[]): number =>
    paths.reduce((sum, path) => sum + Number(diverts(control, path)), 0);
  const passed = verdicts.with('passed');
  const all = verdicts.cells
    .filter(({ position }) => position > 0)
    .flatMap((cell) => CONTROL_KINDS.map((kind) => ({ ...cell, kind })));

  const candidates: PathCandidate[] = [];
  for (let open = verdicts.with('crossed'); candidates.length < MOST_IN_A_PARTITION;) {
    const crossed = open;
    const fitting = all.filter((control) => count(control, crossed) > 0);
    if (fitting.length === 0) break;
    const scores = fitting.map((control) => count(control, crossed) - count(control, passed));
    const top = scores.reduce((a, b) => Math.max(a, b));
    const best = fitting[scores.indexOf(top)];
    const isTied = (control: StuckControl, index: number): boolean =>
      scores[index] === top && crossed.every((path) => diverts(control, path) === diverts(best, path));
    candidates.push(fitting.filter(isTied));
    open = crossed.filter((path) => !diverts(best, path));
  }
  return candidates;
}
