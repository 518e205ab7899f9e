// Puts into the report's defects what only the paths know.
import type { Plan } from '../../../../bist/plan/plan.js';
import { layoutOf, type Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { Dut } from '../../core/bench.js';
import type { ScanPathDefect, ScanSite } from '../../core/result.js';
import { corruptsSignatures, pathRecordOf, scanSite, spanOf } from '../chains/account.js';
import { alwaysCrosses, isOfCell, PATHS_STAGE, type PathCandidate, type PathReading } from './reading.js';

function looseDefect({ plan, memory }: Dut, candidate: PathCandidate, corrupted: readonly number[]): ScanPathDefect {
  const suspects = [...new Set(candidate.map(({ kind }) => kind))]
    .map((model) => {
      const sites = candidate.filter(({ kind }) => kind === model).map((place) => scanSite(plan, place));
      return { model, probability: sites.length / candidate.length, sites, explains: 0 };
    })
    .sort((a, b) => b.probability - a.probability);
  const [{ chain }] = suspects[0].sites;
  const positions = candidate.filter((place) => place.chain === chain).map(({ position }) => position);

  const record = pathRecordOf(memory, chain);
  const isRecorded =
    record && (isOfCell(candidate) ? corruptsSignatures(record) : record.verdicts.flat().includes('crossed'));
  return {
    suspects,
    records: isOfCell(candidate) || alwaysCrosses(candidate) ? corrupted : [],
    ...(isRecorded && { firstKeyCycle: record.firstKeyCycle }),
    scanPath: { ...spanOf(plan, chain, positions), stage: PATHS_STAGE, needsRetest: false },
  };
}

/** A cell that is in no suspect goes to the last defect of its chain or, if that has none, of its partition. */
function withUncleared(plan: Plan, defects: readonly ScanPathDefect[], cells: readonly Place[]): ScanPathDefect[] {
  const layout = layoutOf(plan);
  const uncleared = defects.map((): ScanSite[] => []);
  for (const chain of new Set(cells.map((cell) => cell.chain))) {
    const inChain = defects.filter(({ scanPath }) => scanPath.chain === chain);
    const owner =
      inChain.at(-1) ??
      defects.findLast(({ scanPath }) => layout?.partitionOf(scanPath.chain) === layout?.partitionOf(chain));
    if (!owner) continue;
    const sites = inChain.flatMap(({ suspects }) => suspects).flatMap((suspect) => suspect.sites);
    const listed = new Set(sites.map(({ position }) => position));
    for (const cell of cells)
      if (cell.chain === chain && !listed.has(cell.position))
        uncleared[defects.indexOf(owner)].push(scanSite(plan, cell));
  }
  return defects.map((defect, index) =>
    uncleared[index].length > 0 ? { ...defect, scanPath: { ...defect.scanPath, uncleared: uncleared[index] } } : defect,
  );
}

/**
 * `defects` are those of the reading's candidates. `corrupted` are the records that a broken or miswired chain answers
 * for.
 */
export function withPathFindings(
  dut: Dut,
  defects: readonly ScanPathDefect[],
  { doubtful, loose, setAside }: PathReading,
  corrupted: readonly { readonly id: number }[],
): ScanPathDefect[] {
  const ids = corrupted.map(({ id }) => id);
  return [
    ...withUncleared(dut.plan, defects, [...doubtful, ...setAside.flatMap(({ verdicts }) => verdicts.cells)]),
    ...loose.map((candidate) => looseDefect(dut, candidate, ids)),
  ];
}
