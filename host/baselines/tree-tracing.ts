// Huang and Gallie's search of the tree: bound the outermost faulty cells of each chain, and trace back from there.
import { sourceCount } from '../../bist/netlist/circuit.js';
import { faultWith, treeWith, type Effect, type TreeFault } from '../../bist/scan/trees/tree-fault.js';
import { nodesAbove, type Tree, type TreeNode } from '../../bist/scan/trees/tree.js';
import type { Findings } from '../diagnosis/core/findings.js';
import type { AnyCandidates } from '../diagnosis/scan/chains/candidate.js';
import { faultyChainsOf, type ChainFailLog } from '../diagnosis/scan/chains/fail-log.js';
import { predictUnloads } from '../diagnosis/scan/chains/predictor.js';
import { flushesAlike } from '../diagnosis/scan/chains/stages/flush.js';
import { concludeOnBench } from '../diagnosis/scan/trees/account.js';
import { plural } from '../numbers/format.js';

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

/** The nodes that drive a cell in every range, and none of the `faultFree` cells. */
export function commonNodes(tree: Tree, ranges: readonly Iterable<number>[], faultFree: Iterable<number>): TreeNode[] {
  const unions = ranges.map((range) => nodesAbove(tree, range));
  const cleared = nodesAbove(tree, faultFree);
  return tree.nodes.filter((node) => !cleared.has(node) && unions.every((union) => union.has(node)));
}

/** The cells that contradict a fault-free chip in some pattern, while the loads of the `unknown` ones are X. */
function conflictsWith(log: ChainFailLog, unknown: readonly number[]): (cell: number) => boolean {
  const { plan, batches } = log;
  const masked = unknown.filter((cell) => cell < sourceCount(plan.circuit));
  const trials = batches.map((batch) => ({ batch, masked }));
  const predictions = [...predictUnloads(plan, trials)];
  return (cell) => predictions.some(({ wrong }) => wrong[cell] !== 0);
}

/** For each failing chain: the cells among which its first faulty one lies, and those among which its last one does. */
function faultyRanges(log: ChainFailLog, failing: readonly number[], faultFree: readonly number[]): Uint32Array[] {
  const { chains } = log.plan.stumps;
  const cellsIn = (some: readonly number[]): number[] => some.flatMap((chain) => [...chains[chain]]);
  const failsAnyway = conflictsWith(log, cellsIn(failing));
  return failing.flatMap((chain) => {
    const [cells, others] = [chains[chain], cellsIn(failing.filter((other) => other !== chain))];
    const bound = lowerBound(cells.length, (upTo) =>
      faultFree.some(conflictsWith(log, [...others, ...cells.subarray(cells.length - 1 - upTo)])),
    );
    return [cells.subarray(0, cells.length - bound), cells.subarray(Math.max(0, cells.findLastIndex(failsAnyway)))];
  });
}

/** The method `chain-tree`. It simulates no node. Only chains that return nothing but 0 can have lost their clock. */
export async function traceNodes(log: ChainFailLog, candidates: AnyCandidates): Promise<Findings | undefined> {
  const { circuit, stumps } = log.plan;
  const failing = faultyChainsOf(candidates);
  if (!failing.every((chain) => flushesAlike(log, chain))) return undefined;
  await log.gatherStandard();
  const faultFree = stumps.chains.flatMap((cells, chain) => (failing.includes(chain) ? [] : [...cells]));
  const ranges = faultyRanges(log, failing, faultFree);
  const search = (effect: Effect): TreeFault[] =>
    commonNodes(treeWith(circuit, effect), ranges, faultFree).map((node) => faultWith(effect, node));
  const isSilent = candidates.every(({ kind, activation }) => kind === 'chain-stuck-at-0' && activation === 1);
  const faults = [...search('captures'), ...(isSilent ? search('holds') : [])];
  const outcome = `${plural(faults.length, 'node')} left`;
  log.bench.session.endStep('bound the faulty cells, and trace the tree', outcome, faults.length);
  if (faults.length === 0) return undefined;
  const note = 'The method chain-tree takes any failed flush for a fault in a tree. Use it only for comparison.';
  return concludeOnBench(log, { faults, stage: 'tracing', reproduced: [] }, candidates, [note]);
}
