import { compareCycles, type ReferenceSettings } from './golden-signatures.js';
import { sessionCount, sessionPatterns, type PlanSettings } from './settings.js';

/** A session's clock cycles. Its first pattern is already in the chains: loading that takes `shifts` more. */
export function sessionCycles(settings: ReferenceSettings, shifts: number, session: number): number {
  return sessionPatterns(settings, session).count * (shifts + 1) + compareCycles(settings);
}

/** The most patterns that a session can have and still be loaded, run and compared within a slot's budget. */
export function longestSessionInSlot(settings: PlanSettings, shifts: number): number {
  const cycles = (Math.max(settings.keyOnBudgetMs, settings.keyOffBudgetMs) * settings.clockHz) / 1000;
  return Math.floor((cycles - shifts - compareCycles(settings)) / (shifts + 1));
}

export function checkSessionFitsSlot(settings: PlanSettings, shifts: number): void {
  const { sessionLength } = settings;
  if (sessionLength <= longestSessionInSlot(settings, shifts)) return;
  const patterns = `${sessionLength} pattern${sessionLength === 1 ? '' : 's'}`;
  throw new RangeError(`a session of ${patterns} fits neither of the plan's time budgets, and would never run`);
}

/** The time of a test in which no session is repeated. */
export function testTimeMs(settings: ReferenceSettings & Pick<PlanSettings, 'clockHz'>, shifts: number): number {
  const cycles = shifts + settings.patterns * (shifts + 1) + sessionCount(settings) * compareCycles(settings);
  return (1000 * cycles) / settings.clockHz;
}
