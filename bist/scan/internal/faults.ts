/** What can be wrong inside a scan cell. */
import { quote } from '../../input/input-error.js';
import { parseKind } from '../../input/kinds.js';
import type { Schematic } from './schematic.js';

export const INTERNAL_KINDS = [
  'scan-cell-stuck-at-0',
  'scan-cell-stuck-at-1',
  'scan-cell-stuck-on',
  'scan-cell-bridge',
  'scan-cell-open',
] as const;
export type InternalKind = (typeof INTERNAL_KINDS)[number];

export interface InternalFault {
  readonly kind: InternalKind;
  /** A node (`CP1`), a transistor (`MP02`), two nodes (`DP-N1`) or a transistor's terminal (`MP08.drain`). */
  readonly part: string;
}

/** As it is injected. */
export interface InternalDefect extends InternalFault {
  readonly cell: number;

  readonly activation: number;
}

const TERMINALS = ['gate', 'source', 'drain'];

function partsOf({ nodes, transistors }: Schematic, kind: InternalKind): readonly string[] {
  switch (kind) {
    case 'scan-cell-stuck-on':
      return transistors.map(({ name }) => name);
    case 'scan-cell-bridge':
      return nodes.flatMap((one, index) => nodes.slice(index + 1).map((other) => `${one}-${other}`));
    case 'scan-cell-open':
      return transistors.flatMap(({ name }) => TERMINALS.map((terminal) => `${name}.${terminal}`));
    default:
      return nodes;
  }
}

export const internalFaults = (
  schematic: Schematic,
  kinds: readonly InternalKind[] = INTERNAL_KINDS,
): InternalFault[] => kinds.flatMap((kind) => partsOf(schematic, kind).map((part) => ({ kind, part })));

function describeParts({ nodes, transistors }: Schematic, kind: InternalKind): string {
  const names = transistors.map(({ name }) => name).join(', ');
  if (kind === 'scan-cell-open') return `Add .gate, .source or .drain to one of the transistors ${names}`;
  if (kind === 'scan-cell-stuck-on') return `The transistors are ${names}`;
  return `${kind === 'scan-cell-bridge' ? 'Write DP-N1 for two of the nodes' : 'The nodes are'} ${nodes.join(', ')}`;
}

/** Throws a RangeError on a bad one. */
export function parseInternalFault(schematic: Schematic, kindText: string, partText: string): InternalFault {
  const kind = parseKind(kindText, INTERNAL_KINDS, 'kind of fault in a scan cell');
  const spelling = (text: string): string => text.replace(/\s/g, '').toLowerCase().split('-').sort().join('-');
  const part = partsOf(schematic, kind).find((known) => spelling(known) === spelling(partText));
  if (part) return { kind, part };
  throw new RangeError(`${kind} cannot be at ${quote(partText)}. ${describeParts(schematic, kind)}.`);
}
