import { cellName } from '../../../../bist/scan/cells.js';
import type { Place } from '../../../../bist/scan/reconfigurable/layout.js';
import { CONTROL_KINDS, isStuckOn } from '../../../../bist/scan/reconfigurable/stuck-control.js';
import type { Plan } from '../../../../bist/stumps/plan.js';
import type { UnitMemory } from '../../../../proto/unit-memory.js';
import type { ScanPathDefect, ScanSite } from '../../diagnosis.js';
import type { ControlLead } from './controls.js';
import { PATHS_STAGE, type PathReading } from './reading.js';
import { pathRecordOf } from './recorded.js';

const siteAt = ({ circuit, stumps }: Plan, { chain, position }: Place): ScanSite => ({
  cell: cellName(circuit, stumps.chains[chain][position]),
  chain,
  position,
});

function controlDefect(plan: Plan, memory: UnitMemory, lead: ControlLead, spoilt: readonly number[]): ScanPathDefect {
  const suspects = CONTROL_KINDS.map((model) => {
    const sites = lead.filter(({ kind }) => kind === model).map((place) => siteAt(plan, place));
    return { model, probability: sites.length / lead.length, sites, explains: 0 };
  })
    .filter(({ probability }) => probability > 0)
    .sort((a, b) => b.probability - a.probability);
  const [{ chain }] = suspects[0].sites;
  const positions = lead.filter((place) => place.chain === chain).map(({ position }) => position);
  const [first, last] = [positions[0], positions[positions.length - 1]];
  const record = pathRecordOf(memory, chain);
  return {
    suspects,
    records: lead.some(({ kind }) => isStuckOn(kind)) ? spoilt : [],
    ...(record?.verdicts.flat().includes('crossed') && { firstKeyCycle: record.firstKeyCycle }),
    scanPath: { chain, length: plan.stumps.chains[chain].length, first, last, stage: PATHS_STAGE, needsRetest: false },
  };
}

/**
 * Adds the stuck controls to the defects of the cells. The last defect of each chain lists the doubtful cells that are in
 * no suspect, since a further fault may hide there. `spoilt` are the records that a miswired chain answers for.
 */
export function withPathFindings(
  plan: Plan,
  memory: UnitMemory,
  defects: readonly ScanPathDefect[],
  { doubtful, controls }: PathReading,
  spoilt: readonly { readonly id: number }[] = [],
): ScanPathDefect[] {
  const ofCells = defects.map((defect) => {
    const { chain } = defect.scanPath;
    const inChain = defects.filter(({ scanPath }) => scanPath.chain === chain);
    if (defect !== inChain.at(-1)) return defect;
    const sites = inChain.flatMap(({ suspects }) => suspects).flatMap((suspect) => suspect.sites);
    const listed = new Set(sites.map(({ position }) => position));
    const uncleared = doubtful
      .filter((cell) => cell.chain === chain && !listed.has(cell.position))
      .map((cell) => siteAt(plan, cell));
    return uncleared.length > 0 ? { ...defect, scanPath: { ...defect.scanPath, uncleared } } : defect;
  });
  const ids = spoilt.map(({ id }) => id);
  return [...ofCells, ...controls.map((lead) => controlDefect(plan, memory, lead, ids))];
}
