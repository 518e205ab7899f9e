import type { Plan } from '../../../bist/plan/plan.js';
import type { Progress } from '../../../bist/progress.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type { MemoryEvidence } from './fail-memory.js';
import type { Findings } from './findings.js';
import type { Effort } from './result.js';
import type { TesterSession } from './tester-session.js';
import type { TimeLimit } from './time-limit.js';

/** The device under test, as far as the diagnoser may know it. */
export interface Dut {
  readonly plan: Plan;
  readonly memory: UnitMemory;
  /** The signatures in that memory. */
  readonly evidence: MemoryEvidence;
  readonly threads: number;
  readonly timeLimit: TimeLimit;
  /** Told how many of the signatures the default method has explained so far. */
  readonly progress?: Progress;
}

/** A unit on the bench: one that is connected now, or one whose retest was stored. */
export interface Bench extends Dut {
  readonly session: TesterSession;
  /** The default method's findings from the fail memory alone. They are worked out when first asked for. */
  fieldFindings(): Findings;
}

/** What a retest may spend. */
export const DEFAULT_BUDGET: Effort = { patterns: 100_000, wireSeconds: 300 };
