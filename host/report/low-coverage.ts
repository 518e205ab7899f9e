import { USUAL_AIM, type ModuleLoss } from '../../bist/atpg/coverage-report.js';
import { formatCount, formatPercent, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';
import { formatCoverage } from './coverage.js';
import type { PlanSummary } from './plan-summary.js';

const MODULES_SHOWN = 5;

/** What `plan --json` prints as `lowCoverage`. */
export interface LowCoverage {
  /** The collapsed stuck-at coverage that the plan falls short of. */
  readonly aim: number;
  /** Those with undetected faults, the most first. */
  readonly modules: readonly ModuleLoss[];
  readonly flags: readonly { readonly flag: string; readonly effect: string }[];
}

function flagsThatHelp({ testPoints, seededPatterns }: PlanSummary): LowCoverage['flags'] {
  const percent = testPoints ? Math.min(25, Math.max(1, Math.ceil(200 * testPoints.share))) : 1;
  return [
    {
      flag: `--test-points ${percent}%`,
      effect: 'adds gates that let the same patterns detect more, at a cost in area',
    },
    seededPatterns > 0
      ? { flag: `--max-seeds ${2 * seededPatterns}`, effect: 'stores more seeds, at a cost in ROM and test time' }
      : { flag: '--top-up', effect: 'stores seeds for the missed faults, at a cost in ROM and test time' },
  ];
}

export const lowCoverageOf = (summary: PlanSummary, modules: readonly ModuleLoss[]): LowCoverage => ({
  aim: USUAL_AIM,
  modules,
  flags: flagsThatHelp(summary),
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
