/** What the signature window takes, at most. It is filled in ranges: a run of a session, or of its first part. */
import { sessionCount, sessionPatterns, windowCapacity, type PlanSettings } from './settings.js';

type WindowSettings = Pick<PlanSettings, 'patterns' | 'sessionLength' | 'windowPatterns'>;

/** The last session is the shortest, and may be the only one that fails. */
export const mostWindowRanges = (settings: WindowSettings): number =>
  Math.ceil(windowCapacity(settings) / sessionPatterns(settings, sessionCount(settings) - 1).count);

/** A range starts with a load. The MISR is read and reset in each capture cycle, which takes no further time. */
export const windowRangeCycles = (shifts: number, patterns: number): number => shifts + patterns * (shifts + 1);

export const windowCycles = (settings: WindowSettings, shifts: number): number =>
  mostWindowRanges(settings) * shifts + windowCapacity(settings) * (shifts + 1);
