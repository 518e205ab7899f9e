// A fault at each node of the scan-enable or clock tree in turn, or ordinary defects that must not be taken for one.
import { checkChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { parseTreeKind, signalOf, type TreeFault, type TreeKind } from '../../../bist/scan/trees/tree-fault.js';
import { treeOf } from '../../../bist/scan/trees/tree.js';
import { isScanPath, isTree, type Diagnosis } from '../../diagnosis/core/result.js';
import { chainsBelow } from '../../diagnosis/scan/trees/candidates.js';
import { parsed } from '../../files/yaml-values.js';
import { sum } from '../../numbers/statistics.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { drawChip } from '../../simulation/random-chip.js';
import { average, count, largest, median, over, share, total } from '../trials/measures.js';
import { chainFaultKeys, chainsWithRoom, drawChainDefects } from '../trials/random-chain-faults.js';
import type { Study } from '../trials/study.js';
import { chipRecord, diagnoseUnit, testedUnit } from '../trials/units.js';

const METHODS = ['likelihood', 'dump-alone', 'chain-tree'] as const;

const keys = {
  tree: parsed(parseTreeKind).optional(),
  faults: chainFaultKeys.optional(),
  logic: defectKeys.optional(),
};

interface Result {
  /** With a tree fault: whether every chain below its node fails the flush. */
  readonly failsFlush?: boolean;
  readonly isFound: boolean;
  /** The nodes that the report lists as a defect, and those that it lists as equivalent to a cell. */
  readonly nodes: number;
  readonly lookalikes: number;
  /** All those, and the cells to which they are equivalent. */
  readonly suspects: number;
  /** One defect of an ordinary kind is listed, which gives every signature. */
  readonly isMimicked: boolean;
}

/** Shuffled, so that fewer trials than nodes are a fair sample. */
function faultsAtEveryNode({ circuit }: Plan, kind: TreeKind, seed: number): TreeFault[] {
  const random = new Random(seed, 'nodes');
  return treeOf(circuit, signalOf(kind))
    .nodes.map((node) => ({ fault: { kind, node, activation: 1 }, lot: random.uint32() }))
    .sort((a, b) => a.lot - b.lot)
    .map(({ fault }) => fault);
}

function resultOf({ defects, signatures }: Diagnosis, fault?: TreeFault): Omit<Result, 'failsFlush'> {
  const sites = defects
    .filter(isTree)
    .flatMap(({ suspects: [first] }) => first.sites.map(({ node, model = first.model }) => ({ node, model })));
  const tied = defects.filter(isScanPath).filter(({ scanPath }) => scanPath.lookalikes);
  const lookalikes = tied.flatMap(({ scanPath }) => scanPath.lookalikes ?? []);
  return {
    isFound: [...sites, ...lookalikes].some(({ node, model }) => node === fault?.node.name && model === fault.kind),
    nodes: sites.length,
    lookalikes: lookalikes.length,
    suspects: sites.length + lookalikes.length + sum(tied.map(({ suspects }) => suspects[0].sites.length)),
    isMimicked: sites.length === 0 && defects.length === 1 && defects[0].suspects[0].explains === signatures.recorded,
  };
}

const ofFailedFlushes = over((result: Result) => (result.failsFlush === true ? result : undefined));
const ofPassedFlushes = over((result: Result) => (result.failsFlush === false ? result : undefined));
const ofFaultFreeTrees = over((result: Result) => (result.failsFlush === undefined ? result : undefined));

const listed = ({ isFound, suspects }: Result): number[] => (isFound ? [suspects] : []);
const isOnlyEquivalent = ({ isFound, nodes }: Result): boolean => isFound && nodes === 0;
const isMissed = ({ failsFlush, isFound }: Result): boolean => failsFlush !== undefined && !isFound;
const isMimic = (result: Result): boolean => isMissed(result) && result.isMimicked;
const blamesNode = ({ nodes }: Result): boolean => nodes > 0;
const notesNode = ({ lookalikes }: Result): boolean => lookalikes > 0;

export const study: Study<typeof keys, (typeof METHODS)[number], Result> = {
  methods: METHODS,
  keys,
  headlines: { found: 'Node reported' },
  measures: {
    ...ofFailedFlushes({
      flushed: total('flushed', 'nodes whose chains all fail the flush', () => 1),
      found: share('found', 'of those, the node is reported', 'isFound'),
    }),
    ...ofPassedFlushes({
      others: total('others', 'nodes above a chain that passes the flush', () => 1),
      othersFound: share('then', 'of those, the node is reported', 'isFound'),
    }),
    medianSuspects: median('median', 'nodes and cells listed, where the true node is among them', listed),
    suspects: average('mean', 'the same, on average', listed),
    mostSuspects: largest('worst', 'the most that are listed', listed),
    lookalike: count('lookalike', 'nodes that are reported only as equivalent to a cell', isOnlyEquivalent),
    mimicked: count('mimicked', 'nodes that are missed for one ordinary defect that gives every signature', isMimic),
    lost: count('lost', 'nodes that are missed otherwise', (result) => isMissed(result) && !result.isMimicked),
    ...ofFaultFreeTrees({
      mistaken: share('mistaken', 'chips with fault-free trees in which a node is called a defect', blamesNode),
      noted: share('noted', 'such chips in which one is listed as equivalent to a cell', notesNode),
    }),
  },

  trials: ({ plan, keys: { tree } }) => tree && treeOf(plan.circuit, signalOf(tree)).nodes.length,

  check({ plan, keys: { tree, faults } }) {
    if (tree) checkChipDefect(plan, faultsAtEveryNode(plan, tree, 0)[0]);
    if (faults) chainsWithRoom(plan.stumps.chains, faults);
  },

  begin({ plan, keys: { tree, faults: mix, logic }, methods, seed }) {
    const faults = tree && faultsAtEveryNode(plan, tree, seed);
    return async (random, trial) => {
      const fault = faults?.[trial % faults.length];
      const chip = logic ? drawChip(plan, logic, random) : { defects: [], seed: random.uint32() };
      const inChains = mix ? drawChainDefects(plan.stumps.chains, mix, random) : [];
      const defects = [...(fault ? [fault] : []), ...inChains, ...chip.defects];
      const unit = testedUnit(plan, defects, chip.seed);
      const wrong = unit.core.flush();
      const failsFlush = fault && chainsBelow(plan, fault.node).every((chain) => wrong.has(chain));
      const results: Result[] = [];
      for (const method of methods)
        results.push({ failsFlush, ...resultOf(await diagnoseUnit(plan, unit, method), fault) });
      return { chip: chipRecord(plan, defects, chip.seed), results };
    };
  },
};
