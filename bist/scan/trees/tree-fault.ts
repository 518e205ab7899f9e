/** What can be wrong at a node of the scan-enable tree or the clock tree. */
import { cuts, parseActivation } from '../../faults/injection.js';
import { quote } from '../../input/input-error.js';
import { parseKind } from '../../input/kinds.js';
import { didYouMean } from '../../input/nearest.js';
import type { Circuit } from '../../netlist/circuit.js';
import { treeOf, type Tree, type TreeNode, type TreeSignal } from './tree.js';

export const TREE_KINDS = ['scan-enable-stuck-at-0', 'scan-enable-stuck-at-1', 'clock-dead'] as const;
export type TreeKind = (typeof TREE_KINDS)[number];

/** What the cells below the node then do at every clock. One that holds keeps the 0 of the reset. */
export type Effect = 'captures' | 'shifts' | 'holds';

export interface TreeFault {
  readonly kind: TreeKind;
  readonly node: TreeNode;
  readonly activation: number;
}

export const signalOf = (kind: TreeKind): TreeSignal => (kind === 'clock-dead' ? 'clock' : 'scan-enable');

export function effectOf({ kind, node }: TreeFault): Effect {
  if (kind === 'clock-dead') return 'holds';
  return (kind === 'scan-enable-stuck-at-1') === node.isActiveLow ? 'captures' : 'shifts';
}

export const treeWith = (circuit: Circuit, effect: Effect): Tree =>
  treeOf(circuit, effect === 'holds' ? 'clock' : 'scan-enable');

export function faultWith(effect: Effect, node: TreeNode): TreeFault {
  const level = (effect === 'shifts') === node.isActiveLow ? 'scan-enable-stuck-at-0' : 'scan-enable-stuck-at-1';
  return { kind: effect === 'holds' ? 'clock-dead' : level, node, activation: 1 };
}

export const isTreeKind = (text: string): boolean => /^(?:scan-enable|clock)/i.test(text);

export const parseTreeKind = (text: string): TreeKind => parseKind(text, TREE_KINDS, 'kind of tree fault');

/** A node goes by its net, or by the instance that drives it. Throws a RangeError on a bad one. */
export function parseTreeFault(circuit: Circuit, kindText: string, text: string): TreeFault {
  const kind = parseTreeKind(kindText);
  const { nodes } = treeOf(circuit, signalOf(kind));
  const find = (wanted: string): TreeNode | undefined =>
    nodes.find((node) => node.name === wanted) ?? nodes.find(({ instance }) => instance === wanted);
  const [name, share] = (find(text) ? undefined : cuts(text, '@').at(-1)) ?? [text, '1'];
  const node = find(name);
  if (node) return { kind, node, activation: parseActivation(share) };
  const hint = didYouMean(
    name,
    nodes.map((known) => known.name),
  );
  throw new RangeError(
    `the ${signalOf(kind)} tree of ${circuit.name} has no node ${quote(name)}.${hint} "bisd show PLAN --trees" lists them.`,
  );
}
