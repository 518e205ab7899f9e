import { formatSetValue, labelOf, SHARE_FIGURES } from '../runs/figures.js';
import { VERDICTS, type LatencyFigures, type RunsRow } from '../runs/runs-result.js';
import { chart, CHART_WIDTH } from './chart.js';
import type { Markup } from './markup.js';
import { figure } from './page.js';
import { COLOUR } from './style.js';

const HALF_WIDTH = 430;
/** As many lines as have a colour of their own. */
const MOST_SERIES = 7;
const MOST_BINS = 40;
const HOUR_MS = 3.6e6;
const LEGEND = { direction: 'vertical', titleOrient: 'top', titleLimit: HALF_WIDTH } as const;
const VERDICT_COLOURS = ['#009e73', '#56b4e9', '#e69f00', '#d55e00', '#999999'];

/** A row goes by its values alone, under a title that names their keys. */
const nameOf = ({ set }: RunsRow): string => Object.values(set).map(formatSetValue).join(', ') || 'all runs';
const keysOf = ([{ set }]: readonly RunsRow[]): string => Object.keys(set).join(', ');

export async function verdictChart(rows: readonly RunsRow[]): Promise<Markup> {
  const values = rows.flatMap((row) =>
    VERDICTS.map((verdict, order) => ({ row: nameOf(row), verdict, order, share: row.verdictShares[verdict].share })),
  );
  const picture = await chart('The share of each verdict', {
    width: CHART_WIDTH,
    height: 26 * rows.length,
    data: { values },
    mark: 'bar',
    encoding: {
      y: { field: 'row', type: 'nominal', sort: null, title: null, axis: { labelLimit: 300 } },
      x: { field: 'share', type: 'quantitative', title: null, scale: { domain: [0, 1] }, axis: { format: '%' } },
      color: {
        field: 'verdict',
        type: 'nominal',
        title: null,
        scale: { domain: [...VERDICTS], range: VERDICT_COLOURS },
      },
      order: { field: 'order' },
    },
  });
  const keys = keysOf(rows);
  return figure(picture, `The workshop's verdict at the last visit, as a share of the runs${keys && `, by ${keys}`}.`);
}

/** Bins of one width, which is whole if the values are. */
function evenBins({ histogram, max }: LatencyFigures): { from: number; until: number; count: number }[] {
  const width = Math.ceil((max ?? 1) / MOST_BINS);
  const counts = new Map<number, number>();
  for (const { upTo, count } of histogram) {
    const bin = Math.floor((Math.min(upTo, max ?? upTo) - 1) / width);
    counts.set(bin, (counts.get(bin) ?? 0) + count);
  }
  return Array.from(counts, ([bin, count]) => ({ from: bin * width + 0.5, until: (bin + 1) * width + 0.5, count }));
}

export async function latencyHistogram({ latencyKeyCycles }: RunsRow): Promise<Markup> {
  const bins = evenBins(latencyKeyCycles);
  const picture = await chart('Defects by their detection latency', {
    width: CHART_WIDTH,
    height: 140,
    data: { values: bins },
    mark: { type: 'bar', color: COLOUR.accent },
    encoding: {
      x: {
        field: 'from',
        type: 'quantitative',
        bin: 'binned',
        title: 'latency, key cycles',
        scale: { domain: [0.5, Math.max(10, ...bins.map(({ until }) => until - 0.5)) + 0.5] },
        axis: { format: ',d', tickMinStep: 1, tickCount: 10 },
      },
      x2: { field: 'until' },
      y: { field: 'count', type: 'quantitative', title: 'defects', axis: { format: ',d', tickMinStep: 1 } },
    },
  });
  return figure(picture, 'The detected defects, by the key cycles from their onset to their detection.');
}

async function detectionChart(rows: readonly RunsRow[], key: 'latencyKeyCycles' | 'latencyMs'): Promise<Markup> {
  const [title, unit] = key === 'latencyMs' ? ['operating hours', HOUR_MS] : ['key cycles', 1];
  const end = 1.05 * Math.max(...rows.map((row) => row[key].histogram.at(-1)?.upTo ?? 0));
  const values = rows.flatMap((row) => {
    let seen = 0;
    const steps = [{ upTo: 0, count: 0 }, ...row[key].histogram, { upTo: end, count: 0 }];
    return steps.map(({ upTo, count }) => ({
      row: nameOf(row),
      at: upTo / unit,
      share: (seen += count) / row.detected.of,
    }));
  });
  const isShort = key === 'latencyMs' && end < HOUR_MS / 60;
  const legend = rows.length > 1 ? LEGEND : null;
  const picture = await chart(`Detected defects against ${title}`, {
    width: HALF_WIDTH,
    height: 220,
    data: { values: isShort ? values.map((value) => ({ ...value, at: value.at * HOUR_MS })) : values },
    mark: { type: 'line', interpolate: 'step-after' },
    encoding: {
      x: {
        field: 'at',
        type: 'quantitative',
        title: `${isShort ? 'operating milliseconds' : title} since the onset`,
        scale: { nice: false },
        axis: key === 'latencyMs' ? { tickCount: 6 } : { tickCount: 6, tickMinStep: 1, format: ',d' },
      },
      y: { field: 'share', type: 'quantitative', title: 'detected', scale: { domain: [0, 1] }, axis: { format: '%' } },
      color: { field: 'row', type: 'nominal', sort: null, title: keysOf(rows), legend },
    },
  });
  return figure(
    picture,
    `The share of all injected defects that is detected within so many ${isShort ? 'milliseconds' : title}.`,
  );
}

/** Of the first rows that have a detected defect. */
export async function detectionCharts(rows: readonly RunsRow[]): Promise<Markup[]> {
  const shown = rows.filter(({ detected }) => detected.count > 0).slice(0, MOST_SERIES);
  return shown.length > 0
    ? [await detectionChart(shown, 'latencyKeyCycles'), await detectionChart(shown, 'latencyMs')]
    : [];
}

interface Point {
  readonly value?: number | null;
  readonly low?: number | null;
  readonly high?: number | null;
  /** A second figure, which is drawn beside the first. */
  readonly cross?: number | null;
}

interface Panel {
  readonly title: string;
  readonly caption: string;
  readonly scale: 'linear' | 'log';
  readonly format: string;
  readonly pointOf: (row: RunsRow) => Point;
}

/** A logarithmic axis has no zero, so a count of zero shows there as its upper bound alone. */
const positive = (value: number | null | undefined): number | undefined => value || undefined;

const PANELS: readonly Panel[] = [
  ...SHARE_FIGURES.map(({ key, of, meaning }): Panel => {
    const caption = `The ${of} ${meaning}.`;
    if (key !== 'rejected' && key !== 'condemned' && key !== 'replaced') {
      const pointOf = (row: RunsRow): Point => (row[key].of > 0 ? { ...row[key], value: row[key].share } : {});
      return { title: key, caption, scale: 'linear', format: '.0%', pointOf };
    }
    const pointOf = (row: RunsRow): Point => ({
      ...(row[key].of > 0 && { value: positive(row[key].ppm), low: positive(row[key].lowPpm), high: row[key].highPpm }),
      cross: key === 'replaced' ? undefined : positive(row.model?.[key].ppm),
    });
    const marks = ` A triangle is the upper bound of a count of zero${key === 'replaced' ? '' : ', and a cross is the model'}.`;
    return { title: `${key}, ppm`, caption: caption + marks, scale: 'log', format: '.0e', pointOf };
  }),
  {
    title: 'latency, key cycles',
    caption: 'The median detection latency. A cross is the longest.',
    scale: 'linear',
    format: ',~f',
    pointOf: ({ latencyKeyCycles: { median, low, high, max } }) => ({ value: median, low, high, cross: max }),
  },
];

/** The key with the most values runs along the axis, and the others make the lines. */
async function sweepChart(
  rows: readonly RunsRow[],
  { title, caption, scale, format, pointOf }: Panel,
): Promise<Markup> {
  const variety = (key: string): number => new Set(rows.map(({ set }) => formatSetValue(set[key]))).size;
  const [along, ...others] = Object.keys(rows[0].set).sort((a, b) => variety(b) - variety(a));
  const values = rows.map((row) => {
    const series = labelOf(Object.fromEntries(others.map((key) => [key, row.set[key]])));
    const { value, low, high, cross } = pointOf(row);
    const bound = typeof value === 'number' ? undefined : high;
    return { at: formatSetValue(row.set[along]), series, value, low, high, cross, bound };
  });
  const y = (field: string): { field: string; type: 'quantitative' } => ({ field, type: 'quantitative' });
  const where = (field: string): { transform: { filter: string }[] } => ({
    transform: [{ filter: `isValid(datum.${field})` }],
  });
  // Each layer leaves some rows out, so the order of the series is fixed beforehand.
  const domain = [...new Set(values.map((value) => value.series))];
  const series = { field: 'series', type: 'nominal' as const, scale: { domain } };
  const legend = others.length > 0 ? LEGEND : null;
  const picture = await chart(`${title} against ${along}`, {
    width: HALF_WIDTH,
    height: 190,
    data: { values },
    encoding: {
      x: {
        field: 'at',
        type: 'ordinal',
        title: along,
        scale: { domain: [...new Set(values.map(({ at }) => at))] },
        axis: { labelAngle: variety(along) > 5 ? -40 : 0 },
      },
      y: { type: 'quantitative', title, scale: { type: scale }, axis: { format, tickCount: 5 } },
      xOffset: series,
      color: { ...series, title: null, legend },
    },
    layer: [
      { ...where('low'), mark: 'rule', encoding: { y: y('low'), y2: { field: 'high' } } },
      { ...where('value'), mark: { type: 'circle', size: 60, opacity: 1 }, encoding: { y: y('value') } },
      { ...where('bound'), mark: { type: 'point', shape: 'triangle-down', size: 70 }, encoding: { y: y('bound') } },
      {
        ...where('cross'),
        mark: { type: 'point', shape: 'cross', opacity: 1, size: 170, strokeWidth: 1 },
        encoding: { y: y('cross') },
      },
    ],
  });
  return figure(picture, caption);
}

/** A chart for each figure in which some row has a case, or a model. Upright bars are 95% intervals. */
export async function sweepCharts(rows: readonly RunsRow[]): Promise<Markup[]> {
  const charts: Markup[] = [];
  for (const panel of PANELS)
    if (rows.map(panel.pointOf).some(({ value, cross }) => value || cross)) charts.push(await sweepChart(rows, panel));
  return charts;
}
