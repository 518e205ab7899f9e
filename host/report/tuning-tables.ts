import { formatBytes, formatCount, formatMilliseconds, formatPercent, formatSpan } from '../numbers/format.js';
import type { Estimate } from '../numbers/statistics.js';
import type { Resolution, Row } from '../tuning/sweep.js';
import { csv } from './common/csv.js';

/** Below this, what the model leaves out outweighs what it counts. */
export const SMALLEST_RATE = 1e-15;

/** Keeps two digits of a small rate, and never rounds one up to certainty. */
export function formatRate(rate: number): string {
  if (rate === 0) return '0';
  if (rate < SMALLEST_RATE) return `<${SMALLEST_RATE}`;
  if (rate < 1e-4) return rate.toExponential(1);
  return rate > 0.9999 && rate < 1 ? '>99.99%' : formatPercent(rate, rate < 0.01 ? 3 : 2);
}

const formatShare = ({ value, low, high }: Estimate): string =>
  `${formatPercent(value, 0)} (${Math.floor(100 * low)}-${Math.ceil(100 * high)})`;

/** A heading of two lines, and the cell of a row. */
export type Column<Item = Row> = readonly [string, string, (row: Item) => string | undefined];

const SETTING: Column[] = [
  ['', 'sessions', (row) => formatCount(row.sessions)],
  ['', 'length', (row) => formatCount(row.sessionLength)],
  ['', 'attempts', (row) => String(row.attempts)],
  ['', 'reference', (row) => row.reference],
];

export const DIAGNOSIS: Column<{ readonly resolution?: Resolution }>[] = [
  ['', 'detected', ({ resolution }) => resolution && formatShare(resolution.detected)],
  ['first-hit', 'rate', ({ resolution }) => resolution && formatShare(resolution.located)],
  ['resolution', 'of one', ({ resolution }) => resolution && formatShare(resolution.alone)],
];

const MODEL: Column[] = [
  ['', 'pass', (row) => formatRate(row.passProbability)],
  ['expected', 'time', (row) => formatMilliseconds(row.expectedTimeMs)],
  ['worst', 'time', (row) => formatMilliseconds(row.worstCaseTimeMs)],
  ['key', 'cycles', (row) => formatSpan(row.keyCycles, row.keyCyclesWithUpsets)],
  ['permanent', 'by attempts', (row) => formatRate(row.falsePermanentRate.attempts)],
  ['permanent', 'by signature', (row) => formatRate(row.falsePermanentRate.signature)],
  ['golden', 'signatures', (row) => formatBytes(row.referenceBytes)],
  ['fail', 'memory', (row) => formatBytes(row.failMemoryBytes)],
  ['total', 'memory', (row) => formatBytes(row.totalBytes)],
  ...DIAGNOSIS,
];

function measured(
  pick: 'passProbability' | 'expectedTimeMs',
  format: (value: number) => string,
  name: string,
): Column[] {
  const interval = ({ low, high }: Estimate): string => `${format(low)} to ${format(high)}`;
  return [
    [name, 'model', (row) => format(row[pick])],
    [name, 'firmware', ({ simulated }) => simulated && format(simulated[pick].value)],
    ['', '99% interval', ({ simulated }) => simulated && interval(simulated[pick])],
  ];
}

const SIMULATION: Column[] = [
  ...measured('passProbability', formatRate, 'pass'),
  ...measured('expectedTimeMs', formatMilliseconds, 'time'),
  ['', 'agrees', ({ simulated }) => (simulated?.agrees ? 'yes' : 'NO')],
];

/** Two lines of headings, and a line for each row. A column that no row fills is left out. */
export function tabulate<Item>(columns: readonly Column<Item>[], rows: readonly Item[]): string[][] {
  const filled = columns.filter(([, , cell]) => rows.some((row) => cell(row) !== undefined));
  return [
    filled.map(([upper]) => upper),
    filled.map(([, lower]) => lower),
    ...rows.map((row) => filled.map(([, , cell]) => cell(row) ?? '')),
  ];
}

/** Joins the two lines of headings, for a page that wraps them by itself. */
export const withOneHeading = ([upper, lower, ...lines]: readonly string[][]): string[][] => [
  upper.map((word, column) => `${word} ${lower[column]}`),
  ...lines,
];

export const modelTable = (rows: readonly Row[]): string[][] => tabulate([...SETTING, ...MODEL], rows);

export const simulationTable = (rows: readonly Row[]): string[][] => tabulate([...SETTING, ...SIMULATION], rows);

type Field = [name: string, value: string | number];

function fieldsOf(value: unknown, name: string): Field[] {
  if (value === undefined) return [];
  if (typeof value === 'number') return [[name, value]];
  if (typeof value === 'string' || typeof value === 'boolean') return [[name, String(value)]];
  return Object.entries(value as object).flatMap(([key, part]) => fieldsOf(part, name ? `${name}.${key}` : key));
}

/** The rows in full precision, with a column for each JSON field. */
export function tuningCsv(rows: readonly object[]): string {
  const records = rows.map((row) => new Map(fieldsOf(row, '')));
  const names = [...new Set(records.flatMap((record) => [...record.keys()]))];
  return csv([names, ...records.map((record) => names.map((name) => record.get(name)))]);
}
