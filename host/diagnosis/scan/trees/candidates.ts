// The faults in the clock and scan-enable trees that could account for what the chains did.
import { derived } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { faultWith, treeWith, type Effect, type TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { nodesAbove, type TreeNode } from '../../../../bist/scan/trees/tree.js';
import { cellCount } from '../../../../bist/stumps/stumps.js';

/** An enable that is stuck at shifting passes every flush. */
const FLUSH_EFFECTS: readonly Effect[] = ['captures', 'holds'];
/** A chain with only a cell or two below the node may hide it from the flush. Those are mostly the two outer ones. */
const MOST_HIDING_CHAINS = 2;

const chainOfCell = derived(({ circuit, stumps }: Plan): Uint16Array => {
  const chains = new Uint16Array(cellCount(circuit));
  stumps.chains.forEach((cells, chain) => cells.forEach((cell) => (chains[cell] = chain)));
  return chains;
});

export function chainsBelow(plan: Plan, { cells }: TreeNode): number[] {
  const chainOf = chainOfCell(plan);
  return [...new Set(Array.from(cells, (cell) => chainOf[cell]))].sort((a, b) => a - b);
}

export const smallestFirst = ({ node: one }: TreeFault, { node: other }: TreeFault): number =>
  one.cells.length - other.cells.length || other.depth - one.depth;

/** Small branches come first, and so are simulated together: they take little of the logic. */
function faultsAbove({ circuit }: Plan, cells: Iterable<number>, effects: readonly Effect[]): TreeFault[] {
  return effects
    .flatMap((effect) => [...nodesAbove(treeWith(circuit, effect), cells)].map((node) => faultWith(effect, node)))
    .sort(smallestFirst);
}

/** The faults that could make a chain fail the flush, unless they would make many fail that have passed. */
export const faultsBehindFlush = (plan: Plan, chain: number, hasPassed: (chain: number) => boolean): TreeFault[] =>
  faultsAbove(plan, plan.stumps.chains[chain], FLUSH_EFFECTS).filter(
    ({ node }) => chainsBelow(plan, node).filter(hasPassed).length <= MOST_HIDING_CHAINS,
  );

/** The faults above some cells of one chain that could make it, and no other, fail the flush. */
export function faultsWithinChain(plan: Plan, cells: readonly number[]): TreeFault[] {
  const chainOf = chainOfCell(plan);
  return faultsAbove(plan, cells, FLUSH_EFFECTS).filter(({ node }) =>
    node.cells.every((cell) => chainOf[cell] === chainOf[cells[0]]),
  );
}

export const everyFault = (plan: Plan, effect: Effect): TreeFault[] =>
  faultsAbove(plan, [...chainOfCell(plan).keys()], [effect]);

/** Those with the lowest of the costs, which are in their order. */
export function cheapest<Item>(items: readonly Item[], costs: readonly number[]): Item[] {
  const least = costs.reduce((a, b) => Math.min(a, b), Infinity);
  return items.filter((_, index) => costs[index] === least);
}
