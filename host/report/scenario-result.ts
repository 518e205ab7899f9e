import type { CoverageGap } from '../../bist/netlist/coverage-gaps.js';
import type { Classification, TestResult } from '../../proto/unit-memory.js';
import type { Diagnosis, Verdict } from '../diagnosis/core/result.js';
import type { BlockHistory, BlockTruth } from './casp/life-result.js';

// The result of a scenario. `bisd run --json` prints it as it is, so its fields are a promise.

/** Something that happened in a key cycle, or what the tests found in several. */
export interface TimelineEntry {
  readonly firstKeyCycle: number;
  readonly lastKeyCycle: number;
  /** `tests`, `memory` and `block` are the unit's doing. The others are the scenario's. */
  readonly kind: 'tests' | 'memory' | 'block' | 'drive' | 'burst' | 'defect' | 'power-cut' | 'visit';
  readonly text: string;
  /** Of a `tests` entry: its stretches of testing by result, and its sessions that passed on a retry or failed. */
  readonly tally?: Readonly<Record<TestResult | 'retriedSessions' | 'failedSessions', number>>;
}

/** From the start of the key cycle in which a defect sets in, to the first wrong signature or flush that it causes. */
export interface Latency {
  /** 1 if that comes in the same key cycle. */
  readonly keyCycles: number;
  /** Of driving and testing. */
  readonly ms: number;
  /** By the calendar, if the scenario has a usage profile. */
  readonly days?: number;
}

export interface InjectedDefect {
  /** As `--inject` spells it. */
  readonly defect: string;
  readonly onset: number;
  /** Whether it is in the first suspect of a reported defect. */
  readonly located: boolean;
  /** The best place of a suspect that holds it, from 1. Absent if none does. */
  readonly rank?: number;
  /** Absent if no test has detected it. */
  readonly latency?: Latency;
}

/** The diagnosis held against what was injected, which the diagnoser never saw. */
export interface Truth {
  /** The verdicts that are right for this chip. */
  readonly verdicts: readonly Verdict[];
  /** Those that the chip has had since the memory was last cleared. */
  readonly defects: readonly InjectedDefect[];
  /** Reported defects whose first suspect holds no injected one. Absent if the silicon is another netlist. */
  readonly falseDefects?: number;
  readonly agrees: boolean;
}

export interface Check {
  readonly key: string;
  readonly expected: string;
  readonly actual: string;
  readonly met: boolean;
}

export interface VisitResult {
  readonly afterKeyCycle: number;
  readonly memory: {
    readonly records: Readonly<Record<Classification, number>>;
    readonly overflowCount: number;
    readonly completedTests: number;
    readonly lastTest: TestResult;
  };
  readonly diagnosis: Diagnosis;
  readonly truth: Truth;
  /** Absent if the plan has no blocks. */
  readonly blocks?: readonly BlockTruth[];
  readonly checks: readonly Check[];
}

export interface ScenarioResult {
  readonly title: string;
  readonly description: string;
  readonly circuit: string;
  readonly planFingerprint: string;
  readonly coverageGaps: readonly CoverageGap[];
  readonly keyCycles: number;
  readonly testTimeMs: number;
  readonly timeline: readonly TimelineEntry[];
  /** The last follows the last key cycle. */
  readonly visits: readonly VisitResult[];
  readonly casp?: BlockHistory;
  /** Whether every expectation was met. */
  readonly passed: boolean;
}
