import { representative } from '../../../../bist/faults/collapse.js';
import { forcedValues, type DefectKind } from '../../../../bist/faults/defect.js';
import { parseSite } from '../../../../bist/faults/injection.js';
import { formatSite, type Site } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { Suspect } from '../../diagnosis.js';

/** Names the structurally collapsed stuck-at fault that a defect acts as, or the two if it is wrong in both directions. */
export const collapsedFaults = (circuit: Circuit, site: Site, model: DefectKind): string[] =>
  forcedValues(model).map((kind) => Object.values(representative(circuit, { site, kind })).join());

export const collapsedName = (circuit: Circuit, site: Site, model: DefectKind): string =>
  collapsedFaults(circuit, site, model).sort().join(' ');

/** The collapsed faults among a suspect's sites. */
export const tiesIn = (circuit: Circuit, { sites, model }: Suspect): Set<string> =>
  new Set(sites.map((site) => collapsedName(circuit, parseSite(circuit, formatSite(site)), site.model ?? model)));

/** Over the first suspects of all defects. The two nets of a wired bridge are one suspect, not two. */
export function countTies(circuit: Circuit, defects: readonly { readonly suspects: readonly Suspect[] }[]): number {
  return defects.reduce((count, { suspects: [first] }) => {
    const { size } = tiesIn(circuit, first);
    return count + (first.model.startsWith('wired') ? Math.max(1, size - 1) : size);
  }, 0);
}
