import type { Plan } from '../../../bist/plan/plan.js';
import { cellName } from '../../../bist/scan/cells.js';
import { signalOf } from '../../../bist/scan/trees/tree-fault.js';
import { treeOf, type Tree, type TreeNode } from '../../../bist/scan/trees/tree.js';
import type { Diagnosis, TreeDefect } from '../../diagnosis/core/result.js';
import { formatCount } from '../../numbers/format.js';
import { listSome } from '../common/findings.js';
import { NODES_SHOWN, treeDetails, treeTitle } from '../trees/wording.js';
import { omitted } from './defect-section.js';
import { html, type Markup } from './markup.js';
import { figure, htmlTable, pageSection } from './page.js';
import { treePicture } from './tree-picture.js';

const CELLS_SHOWN = 2;

export function treeSection(diagnosis: Diagnosis, defect: TreeDefect, { circuit }: Plan): Markup {
  const [{ model: usual, sites }] = defect.suspects;
  const found = sites.map(({ node: name, model = usual }): { tree: Tree; node: TreeNode } => {
    const tree = treeOf(circuit, signalOf(model));
    return { tree, node: tree.nodes.find((node) => node.name === name) as TreeNode };
  });
  const hasDrivers = sites.some(({ instance }) => instance);
  const rows = sites.slice(0, NODES_SHOWN).map(({ node, instance = '', model = usual, cells }, index) => {
    const names = Array.from(found[index].node.cells, (cell) => cellName(circuit, cell));
    return [
      html`<code>${node}</code>`,
      ...(hasDrivers ? [html`<code>${instance}</code>`] : []),
      html`<span class="whole">${model}</span>`,
      formatCount(cells),
      html`<code>${listSome(names, CELLS_SHOWN)}</code>`,
    ];
  });
  const [{ tree }] = found;
  const suspects = found.flatMap((one) => (one.tree === tree ? [one.node] : []));
  const caption = `The way down the ${signalOf(usual)} tree to the first node, with the branches that leave it. Suspects are red.`;
  return pageSection(
    treeTitle(diagnosis, defect),
    htmlTable(
      [['Node', ...(hasDrivers ? ['Driven by'] : []), 'Fault', 'Cells', 'Their names'], ...rows],
      hasDrivers ? 'lllrl' : 'llrl',
    ),
    omitted(sites.length - NODES_SHOWN, 'further node'),
    figure(treePicture(tree, suspects), `${caption} ${treeDetails(diagnosis, defect)}`),
  );
}
