import type { CoverageReport, FaultAccount, ModelReport } from '../../bist/atpg/coverage-report.js';
import type { Coverage } from '../../bist/faults/coverage.js';
import { formatCount, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';
import { formatCoverage } from './coverage.js';

/** The terminal lists this many modules: those with the most faults that a better test might yet detect. */
const MODULES_SHOWN = 20;
const BAR_WIDTH = 40;

/** The share of the faults not proved untestable that are detected. */
export const formatTestCoverage = ({ faults, untestable, detected }: FaultAccount): string =>
  formatCoverage({ faults: faults - untestable, detected });

export const missedFaults = ({ aborted, omitted }: FaultAccount): number => aborted + omitted;

/** The models that a report accounts for, under the names that users see. */
export const modelsOf = ({ stuckAt, transition }: CoverageReport): [string, ModelReport][] =>
  Object.entries({ 'stuck-at': stuckAt, ...(transition && { transition }) });

/** A header, the total, and the first `most` modules, worst first. A design of one module has only the total. */
export function accountRows(model: ModelReport, most = Infinity): string[][] {
  const row = (name: string, account: FaultAccount): string[] => [
    name,
    ...[account.faults, account.detected, account.untestable, account.aborted, account.omitted].map(formatCount),
    formatCoverage(account),
    formatTestCoverage(account),
  ];
  const modules = model.modules.length > 1 ? model.modules : [];
  const worst = modules.toSorted((a, b) => missedFaults(b) - missedFaults(a) || b.untestable - a.untestable);
  return [
    ['module', 'faults', 'detected', 'untestable', 'aborted', 'omitted', 'coverage', 'of testable'],
    row('(all)', model),
    ...worst.slice(0, most).map((account) => row(account.module || '(top)', account)),
  ];
}

/** What to do about the faults that are neither detected nor untestable. */
export function adviceOn(report: CoverageReport): string[] {
  const sum = (column: keyof FaultAccount): number =>
    modelsOf(report).reduce((faults, [, model]) => faults + model[column], 0);
  const advice = {
    aborted: 'aborted: neither a test nor a proof was found. A higher --conflict-limit searches longer.',
    omitted: 'omitted: a test exists, but no seed holds it. Use --top-up, more --max-seeds or a larger --lfsr-width.',
  };
  return (['aborted', 'omitted'] as const)
    .filter((column) => sum(column) > 0)
    .map((column) => `${plural(sum(column), 'fault')} ${advice[column]}`);
}

function describeModel(name: string, model: ModelReport): string[] {
  const hidden = model.modules.length - MODULES_SHOWN;
  const more = hidden > 0 ? [`and ${plural(hidden, 'more module')}, which --json and --html list`] : [];
  return ['', `Collapsed ${name} faults`, ...indent([...table(accountRows(model, MODULES_SHOWN)), ...more])];
}

function describeCurve({ curve, randomPatterns }: CoverageReport, { stuckAt, transition }: Coverage): string[] {
  const lastRandom = curve.findIndex(({ patterns }) => patterns === randomPatterns);
  const shown = curve.filter((_, index) => (index - lastRandom) % 2 === 0 || index === curve.length - 1);
  const rows = shown.map((point) => [
    formatCount(point.patterns),
    point.patterns > randomPatterns ? 'seeded' : 'random',
    formatCoverage({ faults: transition.collapsed.faults, detected: point.transition }),
    formatCoverage({ faults: stuckAt.collapsed.faults, detected: point.stuckAt }),
    '#'.repeat(Math.floor((BAR_WIDTH * point.stuckAt) / stuckAt.collapsed.faults)).padEnd(BAR_WIDTH, '.'),
  ]);
  return ['', 'Coverage curve', ...indent(table([['patterns', '', 'transition', 'stuck-at'], ...rows], 'rlrrl'))];
}

export function describeCoverageReport(report: CoverageReport, coverage: Coverage): string[] {
  return [
    ...modelsOf(report).flatMap(([name, model]) => describeModel(name, model)),
    ...indent(adviceOn(report)),
    ...describeCurve(report, coverage),
    '',
  ];
}
