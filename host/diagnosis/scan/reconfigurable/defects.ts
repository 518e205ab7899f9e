/** Puts into the report's defects what only the paths know. */
import type { Plan } from '../../../../bist/plan/plan.js';
import { cellName } from '../../../../bist/scan/cells.js';
import { layoutOf, type Place } from '../../../../bist/scan/reconfigurable/layout.js';
import type { UnitMemory } from '../../../../proto/unit-memory.js';
import type { ScanPathDefect, ScanSite } from '../../core/result.js';
import { pathRecordOf, spoilsSignatures } from '../chains/account.js';
import { alwaysCrosses, isOfCell, type LooseLead } from './controls.js';
import { PATHS_STAGE, type PathReading } from './reading.js';

const siteAt = ({ circuit, stumps }: Plan, { chain, position }: Place): ScanSite => ({
  cell: cellName(circuit, stumps.chains[chain][position]),
  chain,
  position,
});

function looseDefect(plan: Plan, memory: UnitMemory, lead: LooseLead, spoilt: readonly number[]): ScanPathDefect {
  const suspects = [...new Set(lead.map(({ kind }) => kind))]
    .map((model) => {
      const sites = lead.filter(({ kind }) => kind === model).map((place) => siteAt(plan, place));
      return { model, probability: sites.length / lead.length, sites, explains: 0 };
    })
    .sort((a, b) => b.probability - a.probability);
  const [{ chain }] = suspects[0].sites;
  const positions = lead.filter((place) => place.chain === chain).map(({ position }) => position);
  const [first, last] = [positions[0], positions[positions.length - 1]];
  const record = pathRecordOf(memory, chain);
  const isRecorded = record && (isOfCell(lead) ? spoilsSignatures(record) : record.verdicts.flat().includes('crossed'));
  return {
    suspects,
    records: isOfCell(lead) || alwaysCrosses(lead) ? spoilt : [],
    ...(isRecorded && { firstKeyCycle: record.firstKeyCycle }),
    scanPath: { chain, length: plan.stumps.chains[chain].length, first, last, stage: PATHS_STAGE, needsRetest: false },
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
        uncleared[defects.indexOf(owner)].push(siteAt(plan, cell));
  }
  return defects.map((defect, index) =>
    uncleared[index].length > 0 ? { ...defect, scanPath: { ...defect.scanPath, uncleared: uncleared[index] } } : defect,
  );
}

/** `defects` are those of the reading's leads. `spoilt` are the records that a broken or miswired chain answers for. */
export function withPathFindings(
  plan: Plan,
  memory: UnitMemory,
  defects: readonly ScanPathDefect[],
  { doubtful, loose, setAside }: PathReading,
  spoilt: readonly { readonly id: number }[],
): ScanPathDefect[] {
  const ids = spoilt.map(({ id }) => id);
  return [
    ...withUncleared(plan, defects, [...doubtful, ...setAside.flatMap(({ verdicts }) => verdicts.cells)]),
    ...loose.map((lead) => looseDefect(plan, memory, lead, ids)),
  ];
}
