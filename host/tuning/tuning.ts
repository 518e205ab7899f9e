import { coverageGapsOf, type CoverageGap } from '../../bist/netlist/coverage-gaps.js';
import { planCommand } from './plan-command.js';
import { namesIn, recommend, type Limits, type UnmetLimit } from './recommend.js';
import type { Subject } from './subject.js';
import { settingsOf, type Row } from './sweep.js';

/** The result of `bisd tune`. `--json` prints it as it is, so its fields are a promise. */
export interface Tuning {
  readonly test: Pick<Subject['settings'], 'patterns' | 'clockHz' | 'misrWidth' | 'failMemory' | 'policy' | 'rule'> & {
    readonly shiftsPerPattern: number;
    readonly upsetRatePerMs: number;
    /** The same, under its earlier name. */
    readonly transientRatePerMs: number;
    readonly plan?: string;
  };
  readonly coverageGaps: readonly CoverageGap[];
  readonly limits: Limits;
  readonly rows: readonly Row[];
  /** Null if no limit was set, or if no row keeps them all. */
  readonly recommendation: (Row & { readonly command: string }) | null;
  readonly unmet: readonly UnmetLimit[];
}

export function conclude(subject: Subject, rows: readonly Row[], limits: Limits, planFile?: string): Tuning {
  const { patterns, clockHz, misrWidth, failMemory, policy, rule } = subject.settings;
  const test = {
    patterns,
    clockHz,
    misrWidth,
    failMemory,
    policy,
    rule,
    shiftsPerPattern: subject.shifts,
    upsetRatePerMs: subject.upsetRate,
    transientRatePerMs: subject.upsetRate,
    plan: planFile,
  };
  const coverageGaps = subject.plan ? coverageGapsOf(subject.plan.circuit) : [];
  const choice = namesIn(limits).length === 0 ? { unmet: [] } : recommend(rows, limits, rule);
  if ('unmet' in choice) return { test, coverageGaps, limits, rows, recommendation: null, unmet: choice.unmet };
  const original =
    subject.plan && planFile !== undefined ? { file: planFile, settings: subject.plan.settings } : undefined;
  const command = planCommand(settingsOf(subject, choice.row), original);
  return { test, coverageGaps, limits, rows, recommendation: { ...choice.row, command }, unmet: [] };
}
