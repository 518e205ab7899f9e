import type { Method } from '../diagnosis/diagnosis.js';
import type { Estimate } from '../statistics.js';

/** One method's results over a set of trials, with 95% intervals. */
export interface Summary {
  readonly trials: number;
  /** Injected defects that changed a response, of which the next four are shares; and those that changed none. */
  readonly defects: number;
  readonly silentDefects: number;
  readonly first: Estimate;
  readonly alone: Estimate;
  readonly named: Estimate;
  readonly topNodes: Estimate;
  /** Nets in a first suspect. */
  readonly nets: Estimate;
  /** Defects listed for a chip. */
  readonly listed: Estimate;
  /** The share of a chip's recorded signatures that are explained. */
  readonly explained: Estimate;
  /** The share of chips called permanent. */
  readonly permanent: Estimate;
  /** Of the first suspects given 90% or more: the share that were right, and their number. */
  readonly confidentRight: Estimate;
  readonly confidentClaims: number;
  /** Of one diagnosis on one thread. It is the only figure that differs from run to run. */
  readonly seconds: Estimate;
}

export interface ResultRow extends Summary {
  readonly experiment: string;
  /** Null for the row over all circuits. */
  readonly circuit: string | null;
  readonly method: Method;
}

/** What `bisd campaign --json` prints. */
export interface CampaignResult {
  readonly title: string;
  readonly description: string;
  readonly trials: number;
  readonly seed: number;
  readonly rows: readonly ResultRow[];
  /** The experiments of each group, taken together. */
  readonly groups: readonly ResultRow[];
}
