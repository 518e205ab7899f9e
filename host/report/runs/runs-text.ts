import { formatCount, plural } from '../../numbers/format.js';
import { sum } from '../../numbers/statistics.js';
import { describeGaps } from '../common/coverage-gaps.js';
import { indent, oneLine, table } from '../common/terminal.js';
import { labelOf } from './figures.js';
import type { RunsResult, RunsRow } from './runs-result.js';
import { describeWorst, latencyTable, legendOf, modelTable, shareTable, sweepTable } from './runs-tables.js';

export function describeRow({ runs, keyCycles, years, circuit, seed }: RunsRow): string {
  const span = years === undefined ? '' : ` in ${Number(years.toPrecision(3))} ${years === 1 ? 'year' : 'years'}`;
  return `${plural(runs, 'run')} of ${plural(keyCycles, 'key cycle')}${span}, on ${circuit}, from seed ${seed}`;
}

export const describeInterruption = ({ rows, runs }: RunsResult): string =>
  `Only ${formatCount(sum(rows.map((row) => row.runs)))} of ${plural(runs * rows.length, 'run')} finished, and the figures count those.`;

export function describeRateChecks({ rows }: RunsResult): string[] {
  const checks = rows.flatMap(({ set, checks }) => checks.map((check) => ({ label: labelOf(set), ...check })));
  const missed = checks.filter(({ met }) => !met);
  if (checks.length === 0) return ['The scenario has no expectations.'];
  if (missed.length === 0) return [`${plural(checks.length, 'expectation')} met.`];
  const lines = missed.map(
    ({ label, key, expected, actual }) =>
      `${label && `with ${label}: `}expected ${key} to be ${expected}, but it is ${actual}`,
  );
  return [`FAILED ${missed.length} of ${plural(checks.length, 'expectation')}:`, ...indent(lines)];
}

export const gapsOf = ({ rows }: RunsResult): string[] => [
  ...new Set(rows.flatMap((row) => describeGaps(row.coverageGaps))),
];

function paragraphsOf(row: RunsRow): string[][] {
  const label = labelOf(row.set);
  const worst = row.worst.flatMap((run) => [oneLine(describeWorst(run)), `  ${run.command}`]);
  return [
    [`${label && `With ${label}: `}${describeRow(row)}`, ...indent(table(shareTable(row), 'lrlrl'))],
    indent(table(latencyTable(row), 'lrlrr')),
    indent(table(modelTable(row), 'lrl')),
    indent([...(worst.length > 0 ? ['Worst runs', ...indent(worst)] : []), `To replay run N: ${row.replay}`]),
  ];
}

export function describeRuns(result: RunsResult): string[] {
  const { title, description, rows, interrupted } = result;
  const sweepAlignment = 'l'.repeat(Object.keys(rows[0].set).length);
  const paragraphs = [
    [title.replaceAll('\n', ' '), ...indent(description.split('\n').filter(Boolean))],
    ...rows.filter(({ runs }) => runs > 0).flatMap(paragraphsOf),
    rows.length > 1 ? ['Sweep, with latency in key cycles', ...indent(table(sweepTable(result), sweepAlignment))] : [],
    [...legendOf(result), ...gapsOf(result)],
    interrupted ? [`INTERRUPTED. ${describeInterruption(result)}`] : [],
    describeRateChecks(result),
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).slice(1);
}
