import { derived } from '../derived.js';
import { NOTE, SCAN_MULTIPLEXER } from './annotations.js';
import type { Circuit } from './circuit.js';

export const GAP_KINDS = [
  'black-box',
  'missing-include',
  'dead-register',
  'untraced-scan-cell',
  'untested-cell',
] as const;
export type GapKind = (typeof GAP_KINDS)[number];

/** Parts of a design that a coverage figure says nothing about, or counts as something that they are not. */
export interface CoverageGap {
  readonly kind: GapKind;
  readonly names: readonly string[];
}

/** They follow from what a plan keeps of its netlist, so a saved plan has the same ones. */
export const coverageGapsOf = derived(({ annotations, names }: Circuit): CoverageGap[] => {
  if (!annotations) return [];
  const noted = (...subjects: string[]): string[] =>
    annotations.notes.flatMap((note) => (subjects.includes(note.subject) ? note.names : []));
  const { instances } = annotations;
  const parts: Record<GapKind, string[]> = {
    'black-box': noted(NOTE.blackBox),
    'missing-include': noted(NOTE.missingInclude),
    'dead-register': noted(NOTE.permanentlyReset, NOTE.unclocked),
    // Only outside the traced chains is a scan multiplexer a gate.
    'untraced-scan-cell': instances.filter(
      (instance, net) => instance !== '' && isScanMultiplexer(names[net], instance),
    ),
    'untested-cell': noted(NOTE.untestedCell, NOTE.spareCell),
  };
  return GAP_KINDS.map((kind) => ({ kind, names: [...new Set(parts[kind])] })).filter((gap) => gap.names.length > 0);
});

/** The second and later bits of a multi-bit cell have a suffix. */
const isScanMultiplexer = (net: string, instance: string): boolean =>
  net.includes(SCAN_MULTIPLEXER) && net.replace(/\$\d+$/, '') === `${instance}/${SCAN_MULTIPLEXER}`;
