import type { Behaviour } from '../../../bist/faults/defect.js';

/** A defect that the unit may have. */
export interface Hypothesis {
  readonly behaviour: Behaviour;
  /** Set if it acts only under a condition that is not known, or at random: the share of patterns in which it does. */
  readonly rate?: number;
  /** The log of its probability before any evidence. */
  readonly logPrior: number;
}

export interface Candidate extends Hypothesis {
  readonly stem: number;
  /** The log of the odds that it adds to the defects already supposed, its prior included. */
  readonly gain: number;
  /** The records that it explains. */
  readonly explains: number;
  /** For a bridge: every net that fits as well as `behaviour.other`, unless they are too many to mean anything. */
  readonly aggressors?: readonly number[];
  /** For a wrong gate: its function, as far as it was seen. */
  readonly function?: string;
}

/** A hypothesis that was chosen, and the stems among which it was. */
export interface Choice extends Candidate {
  readonly pool: readonly number[];
}

/**
 * How common each kind of defect is taken to be. These only settle near ties: every exact match of a signature is worth
 * more than all their differences.
 */
export const PREVALENCE = {
  exact: {
    'stuck-at-0': 0.17,
    'stuck-at-1': 0.17,
    'slow-to-rise': 0.08,
    'slow-to-fall': 0.08,
    slow: 0.01,
    inverted: 0.005,
  },
  conditional: {
    'stuck-at-0': 0.07,
    'stuck-at-1': 0.07,
    'slow-to-rise': 0.01,
    'slow-to-fall': 0.01,
    slow: 0.04,
    inverted: 0.03,
  },
  bridge: 0.04,
  wrongGate: 0.08,
  /** A fan-out branch, beside a whole net. */
  branch: 0.5,
  /** One more defect, beside none. */
  anotherDefect: 0.03,
} as const;

export type SiteKind = keyof typeof PREVALENCE.exact;
export const SITE_KINDS = Object.keys(PREVALENCE.exact) as SiteKind[];

/** The lanes in which a defect of this kind makes its site wrong, given the site's value now and a cycle before. */
export function excitation(kind: SiteKind, value: number, before: number): number {
  switch (kind) {
    case 'stuck-at-0':
      return value;
    case 'stuck-at-1':
      return ~value;
    case 'slow-to-rise':
      return value & ~before;
    case 'slow-to-fall':
      return ~value & before;
    case 'slow':
      return value ^ before;
    case 'inverted':
      return -1;
  }
}

export function isSame(a: Hypothesis, b: Hypothesis): boolean {
  return (
    JSON.stringify(a.behaviour) === JSON.stringify(b.behaviour) && (a.rate === undefined) === (b.rate === undefined)
  );
}

/** Best first, with ties in an order that does not depend on how the candidates were found. */
export const byGain = (a: Candidate, b: Candidate): number => b.gain - a.gain || b.behaviour.site - a.behaviour.site;
