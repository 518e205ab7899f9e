import type { CoverageGap } from '../../../bist/netlist/coverage-gaps.js';
import type { Verdict } from '../../diagnosis/core/result.js';
import type { Check } from '../scenario-result.js';

// The result of many runs of a scenario. `bisd run --runs N --json` prints it as it is, so its fields are a promise.

export const VERDICTS = ['pass', 'transient', 'intermittent', 'permanent', 'incomplete'] as const;

/** `count` cases out `of` so many, with Wilson's 95% interval. A count of zero still has an upper bound. */
export interface Share {
  readonly count: number;
  readonly of: number;
  /** Null if there was nothing to count. */
  readonly share: number | null;
  readonly low: number;
  readonly high: number;
}

/** The same again in parts per million. */
export interface RareShare extends Share {
  readonly ppm: number | null;
  readonly lowPpm: number;
  readonly highPpm: number;
}

/** Over the detected defects. A figure is null if there are none, or too few for it. */
export interface LatencyFigures {
  readonly median: number | null;
  /** The median's 95% interval. */
  readonly low: number | null;
  readonly high: number | null;
  readonly p95: number | null;
  readonly max: number | null;
  /** In rising order. Each bin counts the latencies above the last bin's, up to its own. */
  readonly histogram: readonly { readonly upTo: number; readonly count: number }[];
}

export interface Modelled {
  /** The chance in one life. */
  readonly share: number;
  readonly ppm: number;
  /** Whether it lies in the simulation's interval. Absent if no unit was fault-free. */
  readonly agrees?: boolean;
}

/** What the condemnation model gives for one life of a fault-free unit. */
export interface LifeModel {
  /** The share of the upsets that change a signature, as measured on the circuit. */
  readonly visibleShare: number;
  /** The chance that two of those in one session leave the same signature, as measured too. */
  readonly coincidence: number;
  readonly tests: number;
  readonly rejected: Modelled;
  readonly condemned: Modelled;
}

export const TROUBLES = ['unexpected', 'condemned', 'replaced', 'escaped', 'not-located', 'latency'] as const;
export type Trouble = (typeof TROUBLES)[number];

export interface WorstRun {
  /** From 1. */
  readonly run: number;
  readonly trouble: Trouble;
  readonly verdict: Verdict;
  /** As `--inject` spells them. */
  readonly defects: readonly string[];
  /** The longest, if any defect was detected. */
  readonly latencyKeyCycles?: number;
  /** Lives this run alone. */
  readonly command: string;
}

export interface RunsRow {
  /** The swept keys, with this row's values. */
  readonly set: Readonly<Record<string, unknown>>;
  /** Those that finished. */
  readonly runs: number;
  readonly seed: number;
  readonly circuit: string;
  readonly planFingerprint: string;
  readonly coverageGaps: readonly CoverageGap[];
  readonly keyCycles: number;
  /** Absent without a usage profile, as `latencyDays` is. */
  readonly years?: number;
  /** At the last visit. */
  readonly verdicts: Readonly<Record<Verdict, number>>;
  readonly verdictShares: Readonly<Record<Verdict, Share>>;
  readonly detected: Share;
  readonly located: Share;
  readonly escapes: Share;
  readonly rejected: RareShare;
  readonly condemned: RareShare;
  readonly replaced: RareShare;
  readonly overflowed: Share;
  readonly latencyKeyCycles: LatencyFigures;
  readonly latencyMs: LatencyFigures;
  readonly latencyDays?: LatencyFigures;
  /** Absent if the scenario has no steady rate of upsets, or has bursts. */
  readonly model?: LifeModel;
  readonly worst: readonly WorstRun[];
  /** Lives any one run alone, with its number in place of N. */
  readonly replay: string;
  readonly checks: readonly Check[];
}

export interface RunsResult {
  readonly title: string;
  readonly description: string;
  /** Those that were asked for, in each row. */
  readonly runs: number;
  readonly interrupted: boolean;
  /** One for each combination of the swept values. The last key varies fastest. */
  readonly rows: readonly RunsRow[];
  /** Whether all runs finished, and every expectation was met. */
  readonly passed: boolean;
}
