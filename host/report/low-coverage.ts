import { USUAL_AIM, type CoverageReport, type ModuleLoss } from '../../bist/atpg/coverage-report.js';
import { GREATEST_SHARE } from '../../bist/testability/choices.js';
import { formatCount, formatPercent, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';
import { formatCoverage } from './coverage.js';
import type { PlanSummary } from './plan-summary.js';

const MODULES_SHOWN = 5;

interface Advice {
  readonly flag: string;
  readonly effect: string;
}

/** What `plan --json` prints as `lowCoverage`. */
export interface LowCoverage {
  /** The collapsed stuck-at coverage that the plan falls short of. */
  readonly aim: number;
  /** Those with undetected faults, the most first. */
  readonly modules: readonly ModuleLoss[];
  readonly flags: readonly Advice[];
}

/** Twice the points, unless the plan has about as many as a plan may. */
function morePoints({ testPoints }: PlanSummary): Advice[] {
  const percent = 100 * (testPoints?.share ?? 0);
  const more = Math.min(100 * GREATEST_SHARE, Math.max(1, Math.ceil(2 * percent)));
  const effect = 'adds gates that let the same patterns detect more, at a cost in area';
  return more > Math.ceil(percent) ? [{ flag: `--test-points ${more}%`, effect }] : [];
}

/** No seed helps once test generation has found a place for every test that it could make. */
function moreSeeds({ seededPatterns }: PlanSummary, report?: CoverageReport): Advice[] {
  if (report?.stuckAt.omitted === 0) return [];
  return report && seededPatterns > 0
    ? [{ flag: `--max-seeds ${2 * seededPatterns}`, effect: 'stores more seeds, at a cost in ROM and test time' }]
    : [{ flag: '--top-up', effect: 'stores seeds for the missed faults, at a cost in ROM and test time' }];
}

export const lowCoverageOf = (
  summary: PlanSummary,
  modules: readonly ModuleLoss[],
  report?: CoverageReport,
): LowCoverage => ({
  aim: USUAL_AIM,
  modules,
  flags: [...morePoints(summary), ...moreSeeds(summary, report)],
});

export function describeLowCoverage({ aim, modules, flags }: LowCoverage): string[] {
  const rows = modules
    .slice(0, MODULES_SHOWN)
    .map((loss) => [loss.module || '(top)', formatCount(loss.faults - loss.detected), formatCoverage(loss)]);
  const more =
    modules.length > MODULES_SHOWN
      ? [`and ${plural(modules.length - MODULES_SHOWN, 'more module')}, which --json lists`]
      : [];
  const isFlat = modules.every(({ module }) => module === '');
  return [
    `Coverage is low: automotive parts aim at ${formatPercent(aim, 0)} or more of the stuck-at faults.`,
    ...indent(isFlat ? [] : [...table([['module', 'missed faults', 'coverage'], ...rows]), ...more]),
    ...indent(
      table(
        flags.map(({ flag, effect }) => [flag, effect]),
        'll',
      ),
    ),
  ];
}
