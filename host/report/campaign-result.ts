import type { Estimate } from '../numbers/statistics.js';

/** A count, or an estimate with its 95% interval. */
export type Figure = number | Estimate;

export interface Column {
  readonly heading: string;
  readonly meaning: string;
  /** A share runs from 0 to 1, and tables show it as a percentage. */
  readonly unit: 'count' | 'share' | 'amount';
  /** Set on the figures that matter most: the title of their chart. */
  readonly headline?: string;
}

/** One method's results over a set of trials. */
export interface ResultRow {
  readonly experiment: string;
  /** Null for the row over all circuits. */
  readonly circuit: string | null;
  readonly method: string;
  readonly trials: number;
  /** By the keys of the columns. Only times differ from run to run. */
  readonly figures: Readonly<Record<string, Figure>>;
}

/** What `bisd campaign --json` prints. */
export interface CampaignResult {
  readonly title: string;
  readonly description: string;
  readonly seed: number;
  readonly columns: Readonly<Record<string, Column>>;
  readonly rows: readonly ResultRow[];
  /** The experiments of each group, taken together. */
  readonly groups: readonly ResultRow[];
}
