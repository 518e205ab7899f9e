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
export type BridgeKind = 'wired-and' | 'wired-or' | 'dominant-and' | 'dominant-or' | 'dominant' | 'crosstalk';

/** Defects of a single site. `slow` misses both edges, and `inverted` is wrong whatever the value. */
export type SiteKind = FaultKind | 'slow' | 'inverted';

/**
 * A broken wire, which cuts some of a net's readers off from its driver. Those readers see:
 * - `open-at-0`, `open-at-1`: a constant.
 * - `open-coupled`: the value of a neighbouring net.
 * - `open`: the wrong value whenever the defect acts. With an activation below 1, that is a wire that floats.
 */
export type OpenKind = 'open-at-0' | 'open-at-1' | 'open-coupled' | 'open';

/** What is wrong in the logic, and where. */
export type Behaviour =
  | { readonly kind: SiteKind; readonly site: Site }
  | { readonly kind: BridgeKind; readonly site: Site; readonly other: number }
  /** `branches` are the pins that are cut off, in rising order. */
  | { readonly kind: Exclude<OpenKind, 'open-coupled'>; readonly site: Site; readonly branches: readonly Site[] }
  | { readonly kind: 'open-coupled'; readonly site: Site; readonly branches: readonly Site[]; readonly other: number }
  | { readonly kind: 'wrong-gate'; readonly site: Site; readonly cover: Cover }
  /** The gate's output is wrong when its inputs go through one of `sequences`, written as in cell-rows.ts. */
  | { readonly kind: 'wrong-sequence'; readonly site: Site; readonly sequences: readonly string[] };

/** A defect acts in a pattern with the probability `activation`, drawn anew each time that the pattern runs. */
export type Defect = Behaviour & { readonly activation: number };

export type DefectKind = Behaviour['kind'];

/** What every layer needs to know of a kind of defect. The compiler then lists the other tables that need a row. */
interface KindTraits {
  /** What follows the kind when it is written out: a site, two nets, a net's branches, or a gate and its function or sequences. */
  readonly operands: 'site' | 'nets' | 'branches' | 'function' | 'sequences';
  /** The stuck-at faults as which it acts whenever it makes its site wrong. */
  readonly actsAs: readonly FaultKind[];
  /** Whether it acts only on an edge, and so depends on the cycle before the capture. */
  readonly isTiming?: boolean;
  /** Whether it makes both of its nets wrong. */
  readonly hasTwoVictims?: boolean;
}

const [LOW, HIGH, EITHER] = [['stuck-at-0'], ['stuck-at-1'], ['stuck-at-0', 'stuck-at-1']] as const;

export const DEFECT_KINDS: Record<DefectKind, KindTraits> = {
  'stuck-at-0': { operands: 'site', actsAs: LOW },
  'stuck-at-1': { operands: 'site', actsAs: HIGH },
  'slow-to-rise': { operands: 'site', actsAs: LOW, isTiming: true },
  'slow-to-fall': { operands: 'site', actsAs: HIGH, isTiming: true },
  slow: { operands: 'site', actsAs: EITHER, isTiming: true },
  'wired-and': { operands: 'nets', actsAs: LOW, hasTwoVictims: true },
  'wired-or': { operands: 'nets', actsAs: HIGH, hasTwoVictims: true },
  'dominant-and': { operands: 'nets', actsAs: LOW },
  'dominant-or': { operands: 'nets', actsAs: HIGH },
  dominant: { operands: 'nets', actsAs: EITHER },
  crosstalk: { operands: 'nets', actsAs: EITHER, isTiming: true },
  'wrong-gate': { operands: 'function', actsAs: EITHER },
  'wrong-sequence': { operands: 'sequences', actsAs: EITHER, isTiming: true },
  inverted: { operands: 'site', actsAs: EITHER },
  'open-at-0': { operands: 'branches', actsAs: LOW },
  'open-at-1': { operands: 'branches', actsAs: HIGH },
  'open-coupled': { operands: 'branches', actsAs: EITHER },
  open: { operands: 'branches', actsAs: EITHER },
};

export const DEFECT_KIND_NAMES = Object.keys(DEFECT_KINDS) as DefectKind[];

export const MAX_DEFECTS = 64;
export const MAX_CUT_READERS = 512;

export const isBridgeKind = (kind: DefectKind): kind is BridgeKind => DEFECT_KINDS[kind].operands === 'nets';
export const isOpenKind = (kind: DefectKind): kind is OpenKind => DEFECT_KINDS[kind].operands === 'branches';
export const hasTwoVictims = (kind: DefectKind): boolean => DEFECT_KINDS[kind].hasTwoVictims ?? false;
export const isTiming = (kind: DefectKind): boolean => DEFECT_KINDS[kind].isTiming ?? false;
export const forcedValues = (kind: DefectKind): readonly FaultKind[] => DEFECT_KINDS[kind].actsAs;

/** The sites that a defect makes wrong. */
export const victimsOf = (behaviour: Behaviour): Site[] =>
  'other' in behaviour && hasTwoVictims(behaviour.kind) ? [behaviour.site, behaviour.other] : [behaviour.site];

/** The sites at which a defect counts as located: its victims and, for an open, the branches that it cuts off. */
export const sitesOfDefect = (behaviour: Behaviour): Site[] => [
  ...victimsOf(behaviour),
  ...('branches' in behaviour ? behaviour.branches : []),
];

export type Open = Extract<Behaviour, { branches: unknown }>;

/** What each kind of open does to each of the branches that it cuts off. */
export const ON_A_BRANCH = {
  'open-at-0': 'stuck-at-0',
  'open-at-1': 'stuck-at-1',
  'open-coupled': 'dominant',
  open: 'inverted',
} as const satisfies Record<OpenKind, DefectKind>;

/** An open as one simpler defect on each of its branches, which all act together. Any other defect is its own only part. */
export function partsOf(behaviour: Behaviour): Exclude<Behaviour, Open>[] {
  if (!('branches' in behaviour)) return [behaviour];
  return behaviour.branches.map((site) =>
    'other' in behaviour
      ? { kind: 'dominant', site, other: behaviour.other }
      : { kind: ON_A_BRANCH[behaviour.kind], site },
  );
}

/** When a `wrong-sequence` acts: a function of its gate's inputs in the cycle before, and then of the present ones. */
export const coverOfSequences = (sequences: readonly string[]): Cover => ({
  cubes: sequences.map((sequence) => sequence.replace('-', '')),
  inverted: false,
});
