/** Random defects of any kind: in the logic, or in the chains, cells, multiplexers and trees of the scan path. */
import { checkChipDefect, isLogicDefect, parseChainKind, type ChipDefect } from '../../bist/chip/chip-defect.js';
import { DEFECT_KINDS, type Behaviour, type DefectKind } from '../../bist/faults/defect.js';
import { findKeyword } from '../../bist/input/kinds.js';
import type { Random } from '../../bist/random.js';
import { INTERNAL_KINDS, internalFaults } from '../../bist/scan/internal/faults.js';
import { CHIP_CELL } from '../../bist/scan/internal/schematic.js';
import { CONTROL_KINDS } from '../../bist/scan/reconfigurable/stuck-control.js';
import { signalOf, TREE_KINDS } from '../../bist/scan/trees/tree-fault.js';
import { treeOf } from '../../bist/scan/trees/tree.js';
import type { Die } from '../../ecu/hardware/silicon.js';
import { visibleEarly } from './random-chip.js';
import { drawDefects, type DefectMix } from './random-defects.js';

export type ChipDefectMix = DefectMix<ChipDefect['kind']>;

const isLogicKind = (kind: ChipDefect['kind']): kind is DefectKind => kind in DEFECT_KINDS;

function pickFree<Item>(items: readonly Item[], isTaken: (item: Item) => boolean, random: Random): Item {
  const free = items.filter((item) => !isTaken(item));
  if (free.length === 0) throw new RangeError('the scan path has no room for so many defects');
  return random.pick(free);
}

function drawInScanPath(
  { circuit, stumps }: Die,
  { kind, activation }: Pick<ChipDefect, 'kind' | 'activation'>,
  others: readonly ChipDefect[],
  random: Random,
): ChipDefect {
  const inTree = findKeyword(kind, TREE_KINDS);
  if (inTree) {
    const taken = others.flatMap((other) => ('node' in other ? other.node.name : []));
    const node = pickFree(treeOf(circuit, signalOf(inTree)).nodes, ({ name }) => taken.includes(name), random);
    return { kind: inTree, node, activation };
  }
  const [inControl, inCell] = [findKeyword(kind, CONTROL_KINDS), findKeyword(kind, INTERNAL_KINDS)];
  // A chain's first cell has no multiplexer.
  const cells = stumps.chains.flatMap((chain) => [...chain.subarray(inControl ? 1 : 0)]);
  const cell = pickFree(cells, (own) => others.some((other) => 'cell' in other && other.cell === own), random);
  if (!inCell) return { kind: inControl ?? parseChainKind(kind), cell, activation };
  return { ...random.pick(internalFaults(CHIP_CELL, [inCell])), cell, activation };
}

/** Defects at sites that none of the `others` has. Throws a RangeError if the design cannot have them. */
export function drawChipDefects(
  die: Die,
  mix: ChipDefectMix,
  others: readonly ChipDefect[],
  random: Random,
): ChipDefect[] {
  const activation = random.pick(mix.activations);
  const kinds = Array.from({ length: mix.count }, () => random.pick(mix.kinds));
  const isVisible = visibleEarly(die, mix.visibleWithin);
  const accepts = (behaviour: Behaviour): boolean =>
    others.filter(isLogicDefect).every(({ site }) => site !== behaviour.site) && isVisible(behaviour);
  const inLogic = { kinds: mix.kinds.filter(isLogicKind), count: kinds.filter(isLogicKind).length };
  const defects: ChipDefect[] = drawDefects(
    die.circuit,
    { ...mix, ...inLogic, activations: [activation], uncollapsed: true },
    random,
    accepts,
  );
  for (const kind of kinds.filter((own) => !isLogicKind(own)))
    defects.push(checkChipDefect(die, drawInScanPath(die, { kind, activation }, [...others, ...defects], random)));
  return defects;
}
