/** Turns the nodes that are left into the report's defect. */
import type { TreeFault } from '../../../bist/scan/trees/tree-fault.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import type { FailRecord, UnitMemory } from '../../../proto/unit-memory.js';
import type { TreeDefect, TreeSite, TreeSuspect } from '../diagnosis.js';
import { chainsBelow, smallestFirst } from './candidates.js';

export interface Located {
  /** The evidence does not tell them apart. */
  readonly faults: readonly TreeFault[];
  readonly stage: string;
  /** The fail records whose signatures they give. */
  readonly reproduced: readonly FailRecord[];
}

export const chainsOf = (plan: Plan, { faults }: Pick<Located, 'faults'>): number[] =>
  [...new Set(faults.flatMap(({ node }) => chainsBelow(plan, node)))].sort((a, b) => a - b);

function suspectOf({ faults, reproduced }: Located): TreeSuspect {
  const inOrder = faults.toSorted(smallestFirst);
  const [{ kind: model }] = inOrder;
  const sites = inOrder.map(({ kind, node: { name, instance, cells } }): TreeSite => ({
    node: name,
    ...(instance && { instance }),
    cells: cells.length,
    ...(kind !== model && { model: kind }),
  }));
  return { model, probability: 1, sites, explains: reproduced.length };
}

/** Nodes that reproduce no signature answer for all since their chains first failed the flush. */
export function accountForTree(
  plan: Plan,
  { records: all, chainRecords = [] }: UnitMemory,
  located: Located,
  needsRetest: boolean,
): { defect: TreeDefect; records: readonly FailRecord[] } {
  const { stage, reproduced } = located;
  const chains = chainsOf(plan, located);
  const firstOf = (records: readonly { firstKeyCycle: number }[]): number =>
    records.reduce((first, { firstKeyCycle }) => Math.min(first, firstKeyCycle), Infinity);
  const onset = firstOf(chainRecords.filter(({ chain }) => chains.includes(chain)));
  const records = reproduced.length > 0 ? reproduced : all.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const firstKeyCycle = onset < Infinity ? onset : firstOf(records);
  const defect = {
    suspects: [suspectOf(located)],
    records: records.map(({ id }) => id).sort((a, b) => a - b),
    ...(firstKeyCycle < Infinity && { firstKeyCycle }),
    tree: { chains, stage, needsRetest },
  };
  return { defect, records };
}
