import type { Cover } from '../netlist/circuit.js';
import type { FaultKind } from './collapse.js';
import type { Site } from './site.js';

/**
 * Defects between two nets. The first is the victim.
 * - `wired-and`, `wired-or`: both nets take the AND, or the OR, of their drivers.
 * - `dominant-and`, `dominant-or`: only the victim does.
 * - `dominant`: the victim takes the other net's value.
 * - `crosstalk`: the victim misses its edge when the other net switches the opposite way.
 */
export const BRIDGE_KINDS = ['wired-and', 'wired-or', 'dominant-and', 'dominant-or', 'dominant', 'crosstalk'] as const;
export type BridgeKind = (typeof BRIDGE_KINDS)[number];

/** What is wrong in the logic, and where. `slow` misses both edges; `inverted` is wrong whatever the value. */
export type Behaviour =
  | { readonly kind: FaultKind | 'slow' | 'inverted'; readonly site: Site }
  | { readonly kind: BridgeKind; readonly site: Site; readonly other: number }
  | { readonly kind: 'wrong-gate'; readonly site: Site; readonly cover: Cover }
  /** The gate's output is wrong when its inputs go through one of `sequences`, written as in cell-rows.ts. */
  | { readonly kind: 'wrong-sequence'; readonly site: Site; readonly sequences: readonly string[] };

/** A defect acts in a pattern with the probability `activation`, drawn anew each time that the pattern runs. */
export type Defect = Behaviour & { readonly activation: number };

export type DefectKind = Behaviour['kind'];

export const DEFECT_KINDS: readonly DefectKind[] = [
  'stuck-at-0',
  'stuck-at-1',
  'slow-to-rise',
  'slow-to-fall',
  'slow',
  ...BRIDGE_KINDS,
  'wrong-gate',
  'wrong-sequence',
  'inverted',
];

export const MAX_DEFECTS = 64;

export const isBridgeKind = (kind: DefectKind): kind is BridgeKind =>
  (BRIDGE_KINDS as readonly string[]).includes(kind);

export const hasTwoVictims = (kind: DefectKind): boolean => kind === 'wired-and' || kind === 'wired-or';

/** The sites that a defect makes wrong. */
export const victimsOf = (behaviour: Behaviour): Site[] =>
  'other' in behaviour && hasTwoVictims(behaviour.kind) ? [behaviour.site, behaviour.other] : [behaviour.site];

/** When a `wrong-sequence` acts: a function of its gate's inputs in the cycle before, and then of the present ones. */
export const coverOfSequences = (sequences: readonly string[]): Cover => ({
  cubes: sequences.map((sequence) => sequence.replace('-', '')),
  inverted: false,
});

/** Whether the defect shows only on an edge, and so depends on the cycle before the capture. */
export const isTiming = (kind: DefectKind): boolean =>
  kind.startsWith('slow') || kind === 'crosstalk' || kind === 'wrong-sequence';

/** The values that a defect forces its site to. */
export function forcedValues(kind: DefectKind): FaultKind[] {
  if (kind === 'stuck-at-0' || kind === 'slow-to-rise' || kind.endsWith('-and')) return ['stuck-at-0'];
  if (kind === 'stuck-at-1' || kind === 'slow-to-fall' || kind.endsWith('-or')) return ['stuck-at-1'];
  return ['stuck-at-0', 'stuck-at-1'];
}
