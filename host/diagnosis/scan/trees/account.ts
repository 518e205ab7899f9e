// Turns the nodes that are left into the report's defect, or lists them with a cell to which they are equivalent.
import { BrokenTest, seedsOfBlock } from '../../../../bist/chip/broken-test.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { CHAIN_KINDS, type ChainFaults } from '../../../../bist/scan/chain-fault.js';
import { clockPatterns } from '../../../../bist/scan/trees/clocked-test.js';
import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { numberedPatterns } from '../../../../bist/sim/patterns.js';
import { sessionPatterns } from '../../../../bist/stumps/settings.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf } from '../../core/evidence.js';
import { isRepeated, type MemoryEvidence } from '../../core/fail-memory.js';
import { ENDED_EARLY, firstKeyCycleOf, type Finding, type Findings } from '../../core/findings.js';
import { isScanPath, type TreeDefect, type TreeSite, type TreeSuspect } from '../../core/result.js';
import { chainDefectsOf, recordedCandidates } from '../chains/account.js';
import type { AnyCandidates } from '../chains/candidate.js';
import { faultyChainsOf, type ChainFailLog } from '../chains/fail-log.js';
import { simulatorOf } from '../chains/signatures.js';
import { chainsBelow, faultsWithinChain, smallestFirst } from './candidates.js';
import { locateByRecords, sideBySide } from './simulation.js';

const NODES_NAMED = 4;

const SCREENING_SESSIONS = 32;

export interface LocatedNodes {
  /** The evidence does not tell them apart. */
  readonly faults: readonly TreeFault[];
  readonly stage: string;
  /** The fail records whose signatures they give. */
  readonly reproduced: readonly FailRecord[];
}

const siteOf = ({ node: { name, instance, cells } }: TreeFault): TreeSite => ({
  node: name,
  ...(instance && { instance }),
  cells: cells.length,
});

function suspectOf({ faults, reproduced }: LocatedNodes): TreeSuspect {
  const inOrder = faults.toSorted(smallestFirst);
  const [{ kind: model }] = inOrder;
  const sites = inOrder.map((fault) => ({ ...siteOf(fault), ...(fault.kind !== model && { model: fault.kind }) }));
  return { model, probability: 1, sites, explains: reproduced.length };
}

/** Nodes that reproduce no signature answer for all since their chains first failed the flush. */
export function treeDefectOf(
  { plan, memory: { records: all, chainRecords = [] } }: Dut,
  located: LocatedNodes,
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
  located: LocatedNodes,
  candidates: AnyCandidates,
  notes: readonly string[],
): Findings {
  const { plan, bench, evidence, isCutShort } = log;
  const { defect, records } = treeDefectOf(bench, located, isCutShort);
  const unseen = recordedCandidates(plan, bench.memory).filter(
    ({ chain }) => !faultyChainsOf(candidates).includes(chain),
  );
  const others = [...candidates, ...unseen].filter(({ chain }) => !defect.tree.chains.includes(chain));
  const hasOthers = bench.memory.records.some((record) => isRepeated(record) && !records.includes(record));
  return {
    ...besideTree(evidence, records, hasOthers ? bench.fieldFindings().defects : []),
    scanPath: [defect, ...chainDefectsOf(bench, others, false).scanPath],
    notes: isCutShort ? [...notes, ENDED_EARLY] : notes,
    verdict: 'permanent',
  };
}

/** Keeps the faults that answer the first pattern of some `sessions` as the `cell` does. That clears most at little cost. */
function screen(plan: Plan, faults: TreeFault[], cell: ChainFaults, sessions: readonly number[]): TreeFault[] {
  if (faults.length === 0 || sessions.length === 0) return faults;
  const { stumps, settings } = plan;
  const all = sessions.map((session) => sessionPatterns(settings, session).first);
  const start = all[0] - (all[0] % LANES);
  const patterns = all.filter((first) => first >= start && first < start + LANES).slice(0, SCREENING_SESSIONS);
  const { signatures } = new BrokenTest(simulatorOf(plan), stumps, cell).respond(seedsOfBlock(stumps, start));
  return sideBySide(plan, faults, patterns.length, (clocked, some) => {
    const numbersAt = (step: number): number[] => some.flatMap(() => patterns.map((first) => first + step));
    const [given] = clockPatterns(clocked, 1, (step) => numberedPatterns(stumps, numbersAt(step)));
    return some.filter((_, index) =>
      patterns.every((first, at) => given[index * patterns.length + at] === signatures[first - start]),
    );
  });
}

/**
 * Some branches give exactly the answers of one faulty cell, such as those whose cells always capture 0. The cell stays
 * the defect, since it is the simpler account, and the nodes are listed with it. `fit` keeps the faults that give the
 * unit's other answers, and the signatures are compared here.
 */
export function withEquivalentNodes(dut: Dut, findings: Findings, fit: (faults: TreeFault[]) => TreeFault[]): Findings {
  const { plan, evidence } = dut;
  const [defect, ...others] = findings.scanPath ?? [];
  if (!findings.scanPath?.length || others.length > 0 || !isScanPath(defect)) return findings;
  const [{ model, sites, explains, activation }] = defect.suspects;
  const { chain, stage } = defect.scanPath;
  const kind = CHAIN_KINDS.find((known) => known === model);
  if (!kind || plan.settings.reconfigurable || stage === 'flush' || activation !== undefined) return findings;

  const cells = sites.map(({ position }) => plan.stumps.chains[chain][position]);
  const cell = new Map([[chain, [{ kind, position: sites[0].position, activation: 1 }]]]);
  const own = new Set(explains > 0 ? defect.records : []);
  const sessions = recordsOf(evidence.observations).flatMap(({ id, session }) => (own.has(id) ? [session] : []));
  const fitting = fit(screen(plan, faultsWithinChain(plan, cells), cell, sessions));
  const located = explains > 0 ? locateByRecords(dut, fitting) : { faults: fitting, reproduced: [] };
  if (!located || located.faults.length === 0 || located.reproduced.length < explains) return findings;

  const lookalikes = located.faults.map((fault) => ({ ...siteOf(fault), model: fault.kind }));
  const named = lookalikes.slice(0, NODES_NAMED).map((site) => `${site.model} at ${site.node}`);
  if (lookalikes.length > named.length) named.push(`${lookalikes.length - named.length} more`);
  return {
    ...findings,
    scanPath: [{ ...defect, scanPath: { ...defect.scanPath, lookalikes } }],
    notes: [...findings.notes, `A fault in a tree would give the same answers: ${named.join(', or ')}.`],
  };
}
