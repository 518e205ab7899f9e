import { likeSessions, sessionCycles, slotCycles, testTimeMs, type ScanTiming } from '../../bist/stumps/cost.js';
import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { mostWindowRanges } from '../../bist/stumps/window-cost.js';
import type { RollbackPrediction } from './rollback-model.js';
import { extraRuns } from './session-model.js';
import type { Subject } from './subject.js';

/** How a whole test is spread over the slots of key cycles. */
export interface SlotPrediction {
  /** Of a test in which no session is repeated, and with the repeats that upsets cause in more than 99% of tests. */
  readonly keyCycles: number;
  readonly keyCyclesWithUpsets: number;
  /** The part of the expected time that goes on flushes, and on loading again at the start of each further slot. */
  readonly slotOverheadMs: number;
}

/** The longest retry. It loads its first pattern again. */
const retryCycles = (settings: PlanSettings, timing: ScanTiming): number =>
  timing.shifts +
  Math.max(...likeSessions(settings, timing).map(({ session }) => sessionCycles(settings, timing, session)));

/**
 * The slots and key cycles that a test takes if sessions are run again `retries` times. As the sequencer does, it starts
 * a session only if that ends within the budget. The longest session must fit into one of the slots.
 */
export function spreadOverSlots(
  settings: PlanSettings,
  timing: ScanTiming,
  retries: number,
): { slots: number; keyCycles: number } {
  const runs = likeSessions(settings, timing).map(({ session, count }) => ({
    cycles: sessionCycles(settings, timing, session),
    count,
  }));
  const budgets = [settings.keyOnBudgetMs, settings.keyOffBudgetMs]
    .filter((ms) => ms > 0)
    .map((ms) => slotCycles(settings, ms));
  const longest = Math.max(...budgets) - timing.shifts;
  let slots = 1;
  let room = budgets[0] - timing.shifts;
  for (const run of [...runs, { cycles: Math.min(retryCycles(settings, timing), longest), count: retries }]) {
    for (let left = run.count; ; room = budgets[slots++ % budgets.length] - timing.shifts) {
      const fitting = Math.max(0, Math.min(left, Math.floor(room / run.cycles)));
      room -= fitting * run.cycles;
      if ((left -= fitting) === 0) break;
    }
  }
  return { slots, keyCycles: Math.ceil(slots / budgets.length) };
}

/** The retries of a test in which every session takes all its attempts. */
const mostRetries = (settings: PlanSettings): number =>
  (settings.attempts - 1) * sessionCount(settings) + extraRuns(settings);

/** Enough key cycles for a unit in which every session fails to finish one test, and then to take its window. */
export function keyCyclesToDiagnose(settings: PlanSettings, timing: ScanTiming): number {
  return spreadOverSlots(settings, timing, mostRetries(settings) + mostWindowRanges(settings)).keyCycles;
}

const upsetsInTest = (settings: PlanSettings, subject: Subject): number =>
  subject.upsetRate * testTimeMs(settings, subject);

/** An upset causes at most one retry, and their number is Poisson distributed. This allows three standard deviations. */
function retriesForUpsets(settings: PlanSettings, subject: Subject): number {
  const upsets = upsetsInTest(settings, subject);
  // Retries are struck too, which makes a geometric series.
  const struck = Math.min(1, upsets / sessionCount(settings));
  const retries = Math.ceil((upsets + 3 * Math.sqrt(upsets)) / (1 - struck));
  return Math.min(retries, mostRetries(settings));
}

export const keyCyclesWithUpsets = (settings: PlanSettings, subject: Subject): number =>
  spreadOverSlots(settings, subject, retriesForUpsets(settings, subject)).keyCycles;

/** The shortest slot that holds a whole test, with those retries and with the most flushes. */
export function wholeTestSlotMs(settings: PlanSettings, subject: Subject): number {
  const retryMs = (1000 * retriesForUpsets(settings, subject) * retryCycles(settings, subject)) / settings.clockHz;
  return testTimeMs(settings, subject) + retryMs + (subject.scanTest?.longestTimeMs ?? 0);
}

/** Adds what the slots take to the times of a test in one piece. */
export function withSlots(
  settings: PlanSettings,
  subject: Subject,
  whole: RollbackPrediction,
): RollbackPrediction & SlotPrediction {
  const [quiet, expected, worst] = [0, Math.round(upsetsInTest(settings, subject)), Infinity].map((retries) =>
    spreadOverSlots(settings, subject, Math.min(retries, mostRetries(settings))),
  );
  const { timeMs = 0, longestTimeMs = 0 } = subject.scanTest ?? {};
  const overhead = (slots: number, flushMs: number): number =>
    slots * flushMs + (1000 * (slots - 1) * subject.shifts) / settings.clockHz;
  const slotOverheadMs = overhead(expected.slots, timeMs);
  return {
    ...whole,
    expectedTimeMs: whole.expectedTimeMs + slotOverheadMs,
    worstCaseTimeMs: whole.worstCaseTimeMs + overhead(worst.slots, longestTimeMs),
    keyCycles: quiet.keyCycles,
    keyCyclesWithUpsets: keyCyclesWithUpsets(settings, subject),
    slotOverheadMs,
  };
}
