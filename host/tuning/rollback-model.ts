import { likeSessions, sessionCycles, testCycles } from '../../bist/stumps/cost.js';
import { referenceBits } from '../../bist/stumps/golden-signatures.js';
import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { windowCycles } from '../../bist/stumps/window-cost.js';
import { extraRuns, modelSession, type SessionModel, type SessionOdds, type UpsetExposure } from './session-model.js';

// Indlekofer's model of a test with signature rollback, extended to shortened golden signatures, a short last session
// and a test that runs on after a failure.

/** What one test of a fault-free chip gives. */
export interface RollbackPrediction {
  readonly passProbability: number;
  /** The complement of the pass probability, worked out by itself so that it keeps its digits when tiny. */
  readonly falseRejectRate: number;
  /** That the chip is called permanently defective, under each rule. */
  readonly falsePermanentRate: Record<PlanSettings['rule'], number>;
  /** That a defect which only one session detects gets through the test. */
  readonly escapeProbability: number;
  readonly expectedTimeMs: number;
  /** Every session takes all its attempts, one of them all the runs that may confirm a signature, and the window follows. */
  readonly worstCaseTimeMs: number;
}

/**
 * Some sessions in a row. It holds the chances of getting through them from a clean or a tainted MISR, and what is
 * gathered on the way from either start: cycles, or the chance of an alarm.
 */
interface Span {
  readonly cleanToClean: number;
  readonly cleanToTainted: number;
  readonly taintedToTainted: number;
  readonly fromClean: number;
  readonly fromTainted: number;
}

const NO_SESSIONS: Span = { cleanToClean: 1, cleanToTainted: 0, taintedToTainted: 1, fromClean: 0, fromTainted: 0 };

const join = (a: Span, b: Span): Span => ({
  cleanToClean: a.cleanToClean * b.cleanToClean,
  cleanToTainted: a.cleanToClean * b.cleanToTainted + a.cleanToTainted * b.taintedToTainted,
  taintedToTainted: a.taintedToTainted * b.taintedToTainted,
  fromClean: a.fromClean + a.cleanToClean * b.fromClean + a.cleanToTainted * b.fromTainted,
  fromTainted: a.fromTainted + a.taintedToTainted * b.fromTainted,
});

/** By doubling. It only adds and multiplies, so the published (1 - q^N) / (1 - q) needs no special case at q = 1. */
function repeat(span: Span, times: number): Span {
  if (times === 0) return NO_SESSIONS;
  const doubled = repeat(join(span, span), Math.floor(times / 2));
  return times % 2 === 1 ? join(span, doubled) : doubled;
}

type Measure = (odds: SessionOdds) => number;

/** Goes through a whole test, adding up what each session `gives`. `goesOn` is the chance of running on after failing. */
function walk(settings: PlanSettings, conditions: UpsetExposure, gives: Measure, goesOn: Measure): Span {
  const isCarried = settings.reference.scheme === 'parity';
  const wrong: Measure = (odds) => odds.slipped + goesOn(odds);
  const spanOf = ({ clean, tainted }: SessionModel): Span => ({
    cleanToClean: clean.right + (isCarried ? 0 : wrong(clean)),
    cleanToTainted: isCarried ? wrong(clean) : 0,
    taintedToTainted: wrong(tainted),
    fromClean: gives(clean),
    fromTainted: gives(tainted),
  });
  return likeSessions(settings, conditions)
    .map(({ session, count }) => repeat(spanOf(modelSession(settings, conditions, session)), count))
    .reduce(join);
}

const failed: Measure = (odds) => odds.failed;
const condemned: Measure = (odds) => odds.condemned;
const proven: Measure = (odds) => odds.proven;
const never: Measure = () => 0;

/** Adds up what the sessions give until the test ends, or a session fails in the way that `ends` measures. */
function until(ends: Measure, settings: PlanSettings, conditions: UpsetExposure, gives: Measure): number {
  const goesOn: Measure = (odds) => odds.failed - ends(odds);
  return walk(settings, conditions, gives, settings.policy === 'fill' ? goesOn : never).fromClean;
}

function expectedCycles(settings: PlanSettings, conditions: UpsetExposure): number {
  const sessions = until(never, settings, conditions, (odds) => odds.cycles);
  return conditions.shifts + sessions + until(proven, settings, conditions, (odds) => odds.confirmationCycles);
}

function worstCaseCycles(settings: PlanSettings, timing: UpsetExposure): number {
  const lengths = likeSessions(settings, timing).map(({ session }) => sessionCycles(settings, timing, session));
  // Every run loads its first pattern, but for the first run of each session after the first.
  const laterLoads = (sessionCount(settings) - 1) * timing.shifts;
  const confirmation = extraRuns(settings) * (timing.shifts + Math.max(...lengths));
  return settings.attempts * (testCycles(settings, timing) + laterLoads) + confirmation - laterLoads;
}

export function predict(settings: PlanSettings, conditions: UpsetExposure): RollbackPrediction {
  const milliseconds = (cycles: number): number => (1000 * cycles) / settings.clockHz;
  const falsePermanent = (rule: PlanSettings['rule']): number =>
    Math.min(1, until(condemned, { ...settings, rule }, conditions, condemned));
  const { fromClean: failure, cleanToClean, cleanToTainted } = walk(settings, conditions, failed, never);
  return {
    passProbability: failure < 0.5 ? 1 - failure : cleanToClean + cleanToTainted,
    falseRejectRate: Math.min(1, failure),
    falsePermanentRate: { attempts: falsePermanent('attempts'), signature: falsePermanent('signature') },
    escapeProbability: 2 ** -referenceBits(settings, sessionCount(settings) - 1),
    expectedTimeMs: milliseconds(expectedCycles(settings, conditions)),
    worstCaseTimeMs: milliseconds(worstCaseCycles(settings, conditions) + windowCycles(settings, conditions)),
  };
}
