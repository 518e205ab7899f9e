/** A chip's defects lie in its logic or in its scan path. Both are written `KIND:SITE[@P]`. */
import { DEFECT_KIND_NAMES, type Defect } from '../faults/defect.js';
import { cuts, formatActivation, formatDefect, parseActivation, parseDefect } from '../faults/injection.js';
import { parseKind } from '../input/kinds.js';
import type { Circuit } from '../netlist/circuit.js';
import { cellName, cellsByName, parseCell } from '../scan/cells.js';
import { CHAIN_KINDS, type ChainDefect, type ChainKind } from '../scan/chain-fault.js';
import { INTERNAL_KINDS, parseInternalFault, type InternalDefect } from '../scan/internal/faults.js';
import { CHIP_CELL } from '../scan/internal/schematic.js';
import type { ScanDesign } from '../scan/reconfigurable/layout.js';
import {
  CONTROL_KINDS,
  parseControlKind,
  placeControl,
  type ControlDefect,
} from '../scan/reconfigurable/stuck-control.js';
import { isTreeKind, parseTreeFault, TREE_KINDS, type TreeFault } from '../scan/trees/tree-fault.js';

export type ChipDefect = Defect | ChainDefect | InternalDefect | ControlDefect | TreeFault;

const KINDS = [...DEFECT_KIND_NAMES, ...CHAIN_KINDS, ...TREE_KINDS, ...CONTROL_KINDS, ...INTERNAL_KINDS];

export const isInternalDefect = (defect: ChipDefect): defect is InternalDefect => 'part' in defect;
export const isChainDefect = (defect: ChipDefect): defect is ChainDefect => defect.kind.startsWith('chain');
export const isControlDefect = (defect: ChipDefect): defect is ControlDefect => defect.kind.startsWith('path');
export const isTreeFault = (defect: ChipDefect): defect is TreeFault => 'node' in defect;
export const isLogicDefect = (defect: ChipDefect): defect is Defect => 'site' in defect;

/**
 * Whether a defect is there in some key cycles and gone in others. That is how faults of trees, of the transistors in a
 * scan cell and of path controls are intermittent. All others are drawn for each pattern or shift.
 */
export const comesByKeyCycle = (defect: ChipDefect): boolean =>
  defect.activation < 1 && !isLogicDefect(defect) && !isChainDefect(defect);

export const parseChainKind = (text: string): ChainKind => parseKind(text, CHAIN_KINDS, 'kind of chain fault');

function parseInternalDefect(circuit: Circuit, kind: string, text: string): InternalDefect {
  const [name, rest] = cuts(text, ',').at(-1) ?? [];
  if (name === undefined || rest === undefined)
    throw new RangeError('name the cell and the part inside it, as in scan-cell-open:CELL,MP08.drain');
  const [part, share] = cuts(rest, '@').at(0) ?? [rest, '1'];

  return {
    ...parseInternalFault(CHIP_CELL, kind, part),
    cell: parseCell(circuit, name),
    activation: parseActivation(share),
  };
}

/** Throws a RangeError on a bad one. */
export function parseChipDefect(circuit: Circuit, text: string): ChipDefect {
  const [kindText, rest] = cuts(text, ':').at(0) ?? [];
  if (rest && kindText?.toLowerCase().startsWith('scan-cell')) return parseInternalDefect(circuit, kindText, rest);
  if (rest && kindText && isTreeKind(kindText)) return parseTreeFault(circuit, kindText, rest);
  if (!rest || !kindText) return parseDefect(circuit, text);
  if (!/^(chain|path)/i.test(kindText))
    return parseDefect(circuit, `${parseKind(kindText, KINDS, 'defect kind')}:${rest}`);
  const kind = /^path/i.test(kindText) ? parseControlKind(kindText) : parseChainKind(kindText);
  const [name, share] = (cellsByName(circuit).has(rest) ? undefined : cuts(rest, '@').at(-1)) ?? [rest, '1'];
  return { kind, cell: parseCell(circuit, name), activation: parseActivation(share) };
}

/** Throws a RangeError if the design lacks the hardware that the defect is in. */
export function checkChipDefect(design: ScanDesign, defect: ChipDefect): ChipDefect {
  if (isControlDefect(defect)) placeControl(design, defect);

  if (isTreeFault(defect) && design.settings?.reconfigurable)
    throw new RangeError('a fault in a tree cannot be simulated on a plan with reconfigurable scan paths');
  return defect;
}

export function formatChipDefect(circuit: Circuit, defect: ChipDefect): string {
  if (isLogicDefect(defect)) return formatDefect(circuit, defect);
  const place = isTreeFault(defect) ? defect.node.name : cellName(circuit, defect.cell);
  const part = isInternalDefect(defect) ? `,${defect.part}` : '';
  return `${defect.kind}:${place}${part}${formatActivation(defect.activation)}`;
}
