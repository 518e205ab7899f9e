import type { Plan } from '../../../bist/plan/plan.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type { Tester } from '../../baselines/masked-testers.js';
import type { Partitioning } from '../logic/partition/partitioning.js';
import type { Findings } from './findings.js';
import type { Probe } from './tester-session.js';

/** A unit on the bench, as a stage sees it. */
export interface Bench {
  readonly plan: Plan;
  readonly memory: UnitMemory;
  readonly probe: Probe;
  readonly threads: number;
  /** For the methods that work on a fail log. */
  readonly partitioning?: Partitioning;
  /** For the pairwise methods behind a compactor, in place of their own masks and choice of patterns. */
  readonly tester?: Tester;
  /** What the default method makes of the fail memory alone. It is worked out when first asked for. */
  fieldFindings(): Findings;
  /**
   * Ends a step of the report, which is charged with all that was observed since the last one. `purpose` is a few words,
   * such as "flush the chains", and `outcome` what was learnt. `suspects` counts those that are still tied.
   */
  report(purpose: string, outcome: string, suspects?: number, simulations?: number): void;
}

export interface StageFindings extends Findings {
  /** Later stages are skipped: they would rely on something that is broken. */
  readonly isFinal?: boolean;
  /** The unit gave wrong answers, so it is defective even if no suspect fits and its fail memory is clean. */
  readonly hasFailed?: boolean;
}

/** Asks its questions, and returns findings that replace the `earlier` ones. With nothing to add, it returns nothing. */
export type Stage = (bench: Bench, earlier: Findings | undefined) => Promise<StageFindings | undefined>;
