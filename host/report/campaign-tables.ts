import { formatCount, plural } from '../quantities.js';
import type { Estimate } from '../statistics.js';
import type { CampaignResult, ResultRow } from './campaign-result.js';
import { csv } from './csv.js';
import { indent, table } from './terminal.js';

type Measure = { [Key in keyof ResultRow]: ResultRow[Key] extends Estimate ? Key : never }[keyof ResultRow];

const percent = (share: number): string => (100 * share).toFixed(1);
const plain = (value: number): string => value.toFixed(2);
const ranged = ({ value, low, high }: Estimate): string => `${percent(value)} (${percent(low)}-${percent(high)})`;

/** Each column's heading, what it means, and how the tables show it. CSV and JSON have every interval. */
const COLUMNS: Record<Measure, readonly [heading: string, meaning: string, show: (estimate: Estimate) => string]> = {
  first: ['first %', "the defect's site is in a first suspect", ranged],
  alone: ['alone %', 'and is the only collapsed fault there', ranged],
  named: ['named %', 'and its kind is given', ({ value }) => percent(value)],
  topNodes: ['top 5 %', 'its fan-out node is among the first five of a listed defect', ({ value }) => percent(value)],
  nets: ['nets', 'nets in a first suspect', ({ value }) => plain(value)],
  listed: ['listed', 'defects listed for a chip', ({ value }) => plain(value)],
  explained: ['expl. %', 'recorded signatures explained', ({ value }) => percent(value)],
  permanent: ['perm. %', 'chips called permanent', ({ value }) => percent(value)],
  confidentRight: ['sure %', 'first suspects given 90% or more that were right', ({ value }) => percent(value)],
  seconds: ['time s', 'for one diagnosis', ({ value }) => plain(value)],
};
const MEASURES = Object.keys(COLUMNS) as Measure[];

export const circuitOf = ({ circuit }: ResultRow): string => circuit ?? 'all';

export const LEGEND = [
  'defects: those that changed a response; silent: those that changed none. Brackets hold 95% intervals.',
  ...MEASURES.map((key) => `${COLUMNS[key][0]}: ${COLUMNS[key][1]}`),
];

export const describeTrials = ({ trials, seed }: CampaignResult): string =>
  `${plural(trials, 'chip')} for each experiment and circuit, seed ${seed}`;

/** A table for each experiment, and then one for each group. */
export function resultTables({
  rows,
  groups,
}: CampaignResult): { name: string; rows: ResultRow[]; cells: string[][] }[] {
  const all = [...rows, ...groups.map((row) => ({ ...row, experiment: `${row.experiment}: together` }))];
  const header = ['circuit', 'method', 'defects', 'silent', ...MEASURES.map((key) => COLUMNS[key][0])];
  const cellsOf = (row: ResultRow): string[] => [
    circuitOf(row),
    row.method,
    formatCount(row.defects),
    formatCount(row.silentDefects),
    ...MEASURES.map((key) => (Number.isNaN(row[key].value) ? '-' : COLUMNS[key][2](row[key]))),
  ];
  return [...new Set(all.map(({ experiment }) => experiment))].map((name) => {
    const own = all.filter(({ experiment }) => experiment === name);
    return { name, rows: own, cells: [header, ...own.map(cellsOf)] };
  });
}

export function describeCampaign(result: CampaignResult): string[] {
  const tables = resultTables(result).flatMap(({ name, cells }) => ['', name, ...indent(table(cells, 'll'))]);
  return [result.title, describeTrials(result), ...tables, '', ...LEGEND];
}

export function campaignCsv({ rows, groups }: CampaignResult): string {
  const counts = ['trials', 'defects', 'silentDefects', 'confidentClaims'] as const;
  const header = [
    'experiment',
    'circuit',
    'method',
    ...counts,
    ...MEASURES.flatMap((key) => [key, `${key}Low`, `${key}High`]),
  ];
  const finite = (value: number): number | undefined =>
    Number.isFinite(value) ? Number(value.toPrecision(6)) : undefined;
  const lines = [...rows, ...groups].map((row) => [
    ...[row.experiment, circuitOf(row), row.method, ...counts.map((key) => row[key])],
    ...MEASURES.flatMap((key) => [row[key].value, row[key].low, row[key].high].map(finite)),
  ]);
  return csv([header, ...lines]);
}
