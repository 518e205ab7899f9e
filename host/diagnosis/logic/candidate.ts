import type { Behaviour, Open } from '../../../bist/faults/defect.js';
import type { InjectedFault } from '../../../bist/sim/hooks.js';

/** A defect that the unit may have. */
export interface Hypothesis {
  readonly behaviour: Behaviour;
  /** If it is active only under an unknown condition, or at random: the share of patterns in which it is. */
  readonly rate?: number;
  /** The log of its probability before any evidence. */
  readonly logPrior: number;
}

export interface Candidate extends Hypothesis {
  readonly stem: number;
  /** The log-likelihood that it adds to the faults already in the multiplet, plus its log prior. */
  readonly gain: number;
  /** The records that it explains. */
  readonly explains: number;
  /** For a bridge: every net that fits as well as `behaviour.other`, unless they are too many to mean anything. */
  readonly aggressors?: readonly number[];
  /** For a wrong gate: its function, as far as it was seen. */
  readonly function?: string;
}

/** A net, and some of its branches. */
export type Cut = Pick<Open, 'site' | 'branches'>;

/** A candidate that has been taken into a multiplet. */
export interface Member extends Candidate, InjectedFault {
  /** The stems among which it is looked for again. With none, it is never replaced. */
  pool: readonly number[];
  /** For an open: the sets of branches on which it is looked for again, too. */
  readonly cuts?: readonly Cut[];
  /** For a fault with an `active` mask: the log-probability that it was active in just those lanes. */
  readonly activationScore?: number;
}

/** Whether there is a stem that could explain some of the failures of either. */
export const areNeighbours = (a: Member, b: Member): boolean => a.pool.some((stem) => b.pool.includes(stem));

export function isSame(a: Hypothesis, b: Hypothesis): boolean {
  return (
    JSON.stringify(a.behaviour) === JSON.stringify(b.behaviour) && (a.rate === undefined) === (b.rate === undefined)
  );
}

/** Best first, with ties in an order that does not depend on how the candidates were found. */
export const byGain = (a: Candidate, b: Candidate): number => b.gain - a.gain || b.behaviour.site - a.behaviour.site;
