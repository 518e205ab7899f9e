/** A chip's defects lie in its logic or in its scan path. Both are written `KIND:SITE[@P]`. */
import type { Defect } from '../faults/defect.js';
import { cuts, formatActivation, formatDefect, parseActivation, parseDefect } from '../faults/injection.js';
import { quote } from '../input/input-error.js';
import type { Circuit } from '../netlist/circuit.js';
import { cellName, cellsByName, parseCell } from './cells.js';
import { CHAIN_KINDS, type ChainDefect, type ChainKind } from './chain-fault.js';

export type ChipDefect = Defect | ChainDefect;

export const isChainDefect = (defect: ChipDefect): defect is ChainDefect => 'cell' in defect;
export const isLogicDefect = (defect: ChipDefect): defect is Defect => !isChainDefect(defect);

export function parseChainKind(text: string): ChainKind {
  const kind = CHAIN_KINDS.find((known) => known === text.trim().toLowerCase());
  if (kind) return kind;
  throw new RangeError(`unknown kind of chain fault ${quote(text)}. The kinds are ${CHAIN_KINDS.join(', ')}.`);
}

/** Throws a RangeError on a bad one. */
export function parseChipDefect(circuit: Circuit, text: string): ChipDefect {
  const [kindText, rest] = cuts(text, ':').at(0) ?? [];
  if (!rest || !kindText?.toLowerCase().startsWith('chain')) return parseDefect(circuit, text);
  const kind = parseChainKind(kindText);
  const [name, share] = (cellsByName(circuit).has(rest) ? undefined : cuts(rest, '@').at(-1)) ?? [rest, '1'];
  return { kind, cell: parseCell(circuit, name), activation: parseActivation(share) };
}

export function formatChipDefect(circuit: Circuit, defect: ChipDefect): string {
  if (isLogicDefect(defect)) return formatDefect(circuit, defect);
  return `${defect.kind}:${cellName(circuit, defect.cell)}${formatActivation(defect.activation)}`;
}
