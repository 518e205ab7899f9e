import { scanTestTime } from '../../bist/plan/hardware-cost.js';
import { chipShapeOf, type ChipShape } from '../../bist/plan/memory.js';
import type { Plan } from '../../bist/plan/plan.js';
import { longestSessionInSlot } from '../../bist/stumps/cost.js';
import { checkOwnDesign } from '../../bist/stumps/lbist.js';
import {
  DEFAULT_SETTINGS,
  MAX_SESSIONS,
  sessionCount,
  withChoices,
  type PlanSettings,
  type Reference,
} from '../../bist/stumps/settings.js';
import { LFSR_WIDTHS } from '../../bist/stumps/stumps.js';
import type { UpsetExposure } from './session-model.js';

/** The test to be tuned. */
export interface Subject extends UpsetExposure, ChipShape {
  readonly settings: PlanSettings;
  /** Absent if the test is known only by its numbers. */
  readonly plan?: Plan;
  /** What each slot spends on flushes. A test that is only numbers has none, as in the published model. */
  readonly scanTest?: ReturnType<typeof scanTestTime>;
}

export type SettingOverrides = Partial<
  Pick<
    PlanSettings,
    | 'patterns'
    | 'clockHz'
    | 'misrWidth'
    | 'failMemory'
    | 'windowPatterns'
    | 'policy'
    | 'rule'
    | 'keyOnBudgetMs'
    | 'keyOffBudgetMs'
  >
>;

export interface Axes {
  readonly sessions: readonly number[];
  readonly attempts: readonly number[];
  readonly references: readonly Reference[];
}

/** Unless told otherwise, such a test stops at its first failed session, as that of the published model does. */
export function subjectOfNumbers(overrides: SettingOverrides, conditions: UpsetExposure): Subject {
  const settings = withChoices({ ...DEFAULT_SETTINGS, chains: 1, policy: 'stop' }, overrides);
  return { ...conditions, settings, prpgWidth: LFSR_WIDTHS[0], seedBits: LFSR_WIDTHS[0] };
}

export function subjectOfHardware(test: Pick<Plan, 'settings' | 'stumps' | 'casp'>, upsetRate: number): Subject {
  return { settings: test.settings, ...chipShapeOf(test), scanTest: scanTestTime(test), upsetRate };
}

export function subjectOfPlan(plan: Plan, overrides: SettingOverrides, upsetRate: number): Subject {
  checkOwnDesign(plan.stumps, 'tuning');
  return { plan, ...subjectOfHardware({ ...plan, settings: withChoices(plan.settings, overrides) }, upsetRate) };
}

/** Longer sessions are slow to diagnose and seldom wanted, so a plan's sweep takes them only when asked. */
const LONGEST_PLANNED_SESSION = 128;

/** Up to one session a pattern, in steps of 1-2-5 or of powers of two: whichever divides the test more often. */
function usualSessions(subject: Subject): number[] {
  const { settings, plan } = subject;
  const { patterns } = settings;
  const most = Math.min(patterns, MAX_SESSIONS);
  const decimal = oneTwoFiveSeries(19);
  const binary = Array.from({ length: 21 }, (_, step) => 2 ** step);
  const divisors = (series: number[]): number => series.filter((count) => patterns % count === 0).length;
  const series = (divisors(decimal) > divisors(binary) ? decimal : binary).filter((count) => count < most);
  const fewestOfThatLength = (count: number): number => Math.ceil(patterns / Math.ceil(patterns / count));
  const longest = Math.max(1, longestSessionInSlot(subject.settings, subject));
  const fewest = patterns / Math.min(plan ? LONGEST_PLANNED_SESSION : patterns, longest);
  const counts = [...series.filter((count) => count >= fewest), most].map(fewestOfThatLength);
  return [...counts, ...(plan && settings.sessionLength <= longest ? [sessionCount(settings)] : [])].sort(
    (a, b) => a - b,
  );
}

/** Fills in the axes that were not given. A `search` for a recommendation tries the usual alternatives as well. */
export function axesFor(subject: Subject, given: Partial<Axes>, search: boolean): Axes {
  const { attempts, reference } = subject.settings;
  const alternatives: Reference[] = [{ scheme: 'full' }, { scheme: 'shadow', bits: 8 }];
  return {
    sessions: given.sessions ?? usualSessions(subject),
    attempts: given.attempts ?? (search ? [1, 2, 3, attempts] : [attempts]),
    references: given.references ?? (search ? [...alternatives, reference] : [reference]),
  };
}

/** 1, 2, 5, 10, 20, 50 and so on. */
export const oneTwoFiveSeries = (length: number): number[] =>
  Array.from({ length }, (_, step) => [1, 2, 5][step % 3] * 10 ** Math.floor(step / 3));
