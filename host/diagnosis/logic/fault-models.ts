// The diagnoser's table of fault models: when each makes its site wrong, and how common it is taken to be. The priors
// only settle near ties, since one exact match of a signature outweighs all their differences.
import type { BridgeKind, SiteKind } from '../../../bist/faults/defect.js';

interface SiteModel {
  /** The lanes in which it is excited, given the site's value now and a cycle before. */
  readonly excitation: (value: number, before: number) => number;
  /**
   * Its share of all defects, when it is active whenever it is excited and when it also needs some unknown condition.
   */
  readonly exact: number;
  readonly conditional: number;
}

export const SITE_MODELS: Record<SiteKind, SiteModel> = {
  'stuck-at-0': { excitation: (value) => value, exact: 0.17, conditional: 0.07 },
  'stuck-at-1': { excitation: (value) => ~value, exact: 0.17, conditional: 0.07 },
  'slow-to-rise': { excitation: (value, before) => value & ~before, exact: 0.08, conditional: 0.01 },
  'slow-to-fall': { excitation: (value, before) => ~value & before, exact: 0.08, conditional: 0.01 },
  slow: { excitation: (value, before) => value ^ before, exact: 0.01, conditional: 0.04 },
  inverted: { excitation: () => -1, exact: 0.005, conditional: 0.03 },
};

export const SITE_KINDS = Object.keys(SITE_MODELS) as SiteKind[];

/** The lanes in which a bridge makes its victim wrong, given both nets' values now and a cycle before. */
type BridgeExcitation = (victim: number, victimBefore: number, other: number, otherBefore: number) => number;

/** A wired bridge is not listed, since it is found as two of these, each the other's aggressor. */
export type OneSidedKind = Exclude<BridgeKind, 'wired-and' | 'wired-or'>;

export const BRIDGE_MODELS: Record<OneSidedKind, BridgeExcitation> = {
  'dominant-and': (victim, _, other) => victim & ~other,
  'dominant-or': (victim, _, other) => ~victim & other,
  dominant: (victim, _, other) => victim ^ other,
  crosstalk: (victim, victimBefore, other, otherBefore) =>
    (victim ^ victimBefore) & (other ^ otherBefore) & (victim ^ other),
};

export const PREVALENCE = {
  bridge: 0.04,
  wrongGate: 0.08,
  /** The odds of a bridge or a wrong gate that comes and goes against one that does not. */
  intermittent: 0.4,
  /** The odds of a defect on a fan-out branch against one on a whole net. */
  branch: 0.5,
  /** The odds of one more defect against none. */
  anotherDefect: 0.03,
  /** The odds of a defect at a given site near two others: an even chance, spread over 50 sites. */
  nearOthers: 0.01,
} as const;
