import type { Tree, TreeNode } from '../../../bist/scan/trees/tree.js';
import { plural } from '../../numbers/format.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { COLOUR } from './style.js';

const WIDTH = 900;
const BOX = { width: 160, height: 36 };
const PITCH = { across: 178, down: 62 };
const [MOST_ACROSS, MOST_DOWN] = [5, 7];
const NAME_LENGTH = 22;

/** A level of the tree: a node on the way down, and its nearest siblings. */
interface Level {
  readonly nodes: readonly TreeNode[];
  readonly onPath?: TreeNode;
  readonly omitted: number;
}

function levelsDownTo({ nodes }: Tree, last: TreeNode): Level[] {
  const level = (parent: TreeNode | undefined, onPath?: TreeNode): Level => {
    const all = nodes.filter((node) => node.parent === parent);
    const centred = (onPath ? all.indexOf(onPath) : 0) - (MOST_ACROSS >> 1);
    const from = Math.max(0, Math.min(centred, all.length - MOST_ACROSS));
    return { nodes: all.slice(from, from + MOST_ACROSS), onPath, omitted: Math.max(0, all.length - MOST_ACROSS) };
  };
  const levels = [level(last)].filter((below) => below.nodes.length > 0);
  for (let node: TreeNode | undefined = last; node && levels.length < MOST_DOWN; node = node.parent)
    levels.unshift(level(node.parent, node));
  return levels;
}

const centreOf = ({ nodes }: Level, node: TreeNode): number =>
  WIDTH / 2 + (nodes.indexOf(node) - (nodes.length - 1) / 2) * PITCH.across;

function box(node: TreeNode, x: number, y: number, isSuspect: boolean): Markup {
  const { name, cells } = node;
  const [fill, ink] = isSuspect ? [COLOUR.bad, '#fff'] : [COLOUR.panel, COLOUR.ink];
  return html`<g fill="${ink}">
    <title>${name}</title>
    <rect
      x="${x - BOX.width / 2}"
      y="${y}"
      width="${BOX.width}"
      height="${BOX.height}"
      fill="${fill}"
      stroke="${COLOUR.ink}"
    />
    <text x="${x}" y="${y + 15}">${name.length > NAME_LENGTH ? `…${name.slice(1 - NAME_LENGTH)}` : name}</text>
    <text x="${x}" y="${y + 29}">${plural(cells.length, 'cell')}</text>
  </g>`;
}

/** The way from the root to the first suspect, and one level beyond. */
export function treePicture(tree: Tree, suspects: readonly TreeNode[]): Markup {
  const levels = levelsDownTo(tree, suspects[0]);
  const drawn = levels.map((level, depth): HtmlContent => {
    const [y, above] = [14 + depth * PITCH.down, depth > 0 ? levels[depth - 1] : undefined];
    const gap = (PITCH.down - BOX.height) / 2;
    const from = above?.onPath && `M${centreOf(above, above.onPath)} ${y - 2 * gap}v${gap}`;
    const wires = from && level.nodes.map((node) => `${from}H${centreOf(level, node)}v${gap}`).join('');
    return [
      wires && html`<path d="${wires}" fill="none" stroke="${COLOUR.ink}" />`,
      level.nodes.map((node) => box(node, centreOf(level, node), y, suspects.includes(node))),
      level.omitted > 0 &&
        html`<text x="${WIDTH}" y="${y - 3}" text-anchor="end" fill="${COLOUR.muted}">+${level.omitted} more</text>`,
    ];
  });
  const height = 16 + BOX.height + (levels.length - 1) * PITCH.down;
  return html`<svg
    xmlns="http://www.w3.org/2000/svg"
    class="schematic"
    role="img"
    aria-label="The tree down to ${suspects[0].name}"
    width="${WIDTH}"
    height="${height}"
    viewBox="0 0 ${WIDTH} ${height}"
  >
    ${drawn}
  </svg>`;
}
