import type { Plan } from '../../bist/plan/plan.js';
import type { Diagnosis, ScanSite, SuspectSite, TreeSite, Verdict } from '../diagnosis/core/result.js';
import type { Check } from './scenario-result.js';

export interface FailedUnit {
  readonly file: string;
  readonly error: string;
}

export interface DiagnosedUnit {
  readonly file: string;
  readonly plan: Plan;
  readonly diagnosis: Diagnosis;
  /** The key cycle in which a defect first showed, or else that of the oldest record. */
  readonly firstFailure?: number;
}

export type FleetUnit = DiagnosedUnit | FailedUnit;

// What `bisd fleet --json` prints after the units. Its fields are a promise.

export type FleetSite = SuspectSite | ScanSite | TreeSite;

/** How often something recurs, against chance. */
export interface Excess {
  readonly units: number;
  readonly expected: number;
  /** A bound on the chance that random defects recur so strongly anywhere. */
  readonly p: number;
  /** Key cycles, over these units. */
  readonly firstFailure?: { readonly earliest: number; readonly median: number; readonly latest: number };
  readonly plan: string;
  readonly files: readonly string[];
}

/** The sites and the model are those of the suspect that most of the units have. */
export interface SiteFinding extends Excess {
  readonly sites: readonly FleetSite[];
  readonly model: string;
}

export interface ModuleFinding extends Excess {
  readonly module: string;
}

export type VerdictCounts = Record<Verdict, number>;

/** The units that first failed in these key cycles, both ends included. */
export interface OnsetBand {
  readonly from: number;
  readonly until: number;
  readonly verdicts: VerdictCounts;
}

export interface FleetSummary {
  /** Strongest first. */
  readonly systematic: readonly SiteFinding[];
  readonly systematicModules: readonly ModuleFinding[];
  /** The sites that come nearest to being systematic. */
  readonly withinChance: readonly SiteFinding[];
  readonly diagnosed: number;
  readonly verdicts: VerdictCounts;
  readonly byFirstFailure: readonly OnsetBand[];
  /** Those that a diagnosed unit was flashed with. */
  readonly plans: readonly { readonly fingerprint: string; readonly circuit: string }[];
  readonly failures: readonly FailedUnit[];
  readonly skipped: readonly string[];
  /** Dumps that were diagnosed but not counted, since another visit stands for their unit. */
  readonly repeatVisits: readonly string[];
  readonly notes: readonly string[];
}

/** A simulated fleet's findings, held against what was planted in it. */
export interface FleetTruth {
  /** `rank` is its place among the systematic sites, if it has one. */
  readonly planted: readonly { readonly defect: string; readonly units: number; readonly rank?: number }[];
  readonly checks: readonly Check[];
  readonly passed: boolean;
}

export interface FleetScenarioResult extends FleetTruth {
  readonly title: string;
  readonly description: string;
  readonly fleet: FleetSummary;
}
