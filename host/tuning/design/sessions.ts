// The part of a design that needs no simulation: how given hardware and patterns are cut into sessions and checked.
import { onChipMemory } from '../../../bist/plan/memory.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { longestSessionInSlot, slotCycles, type ScanTiming } from '../../../bist/stumps/cost.js';
import {
  checkSettings,
  formatReference,
  windowCapacity,
  type PlanSettings,
  type Reference,
} from '../../../bist/stumps/settings.js';
import { keyCyclesWithUpsets } from '../slot-model.js';
import { subjectOfHardware } from '../subject.js';
import { rowFor, type Row } from '../sweep.js';
import type { Budgets, SearchSpace } from './budgets.js';

const SESSION_LENGTHS = [8, 16, 32, 64, 128];
/** Up to this length, sessions diagnose about equally well, so more golden signature bits are the better use of ROM. */
const SHORT_SESSION = 32;
/** One attempt cannot tell an upset from a defect, so it is tried only when asked for. */
const ATTEMPTS = [2, 3, 4, 6];
const REFERENCES: readonly Reference[] = [
  { scheme: 'full' },
  { scheme: 'shadow', bits: 16 },
  { scheme: 'shadow', bits: 8 },
];
/** Entries of the fail memory and signatures of the window, from the default down. */
const MEMORIES = [
  [50, 256],
  [32, 128],
  [16, 64],
  [8, 32],
  [8, 0],
  [2, 0],
];

export interface SessionChoice {
  readonly settings: PlanSettings;
  readonly row: Row;
  readonly romBytes: number;
  readonly failMemoryBytes: number;
}

/** In the order of preference, which is the better diagnosis. Throws a RangeError if a value of `space` cannot be built. */
function* alternatives(base: PlanSettings, timing: ScanTiming, space: SearchSpace): Generator<PlanSettings> {
  const longest = longestSessionInSlot(base, timing);
  const usualLengths = longest >= SESSION_LENGTHS[0] ? SESSION_LENGTHS : [Math.max(1, longest)];
  const { sessionLengths = usualLengths, attempts: attemptCounts = ATTEMPTS, fixed = {} } = space;
  const references = space.references ?? REFERENCES.filter((one) => one.scheme === 'full' || one.bits < base.misrWidth);
  const isShort = (length: number): boolean => length <= SHORT_SESSION;
  for (const lengths of [sessionLengths.filter(isShort), sessionLengths.filter((length) => !isShort(length))])
    for (const [entries, window] of MEMORIES)
      for (const reference of references)
        for (const length of lengths)
          for (const attempts of attemptCounts) {
            const sessions = {
              sessionLength: Math.min(length, base.patterns),
              windowPatterns: fixed.windowPatterns ?? window,
            };
            const settings = {
              ...base,
              ...sessions,
              windowPatterns: windowCapacity(sessions),
              failMemory: fixed.failMemory ?? entries,
              reference,
              attempts,
            };
            checkSettings(settings);
            yield settings;
          }
}

/** The best setting of this test that keeps the budgets of time, memory and false rejects, if there is one. */
export function chooseSessions(
  test: Pick<Plan, 'settings' | 'stumps'>,
  budgets: Budgets,
  space: SearchSpace,
): SessionChoice | undefined {
  const subject = subjectOfHardware(test, budgets.upsetRate);
  // The firmware does not count flushes against a budget, so the plan's budgets leave room for the most that it may make.
  const { clockHz } = test.settings;
  const flushCycles = Math.round(((subject.scanTest?.longestTimeMs ?? 0) * clockHz) / 1000);
  const [keyOnBudgetMs, keyOffBudgetMs] = [budgets.keyOnMs, budgets.keyOffMs].map(
    (ms) => (1000 * Math.max(0, slotCycles(test.settings, ms) - flushCycles)) / clockHz,
  );
  if (keyOnBudgetMs + keyOffBudgetMs === 0) return undefined;
  const { romBytes: rom = Infinity, failMemoryBytes: failMemory = Infinity, totalBytes: total = Infinity } = budgets;
  const tried = new Set<string>();
  for (const settings of alternatives({ ...test.settings, keyOnBudgetMs, keyOffBudgetMs }, subject, space)) {
    if (settings.sessionLength > longestSessionInSlot(settings, subject)) continue;
    const memory = onChipMemory(settings, subject);
    const used = {
      romBytes: memory.referenceBytes + memory.seedBytes,
      failMemoryBytes: memory.failMemoryBytes + memory.windowBytes,
    };
    if (used.romBytes > rom || used.failMemoryBytes > failMemory || memory.totalBytes > total) continue;
    // The rollback model is the slow part, and its result does not depend on the memory.
    const key = `${settings.sessionLength} ${settings.attempts} ${formatReference(settings.reference)}`;
    if (tried.has(key)) continue;
    tried.add(key);
    if (keyCyclesWithUpsets(settings, subject) > budgets.keyCycles) continue;
    const row = rowFor(settings, subject);
    if (row.falseRejectRate <= budgets.falseRejectRate) return { settings, row, ...used };
  }
  return undefined;
}

/** The greatest whole number up to `most` that `fits`, or 0. Whatever is below one that fits must fit too. */
export function greatestThat(fits: (count: number) => boolean, most: number): number {
  if (fits(most)) return most;
  let [low, high] = [0, most];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}
