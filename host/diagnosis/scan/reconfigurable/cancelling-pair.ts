/** A slow and a fast cell can cancel on one path, and even in one chain. A pass then clears nothing, but failures still tell. */
import { isSlow, type ChainKind } from '../../../../bist/scan/chain-fault.js';
import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { JudgedPath, PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { timingKindOf, verdictThrough } from '../../../../bist/scan/reconfigurable/verdicts.js';

export interface PairedFault {
  readonly kind: ChainKind;
  readonly cells: readonly Place[];
}

interface Suspect {
  readonly kind: ChainKind;
  readonly cell: Place;
}

/** The only slow cell, or the only fast one, lies on every path that answers so, and alone on some path it shows its kind. */
function suspectsFor({ cells, paths }: PartitionVerdicts, isWanted: (kind: ChainKind) => boolean): Suspect[] {
  const wantedOf = ({ verdict }: JudgedPath): ChainKind[] => [timingKindOf(verdict) ?? []].flat().filter(isWanted);
  const showing = paths.filter((path) => wantedOf(path).length > 0);
  const common = cells.filter((cell) => showing.every((path) => path.crosses(cell)));
  return [...new Set(showing.flatMap(wantedOf))].flatMap((kind) => common.map((cell) => ({ kind, cell })));
}

function explainsAll(pair: readonly Suspect[], paths: readonly JudgedPath[]): boolean {
  const inOrder = pair.toSorted((a, b) => a.cell.position - b.cell.position);
  return paths.every(
    (path) => path.verdict === verdictThrough(inOrder.filter(({ cell }) => path.crosses(cell)).map(({ kind }) => kind)),
  );
}

/** Gives nothing unless one slow and one fast cell account for every verdict, and only in one pair of kinds. */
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
