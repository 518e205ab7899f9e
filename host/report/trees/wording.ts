import { signalOf } from '../../../bist/scan/trees/tree-fault.js';
import type { Diagnosis, TreeDefect } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { defectNumber, listSome } from '../common/findings.js';
import { indent, table } from '../common/terminal.js';
import { describeSignatures } from '../scan-path/wording.js';

export const NODES_SHOWN = 8;
const CHAINS_SHOWN = 8;

export function treeTitle(diagnosis: Diagnosis, defect: TreeDefect): string {
  const { firstKeyCycle, suspects } = defect;
  const [{ model: first, sites }] = suspects;
  const signals = new Set(sites.map(({ model = first }) => signalOf(model)));
  const since =
    firstKeyCycle === undefined ? 'seen only in the retest' : `first seen in key cycle ${formatCount(firstKeyCycle)}`;
  return `Defect${defectNumber(diagnosis, defect)} in the ${[...signals].join(' or ')} tree, ${since}`;
}

/** What holds for all the nodes of a defect. */
export function treeDetails(diagnosis: Diagnosis, { suspects: [suspect], tree }: TreeDefect): string {
  const chains = `chain${tree.chains.length > 1 ? 's' : ''} ${listSome(tree.chains.map(String), CHAINS_SHOWN)}`;
  const explains = describeSignatures(suspect, diagnosis);
  return `The cells lie in ${chains}. ${explains && `The fault ${explains}. `}Deciding stage: ${tree.stage}.`;
}

export function describeTreeDefect(diagnosis: Diagnosis, defect: TreeDefect): string[] {
  const [{ model, sites }] = defect.suspects;
  const rows = sites
    .slice(0, NODES_SHOWN)
    .map((site, index) => [
      `${index === 0 ? '1.' : 'or'} ${site.node}`,
      site.model ?? model,
      `drives ${plural(site.cells, 'cell')}`,
      site.instance ? `from ${site.instance}` : '',
    ]);
  const hidden = sites.length - rows.length;
  const more = hidden > 0 ? [`or ${plural(hidden, 'more node')} with the same evidence`] : [];
  return [treeTitle(diagnosis, defect), ...indent([...table(rows, 'llll'), ...more, treeDetails(diagnosis, defect)])];
}
