// The signatures that a fault-free chip shows when its MISR is read.
import { testPatterns } from '../sim/patterns.js';
import { Simulator } from '../sim/simulator.js';
import { MisrReadings, type SelfTest } from '../stumps/readings.js';
import { sessionCount, type PlanSettings } from '../stumps/settings.js';

/** The patterns that have run when a session ends. */
export const patternsThrough = ({ sessionLength, patterns }: PlanSettings, session: number): number =>
  Math.min(patterns, (session + 1) * sessionLength);

/** After each of `counts` patterns, which rise. By default, after each session. */
export function goldenReadings(
  test: SelfTest,
  counts = Array.from({ length: sessionCount(test.settings) }, (_, session) => patternsThrough(test.settings, session)),
  simulator = new Simulator(test.circuit, test.stumps),
): bigint[] {
  return new MisrReadings(test).after(counts, simulator.signaturesOf(testPatterns(test.stumps, counts.at(-1) ?? 0)));
}
