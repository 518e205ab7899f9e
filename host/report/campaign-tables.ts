import { formatCount } from '../numbers/format.js';
import type { CampaignResult, Column, Figure, ResultRow } from './campaign-result.js';
import { csv } from './common/csv.js';
import { indent, table } from './common/terminal.js';

export const circuitLabel = ({ circuit }: ResultRow): string => circuit ?? 'all';

const headingOf = ({ heading, unit }: Column): string => (unit === 'share' ? `${heading} %` : heading);

/** Tables give the intervals of the headlines. CSV and JSON have them all. */
function formatFigure(figure: Figure, { unit, headline }: Column): string {
  if (typeof figure === 'number') return formatCount(figure);
  if (Number.isNaN(figure.value)) return '-';
  const [value, low, high] = [figure.value, figure.low, figure.high].map((number) =>
    unit === 'share' ? (100 * number).toFixed(1) : number.toFixed(2),
  );
  return headline !== undefined && Number.isFinite(figure.high) ? `${value} (${low}-${high})` : value;
}

export const legendOf = ({ columns, seed }: CampaignResult): string[] => [
  `Seed ${seed}. Brackets hold 95% intervals.`,
  ...Object.values(columns).map((column) => `${headingOf(column)}: ${column.meaning}`),
];

/** A table for each experiment, and then one for each group. A column in which nothing was measured is left out. */
export function resultTables({
  columns,
  rows,
  groups,
}: CampaignResult): { name: string; rows: ResultRow[]; cells: string[][] }[] {
  const all = [...rows, ...groups.map((row) => ({ ...row, experiment: `${row.experiment}: together` }))];
  return [...new Set(all.map(({ experiment }) => experiment))].map((name) => {
    const own = all.filter(({ experiment }) => experiment === name);
    const measured = Object.entries(columns)
      .map(([key, column]) => [headingOf(column), ...own.map(({ figures }) => formatFigure(figures[key], column))])
      .filter(([, ...figures]) => figures.some((figure) => figure !== '-'));
    const labels = [
      ['circuit', 'method', 'trials'],
      ...own.map((row) => [circuitLabel(row), row.method, formatCount(row.trials)]),
    ];
    return { name, rows: own, cells: labels.map((label, line) => [...label, ...measured.map((cells) => cells[line])]) };
  });
}

export function describeCampaign(result: CampaignResult): string[] {
  const tables = resultTables(result).flatMap(({ name, cells }) => ['', name, ...indent(table(cells, 'll'))]);
  return [result.title, ...tables, '', ...legendOf(result)];
}

export function campaignCsv({ columns, rows, groups }: CampaignResult): string {
  const keys = Object.keys(columns);
  const header = keys.flatMap((key) => (columns[key].unit === 'count' ? key : [key, `${key}Low`, `${key}High`]));
  const finite = (value: number): number | undefined =>
    Number.isFinite(value) ? Number(value.toPrecision(6)) : undefined;
  const cellsOf = (figure: Figure): (number | undefined)[] =>
    typeof figure === 'number' ? [figure] : [figure.value, figure.low, figure.high].map(finite);
  const lines = [...rows, ...groups].map((row) => [
    ...[row.experiment, circuitLabel(row), row.method, row.trials],
    ...keys.flatMap((key) => cellsOf(row.figures[key])),
  ]);
  return csv([['experiment', 'circuit', 'method', 'trials', ...header], ...lines]);
}
