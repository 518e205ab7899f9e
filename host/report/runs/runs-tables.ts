/** The tables of many runs. The first line of each is its header. */
import { formatCount, plural } from '../../numbers/format.js';
import { csv } from '../common/csv.js';
import { listSome } from '../common/findings.js';
import {
  formatInterval,
  formatMedianInterval,
  formatSetValue,
  formatShare,
  LATENCY_FIGURES,
  percent,
  ppm,
  SHARE_FIGURES,
} from './figures.js';
import { VERDICTS, type RunsResult, type RunsRow, type Share, type Trouble, type WorstRun } from './runs-result.js';

const MOST_DEFECTS_NAMED = 3;

/** A figure for which there was nothing to count is left out. */
export function shareTable(row: RunsRow): string[][] {
  const line = (name: string, share: Share, of: string, format: (share: number) => string): string[][] =>
    share.share === null
      ? []
      : [
          [
            name,
            formatCount(share.count),
            `of ${formatCount(share.of)} ${of}`,
            format(share.share),
            formatInterval(share, format),
          ],
        ];
  return [
    ['', 'count', '', 'share', '95% interval'],
    ...VERDICTS.flatMap((verdict) => line(`verdict ${verdict}`, row.verdictShares[verdict], 'units', percent)),
    ...SHARE_FIGURES.flatMap(({ key, of, format }) => line(key, row[key], of, format)),
  ];
}

export function latencyTable(row: RunsRow): string[][] {
  const lines = LATENCY_FIGURES.flatMap(({ key, unit, format }) => {
    const figures = row[key];
    if (!figures?.histogram.length) return [];
    const [median, p95, max] = [figures.median, figures.p95, figures.max].map((value) => format(value ?? NaN));
    return [[unit, median, formatMedianInterval(figures, format), p95, max]];
  });
  return lines.length > 0
    ? [['detection latency', 'median', '95% interval', '95th percentile', 'longest'], ...lines]
    : [];
}

export function modelTable(row: RunsRow): string[][] {
  const { model } = row;
  if (!model) return [];
  const lines = (['rejected', 'condemned'] as const).map((key) => {
    const { share, agrees } = model[key];
    const simulated = row[key].count > 0 ? 'within the simulated interval' : 'below the simulated bound';
    return [
      key,
      ppm(share),
      agrees === undefined ? 'not simulated' : agrees ? simulated : 'OUTSIDE the simulated interval',
    ];
  });
  return [['model of a fault-free life', 'chance', ''], ...lines];
}

const TROUBLE_WORDS: Record<Trouble, (run: WorstRun) => string> = {
  unexpected: () => 'failed an expectation',
  condemned: () => 'condemned though fault-free',
  replaced: () => 'replaced though fault-free',
  escaped: ({ verdict }) => `escaped with the verdict ${verdict}`,
  'not-located': () => 'detected but not located',
  latency: ({ latencyKeyCycles = 1 }) => `detected after ${plural(latencyKeyCycles, 'key cycle')}`,
};

export const describeWorst = (worst: WorstRun): string =>
  TROUBLE_WORDS[worst.trouble](worst) +
  (worst.defects.length > 0 ? `: ${listSome(worst.defects, MOST_DEFECTS_NAMED)}` : '');

/** A line for each row, with the figures in which some row has a case. */
export function sweepTable({ rows }: RunsResult): string[][] {
  const keys = Object.keys(rows[0].set);
  const shown = SHARE_FIGURES.filter(({ key }) =>
    rows.some((row) => row[key].count > 0 || (key === 'condemned' && row[key].of > 0)),
  );
  const columns = [
    ...keys.map((key) => [key, ...rows.map(({ set }) => formatSetValue(set[key]))]),
    ['runs', ...rows.map(({ runs }) => formatCount(runs))],
    ...shown.map(({ key, format }) => [key, ...rows.map((row) => formatShare(row[key], format))]),
    ['condemned, model', ...rows.map(({ model }) => (model ? ppm(model.condemned.share) : '-'))],
    ['median latency', ...rows.map(({ latencyKeyCycles }) => String(latencyKeyCycles.median ?? '-'))],
    ['longest', ...rows.map(({ latencyKeyCycles }) => String(latencyKeyCycles.max ?? '-'))],
  ].filter(([, ...cells], index) => index < keys.length || cells.some((cell) => cell !== '-'));
  return columns[0].map((_, line) => columns.map((cells) => cells[line]));
}

export function legendOf({ rows }: RunsResult): string[] {
  const counted = SHARE_FIGURES.filter(({ key }) => rows.some((row) => row[key].of > 0));
  return [
    ...counted.map(({ key, of, meaning }) => `${key}: ${of} ${meaning}.`),
    ...(rows.some(({ detected }) => detected.count > 0)
      ? ['latency: from the start of the key cycle in which a detected defect set in. That key cycle counts as 1.']
      : []),
  ];
}

export function runsCsv({ rows }: RunsResult): string {
  type Cell = string | number | undefined;
  const rounded = (value: number | null | undefined): Cell =>
    typeof value === 'number' ? Number(value.toPrecision(6)) : undefined;
  const ofShare = (name: string, { count, of, share, low, high }: Share): [string, Cell][] => [
    [`${name}Count`, count],
    [`${name}Of`, of],
    [name, rounded(share)],
    [`${name}Low`, rounded(low)],
    [`${name}High`, rounded(high)],
  ];
  const lines = rows.map((row): [string, Cell][] => [
    ...Object.entries(row.set).map(([key, value]): [string, Cell] => [
      key,
      typeof value === 'number' ? value : formatSetValue(value),
    ]),
    ['runs', row.runs],
    ['keyCycles', row.keyCycles],
    ...VERDICTS.flatMap((verdict) => ofShare(verdict, row.verdictShares[verdict])),
    ...SHARE_FIGURES.flatMap(({ key }) => ofShare(key, row[key])),
    ['rejectedModel', rounded(row.model?.rejected.share)],
    ['condemnedModel', rounded(row.model?.condemned.share)],
    ...LATENCY_FIGURES.flatMap(({ key }) =>
      (['median', 'low', 'high', 'p95', 'max'] as const).map((figure): [string, Cell] => [
        key + figure[0].toUpperCase() + figure.slice(1),
        rounded(row[key]?.[figure]),
      ]),
    ),
    ['failedExpectations', row.checks.filter(({ met }) => !met).length],
  ]);
  return csv([lines[0].map(([name]) => name), ...lines.map((line) => line.map(([, cell]) => cell))]);
}
