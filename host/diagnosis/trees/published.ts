/** Huang and Gallie's search of the tree: bound the outermost faulty cells of each chain, and trace back from there. */
import { sourceCount } from '../../../bist/netlist/circuit.js';
import { nodesAbove, type Tree, type TreeNode } from '../../../bist/scan/trees/tree.js';
import type { Inquiry } from '../scan-path/inquiry.js';
import { predict } from '../scan-path/predictor.js';

/**
 * Counts from 0 at scan-out, as the paper does: the lowest cell up to which the load must be unknown for no conflict to
 * remain. Without evidence, or if no cell will do, it is 0.
 */
export function lowerBound(length: number, conflicts: (maskedUpTo: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (conflicts(middle)) low = middle + 1;
    else high = middle;
  }
  return low < length ? low : 0;
}

/** The nodes that drive a cell in every range, and none of the `sound` cells. */
export function commonNodes(tree: Tree, ranges: readonly Iterable<number>[], sound: Iterable<number>): TreeNode[] {
  const unions = ranges.map((range) => nodesAbove(tree, range));
  const cleared = nodesAbove(tree, sound);
  return tree.nodes.filter((node) => !cleared.has(node) && unions.every((union) => union.has(node)));
}

/** The cells that contradict a sound chip in some pattern, while the loads of the `unknown` ones are X. */
function conflictsWith(inquiry: Inquiry, unknown: readonly number[]): (cell: number) => boolean {
  const { plan, batches } = inquiry;
  const masked = unknown.filter((cell) => cell < sourceCount(plan.circuit));
  const predictions = [
    ...predict(
      plan,
      batches.map((batch) => ({ batch, masked })),
    ),
  ];
  inquiry.countSimulations(1);
  return (cell) => predictions.some(({ wrong }) => wrong[cell] !== 0);
}

/** For each failing chain: the cells among which its first faulty one lies, and those among which its last one does. */
export function faultyRanges(inquiry: Inquiry, failing: readonly number[], sound: readonly number[]): Uint32Array[] {
  const { chains } = inquiry.plan.stumps;
  const cellsIn = (some: readonly number[]): number[] => some.flatMap((chain) => [...chains[chain]]);
  const failsAnyway = conflictsWith(inquiry, cellsIn(failing));
  return failing.flatMap((chain) => {
    const [cells, others] = [chains[chain], cellsIn(failing.filter((other) => other !== chain))];
    const bound = lowerBound(cells.length, (upTo) =>
      sound.some(conflictsWith(inquiry, [...others, ...cells.subarray(cells.length - 1 - upTo)])),
    );
    return [cells.subarray(0, cells.length - bound), cells.subarray(Math.max(0, cells.findLastIndex(failsAnyway)))];
  });
}
