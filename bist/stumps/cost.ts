/** The clock cycles of a test. The exported RTL takes exactly these, and a test holds the two together. */
import { compareCycles, type ReferenceSettings } from './golden-signatures.js';
import { prpgOf } from './prpg.js';
import { sessionCount, sessionPatterns, type PlanSettings } from './settings.js';
import { shiftCount, type Stumps } from './stumps.js';

/** What the time of a pattern depends on. */
export interface ScanTiming {
  /** Clock cycles that load a pattern. */
  readonly shifts: number;
  /** Before each load from `firstPattern` on, the chains wait while a stored seed comes in, 32 bits a cycle. */
  readonly reseeding?: { readonly firstPattern: number; readonly cycles: number };
}

export const timingOf = (stumps: Stumps): ScanTiming => ({
  shifts: shiftCount(stumps),
  ...(stumps.reseeding && { reseeding: { firstPattern: stumps.reseeding.firstPattern, cycles: prpgOf(stumps).words } }),
});

/** The cycles of `count` patterns from `first` on, which is already in the chains. Each unload loads the next pattern. */
export function patternCycles(
  { patterns }: Pick<PlanSettings, 'patterns'>,
  { shifts, reseeding }: ScanTiming,
  { first, count }: { first: number; count: number },
): number {
  const cycles = count * (shifts + 1);
  if (!reseeding) return cycles;
  const seeds = Math.min(first + count + 1, patterns) - Math.max(first + 1, reseeding.firstPattern);
  return cycles + Math.max(0, seeds) * reseeding.cycles;
}

/** A session's clock cycles. Its first pattern is already in the chains: loading that takes `shifts` more. */
export function sessionCycles(settings: ReferenceSettings, timing: ScanTiming, session: number): number {
  return patternCycles(settings, timing, sessionPatterns(settings, session)) + compareCycles(settings);
}

/** Cuts the test into runs of sessions that are alike in length and time. A run is `count` sessions from `session` on. */
export function likeSessions(settings: ReferenceSettings, timing: ScanTiming): { session: number; count: number }[] {
  const sessions = sessionCount(settings);
  const firstToReseed = timing.reseeding && Math.floor((timing.reseeding.firstPattern - 1) / settings.sessionLength);
  const cuts = [0, sessions - 1, ...(firstToReseed === undefined ? [] : [firstToReseed, firstToReseed + 1])];
  const starts = [...new Set(cuts)].filter((session) => session < sessions).sort((a, b) => a - b);
  return starts.map((session, index) => ({ session, count: (starts.at(index + 1) ?? sessions) - session }));
}

/** A budget in whole cycles, since how a fraction is rounded would depend on the cycles that the unit has run before. */
export const slotCycles = ({ clockHz }: Pick<PlanSettings, 'clockHz'>, budgetMs: number): number =>
  Math.floor((budgetMs * clockHz) / 1000 + 1e-6);

/** The most patterns that a session can have and still be loaded, run and compared within a slot's budget. */
export function longestSessionInSlot(settings: PlanSettings, { shifts, reseeding }: ScanTiming): number {
  const cycles = slotCycles(settings, Math.max(settings.keyOnBudgetMs, settings.keyOffBudgetMs));
  return Math.floor((cycles - shifts - compareCycles(settings)) / (shifts + 1 + (reseeding?.cycles ?? 0)));
}

export function checkSessionFitsSlot(settings: PlanSettings, timing: ScanTiming): void {
  const { sessionLength } = settings;
  if (sessionLength <= longestSessionInSlot(settings, timing)) return;
  const patterns = `${sessionLength} pattern${sessionLength === 1 ? '' : 's'}`;
  throw new RangeError(`a session of ${patterns} fits neither of the plan's time budgets, and would never run`);
}

/** The cycles of a test in which no session is repeated. */
export const testCycles = (settings: ReferenceSettings, timing: ScanTiming): number =>
  timing.shifts +
  patternCycles(settings, timing, { first: 0, count: settings.patterns }) +
  sessionCount(settings) * compareCycles(settings);

export const testTimeMs = (settings: ReferenceSettings & Pick<PlanSettings, 'clockHz'>, timing: ScanTiming): number =>
  (1000 * testCycles(settings, timing)) / settings.clockHz;
