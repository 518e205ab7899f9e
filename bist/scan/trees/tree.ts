/** The trees that bring scan enable and clock to every scan cell: the netlist's own, and generated ones for the rest. */
import { derived } from '../../derived.js';
import type { Circuit } from '../../netlist/circuit.js';
import { cellCount, naturalChains } from '../../stumps/stumps.js';

const FAN_OUT = 4;

export const SIGNALS = ['scan-enable', 'clock'] as const;
export type TreeSignal = (typeof SIGNALS)[number];

export interface TreeNode {
  readonly name: string;
  /** The buffer or gate that drives it, if the netlist names one. */
  readonly instance?: string;
  readonly isGenerated: boolean;
  /** For a scan enable: whether its cells shift while it is 0. */
  readonly isActiveLow: boolean;
  readonly parent?: TreeNode;
  readonly depth: number;
  /** Every scan cell below it. */
  readonly cells: Uint32Array;
}

export interface Tree {
  /** Depth first. There is more than one root if the netlist's tree leaves cells out, or starts at several pins. */
  readonly nodes: readonly TreeNode[];
  /** The node at each scan cell's pin. */
  readonly leaves: readonly TreeNode[];
}

type Outline = Pick<TreeNode, 'name' | 'instance' | 'isGenerated' | 'isActiveLow'> & {
  readonly children: Outline[];
  /** Those that it drives directly. */
  readonly cells: number[];
};

/** A node is named by its path from the root. */
function generate(name: string, cells: number[]): Outline {
  const node = { name, isGenerated: true, isActiveLow: false };
  if (cells.length <= FAN_OUT) return { ...node, children: [], cells };
  let span = FAN_OUT;
  while (span * FAN_OUT < cells.length) span *= FAN_OUT;
  const children = Array.from({ length: Math.ceil(cells.length / span) }, (_, child) =>
    generate(`${name}.${child}`, cells.slice(child * span, (child + 1) * span)),
  );
  return { ...node, children, cells: [] };
}

/** A design whose one pin reaches all its flip-flops without a buffer lends the tree that pin's name. */
function rootName({ annotations }: Circuit, signal: TreeSignal, taken: readonly string[]): string {
  const pins = annotations?.notes.find(({ subject }) => subject === signal.replace('-', ' '))?.names ?? [];
  if (taken.length === 0 && pins.length === 1) return pins[0];
  let name = signal === 'clock' ? 'bist_clk' : 'bist_se';
  while (taken.some((other) => other.startsWith(name))) name += '_';
  return name;
}

function outline(circuit: Circuit, signal: TreeSignal): Outline[] {
  const traced = circuit.annotations?.trees[signal === 'clock' ? 'clock' : 'enable'];
  const roots: Outline[] = [];
  const own: Outline[] = [];
  traced?.names.forEach((name, node) => {
    const [instance, parent] = [traced.instances[node], traced.parents[node]];
    const isActiveLow = traced.activeLow[node] !== 0;
    own.push({ name, ...(instance && { instance }), isGenerated: false, isActiveLow, children: [], cells: [] });
    (parent < 0 ? roots : own[parent].children).push(own[node]);
  });
  const others: number[] = [];
  for (const cell of naturalChains(circuit).flatMap((chain) => [...chain])) {
    const leaf = traced?.leaves[cell - circuit.inputCount] ?? -1;
    (leaf < 0 ? others : own[leaf].cells).push(cell);
  }
  if (others.length > 0) roots.push(generate(rootName(circuit, signal, traced?.names ?? []), others));
  return roots;
}

/** Lays the cells out so that those below any node lie together. A netlist's tree may be too deep for recursion. */
function build(circuit: Circuit, signal: TreeSignal): Tree {
  const order = new Uint32Array(cellCount(circuit));
  const nodes: TreeNode[] = [];
  const leaves = new Array<TreeNode>(order.length);
  let placed = 0;
  const work: (() => void)[] = [];
  const visit = (outlines: readonly Outline[], parent?: TreeNode): void => {
    for (const { children, cells, ...rest } of outlines.toReversed()) {
      work.push(() => {
        const node = { ...rest, parent, depth: parent ? parent.depth + 1 : 0, cells: order };
        const first = placed;
        nodes.push(node);
        for (const cell of cells) [order[placed++], leaves[cell]] = [cell, node];
        work.push(() => (node.cells = order.subarray(first, placed)));
        visit(children, node);
      });
    }
  };
  visit(outline(circuit, signal));
  for (let step = work.pop(); step; step = work.pop()) step();
  return { nodes, leaves };
}

const TREES = {
  'scan-enable': derived((circuit: Circuit) => build(circuit, 'scan-enable')),
  clock: derived((circuit: Circuit) => build(circuit, 'clock')),
};

export const treeOf = (circuit: Circuit, signal: TreeSignal): Tree => TREES[signal](circuit);

/** The nodes that drive at least one of the cells. */
export function nodesAbove({ leaves }: Tree, cells: Iterable<number>): Set<TreeNode> {
  const above = new Set<TreeNode>();
  for (const cell of cells) {
    for (let node: TreeNode | undefined = leaves[cell]; node && !above.has(node); node = node.parent) above.add(node);
  }
  return above;
}
