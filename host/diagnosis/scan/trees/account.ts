/** Turns the nodes that are left into the report's defect. */
import type { Plan } from '../../../../bist/plan/plan.js';
import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import type { FailRecord, UnitMemory } from '../../../../proto/unit-memory.js';
import { isRepeated, type MemoryEvidence } from '../../core/fail-memory.js';
import { ENDED_EARLY, firstKeyCycleOf, type Finding, type Findings } from '../../core/findings.js';
import type { TreeDefect, TreeSite, TreeSuspect } from '../../core/result.js';
import { accountFor, recordedLeads } from '../chains/account.js';
import type { Lead } from '../chains/candidate.js';
import { chainsOf, type ChainFailLog } from '../chains/fail-log.js';
import { chainsBelow, smallestFirst } from './candidates.js';

export interface Located {
  /** The evidence does not tell them apart. */
  readonly faults: readonly TreeFault[];
  readonly stage: string;
  /** The fail records whose signatures they give. */
  readonly reproduced: readonly FailRecord[];
}

export const siteOf = ({ node: { name, instance, cells } }: TreeFault): TreeSite => ({
  node: name,
  ...(instance && { instance }),
  cells: cells.length,
});

function suspectOf({ faults, reproduced }: Located): TreeSuspect {
  const inOrder = faults.toSorted(smallestFirst);
  const [{ kind: model }] = inOrder;
  const sites = inOrder.map((fault) => ({ ...siteOf(fault), ...(fault.kind !== model && { model: fault.kind }) }));
  return { model, probability: 1, sites, explains: reproduced.length };
}

/** Nodes that reproduce no signature answer for all since their chains first failed the flush. */
export function accountForTree(
  plan: Plan,
  { records: all, chainRecords = [] }: UnitMemory,
  located: Located,
  needsRetest: boolean,
): { defect: TreeDefect; records: readonly FailRecord[] } {
  const { faults, stage, reproduced } = located;
  const chains = [...new Set(faults.flatMap(({ node }) => chainsBelow(plan, node)))].sort((a, b) => a - b);
  const onset = firstKeyCycleOf(chainRecords.filter(({ chain }) => chains.includes(chain)));
  const records = reproduced.length > 0 ? reproduced : all.filter(({ lastKeyCycle }) => lastKeyCycle >= onset);
  const firstKeyCycle = onset < Infinity ? onset : firstKeyCycleOf(records);
  const defect = {
    suspects: [suspectOf(located)],
    records: records.map(({ id }) => id).sort((a, b) => a - b),
    ...(firstKeyCycle < Infinity && { firstKeyCycle }),
    tree: { chains, stage, needsRetest },
  };
  return { defect, records };
}

/** Of the `logic`'s defects, those stay whose signatures are none of the node's `records`: they came before it. */
export function besideTree(
  evidence: MemoryEvidence,
  records: readonly FailRecord[],
  logic: readonly Finding[],
): Pick<Findings, 'defects' | 'explained'> {
  const own = new Set(records);
  const defects = logic.filter((other) => other.records.length > 0 && !other.records.some((record) => own.has(record)));
  return {
    defects,
    explained: new Set([...records, ...evidence.carried, ...defects.flatMap((other) => other.records)]),
  };
}

/** Chains that fail outside the node are listed, but no cell is looked for in them. */
export function concludeOnBench(
  log: ChainFailLog,
  located: Located,
  leads: readonly Lead[],
  notes: readonly string[],
): Findings {
  const { plan, bench, evidence, isCutShort } = log;
  const { defect, records } = accountForTree(plan, bench.memory, located, isCutShort);
  const unseen = recordedLeads(plan, bench.memory).filter(({ chain }) => !chainsOf(leads).includes(chain));
  const others = [...leads, ...unseen].filter(({ chain }) => !defect.tree.chains.includes(chain));
  const hasOthers = bench.memory.records.some((record) => isRepeated(record) && !records.includes(record));
  return {
    ...besideTree(evidence, records, hasOthers ? bench.fieldFindings().defects : []),
    scanPath: [defect, ...accountFor(plan, bench.memory, evidence, others, false).scanPath],
    notes: isCutShort ? [...notes, ENDED_EARLY] : notes,
    verdict: 'permanent',
  };
}
