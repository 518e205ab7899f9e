/** A slow and a fast cell can cancel on one path, and even in one chain. A pass then clears nothing, but failures still tell. */
import { isSlow, type ChainKind } from '../../../../bist/scan/chain-fault.js';
import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { JudgedPath, PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { timingKindOf } from '../../../../bist/scan/reconfigurable/verdicts.js';

export interface PairedFault {
  readonly kind: ChainKind;
  /** All in one chain. */
  readonly cells: readonly Place[];
}

/** The kind is what the paths show that miss the other cell. */
function faultAt(cells: Place[], other: Place, paths: readonly JudgedPath[]): PairedFault | undefined {
  const alone = paths.find((path) => path.crosses(cells[0]) && !path.crosses(other));
  const kind = alone && timingKindOf(alone.verdict);
  return kind && cells.every(({ chain }) => chain === cells[0].chain) ? { kind, cells } : undefined;
}

/** Gives nothing unless one slow and one fast cell account for every verdict. */
export function locatePair({ cells, paths }: PartitionVerdicts): PairedFault[] | undefined {
  const [slow, fast] = [true, false].map((wanted) => {
    const showing = paths.filter(({ verdict }) => {
      const kind = timingKindOf(verdict);
      return kind !== undefined && isSlow(kind) === wanted;
    });
    return cells.filter((cell) => showing.every((path) => path.crosses(cell)));
  });
  const fits = (one: Place, other: Place): boolean =>
    paths.every((path) => {
      const met = Number(path.crosses(one)) + Number(path.crosses(other));
      return met === 2 || (met === 0 ? path.verdict === 'passed' : timingKindOf(path.verdict) !== undefined);
    });
  const pairs = slow.flatMap((one) =>
    fast.filter((other) => one !== other && fits(one, other)).map((other) => [one, other]),
  );
  if (pairs.length === 0) return undefined;
  const faults = [0, 1].flatMap(
    (side) => faultAt([...new Set(pairs.map((pair) => pair[side]))], pairs[0][1 - side], paths) ?? [],
  );
  return faults.length === 2 ? faults : undefined;
}
