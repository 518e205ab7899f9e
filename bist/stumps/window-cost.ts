/** What the signature window takes, at most. It is filled in ranges: a run of a session, or of its first part. */
import { patternCycles, type ScanTiming } from './cost.js';
import { sessionCount, sessionPatterns, windowCapacity, type PlanSettings } from './settings.js';

type WindowSettings = Pick<PlanSettings, 'patterns' | 'sessionLength' | 'windowPatterns'>;

/** The last session is the shortest, and may be the only one that fails. */
export const mostWindowRanges = (settings: WindowSettings): number =>
  Math.ceil(windowCapacity(settings) / sessionPatterns(settings, sessionCount(settings) - 1).count);

/** The most different sessions in a window. A PRPG cannot jump to them, so the test keeps its state for each. */
export const mostWindowSessions = (settings: WindowSettings): number =>
  Math.min(sessionCount(settings), Math.ceil(windowCapacity(settings) / settings.sessionLength));

/** A range starts with a load. The MISR is read and reset as each unload ends, which takes no further time. */
export const windowRangeCycles = (
  settings: WindowSettings,
  timing: ScanTiming,
  session: number,
  count: number,
): number => timing.shifts + patternCycles(settings, timing, { first: session * settings.sessionLength, count });

export const windowCycles = (settings: WindowSettings, { shifts, reseeding }: ScanTiming): number =>
  mostWindowRanges(settings) * shifts + windowCapacity(settings) * (shifts + 1 + (reseeding?.cycles ?? 0));
