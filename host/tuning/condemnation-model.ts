import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { predict } from './rollback-model.js';
import { extraRuns, modelSession, type UpsetExposure } from './session-model.js';

// Extends the rollback model from one test to a life. Tests are independent but for the fail memory, which lets the
// signature rule compare a failure with those of the tests before.

/** The chances that upsets do so to a fault-free unit at least once. */
export interface LifePrediction {
  /** A test fails. */
  readonly rejected: number;
  /** The firmware records a failure as permanent. */
  readonly condemned: number;
}

/** Longer series of failed tests matter only where a unit is all but sure to be condemned anyway. */
const LONGEST_SERIES = 1000;

/** Erlang's loss formula: the share of the newcomers that find all places taken, if `load` would be taken on average. */
function blockedShare(load: number, places: number): number {
  let blocked = 1;
  for (let place = 1; place <= places; place++) blocked = (load * blocked) / (place + load * blocked);
  return blocked;
}

/**
 * A session that fails all its attempts leaves unsettled records until it passes. If it fails again before that, and
 * gives one of their signatures, that record is permanent. Returns how often this is expected in so many tests.
 */
function repeatsAcrossTests(settings: PlanSettings, exposure: UpsetExposure, tests: number): number {
  if (extraRuns(settings) === 0) return 0;
  const { clean, alike } = modelSession(settings, exposure, 0);
  const [sessions, { failed }] = [sessionCount(settings), clean];
  if (failed === 0) return 0;
  const reached = settings.policy === 'stop' ? -Math.expm1(sessions * Math.log1p(-failed)) / failed : sessions;
  let pairs = 0;
  for (let apart = 1; apart < Math.min(tests, LONGEST_SERIES); apart++)
    pairs += (tests - apart) * failed ** (apart + 1);
  const unsettled = sessions * settings.attempts * Math.min(failed / (1 - failed), tests);
  return reached * pairs * settings.attempts ** 2 * alike * (1 - blockedShare(unsettled, settings.failMemory));
}

/** Logarithms keep the digits of chances that are far too small to subtract from 1. */
export function predictLife(settings: PlanSettings, exposure: UpsetExposure, tests: number): LifePrediction {
  const { falseRejectRate, falsePermanentRate } = predict(settings, exposure);
  const logOfNever = (chance: number): number => tests * Math.log1p(-chance);
  const withinTests = logOfNever(falsePermanentRate[settings.rule]);
  return {
    rejected: -Math.expm1(logOfNever(falseRejectRate)),
    condemned: -Math.expm1(withinTests - repeatsAcrossTests(settings, exposure, tests)),
  };
}
