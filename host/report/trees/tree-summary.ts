/** A plan's scan-enable and clock trees, in a line each or node by node. */
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { cellName } from '../../../bist/scan/cells.js';
import { SIGNALS, treeOf, type TreeSignal } from '../../../bist/scan/trees/tree.js';
import { formatCount, plural } from '../../numbers/format.js';
import { listSome } from '../common/findings.js';
import { indent, table } from '../common/terminal.js';

const ROOTS_SHOWN = 3;
const DEEPEST_INDENT = 24;

export interface TreeSummary {
  readonly signal: TreeSignal;
  readonly roots: readonly string[];
  readonly levels: number;
  readonly fromNetlist: number;
  readonly generated: number;
}

export interface ListedNode {
  readonly signal: TreeSignal;
  readonly node: string;
  readonly instance?: string;
  readonly parent?: string;
  /** All that lie below it, and the names of those that it drives directly. */
  readonly cells: number;
  readonly drives: readonly string[];
}

export function summariseTrees(circuit: Circuit): TreeSummary[] {
  return SIGNALS.map((signal) => {
    const { nodes } = treeOf(circuit, signal);
    const generated = nodes.filter(({ isGenerated }) => isGenerated).length;
    return {
      signal,
      roots: nodes.filter(({ parent }) => !parent).map(({ name }) => name),
      levels: nodes.reduce((most, { depth }) => Math.max(most, depth + 1), 0),
      fromNetlist: nodes.length - generated,
      generated,
    };
  });
}

export function describeTree({ roots, levels, fromNetlist, generated }: TreeSummary): string {
  const origins = [
    ...(fromNetlist > 0 ? [`${plural(fromNetlist, 'node')} of the netlist`] : []),
    ...(generated > 0
      ? [fromNetlist > 0 ? `${formatCount(generated)} generated` : plural(generated, 'generated node')]
      : []),
  ];
  return `${origins.join(' and ')}, in ${plural(levels, 'level')} from ${listSome(roots, ROOTS_SHOWN)}`;
}

/** Depth first. */
export function listNodes(circuit: Circuit): ListedNode[] {
  return SIGNALS.flatMap((signal) => {
    const { nodes, leaves } = treeOf(circuit, signal);
    const driven = new Map(nodes.map((node) => [node, [] as string[]]));
    leaves.forEach((node, cell) => driven.get(node)?.push(cellName(circuit, cell)));
    return nodes.map((node) => ({
      signal,
      node: node.name,
      instance: node.instance,
      parent: node.parent?.name,
      cells: node.cells.length,
      drives: driven.get(node) ?? [],
    }));
  });
}

export function describeNodes(listed: readonly ListedNode[]): string[] {
  return SIGNALS.flatMap((signal) => {
    const depths = new Map<string | undefined, number>();
    const rows = listed
      .filter((node) => node.signal === signal)
      .map(({ node, instance = '', parent, cells, drives }) => {
        const depth = (depths.get(parent) ?? -1) + 1;
        depths.set(node, depth);
        const label = '  '.repeat(Math.min(depth, DEEPEST_INDENT)) + node;
        return [label, plural(cells, 'cell'), instance && `from ${instance}`, listSome(drives, 4)];
      });
    return [`The ${signal} tree`, ...indent(table(rows, 'lrll'))];
  });
}
