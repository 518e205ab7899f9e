import { plural } from '../../numbers/format.js';
import type { Estimate } from '../../numbers/statistics.js';
import type { Row } from '../../tuning/sweep.js';
import type { Tuning } from '../../tuning/tuning.js';
import { SMALLEST_RATE } from '../tuning-tables.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { figure } from './page.js';
import { COLOUR } from './style.js';

/** As many lines as have a colour and a shape of their own. */
const MOST_SERIES = 7;
const MOST_POINTS = 60;

interface Measure {
  readonly title: string;
  readonly scale: 'log' | 'linear';
  readonly format: string;
  readonly value: (row: Row) => number | undefined;
  /** Drawn as an upright bar. */
  readonly interval?: (row: Row) => Pick<Estimate, 'low' | 'high'> | undefined;
  readonly limit?: number;
}

function measuresOf({ limits, test }: Tuning): Measure[] {
  const rate = { scale: 'log', format: '.1~e' } as const;
  const time = { scale: 'linear', format: ',.4~r' } as const;
  return [
    {
      ...rate,
      title: 'False rejects, a test',
      value: (row) => row.falseRejectRate,
      interval: ({ simulated: ran }) => ran && { low: 1 - ran.passProbability.high, high: 1 - ran.passProbability.low },
      limit: limits.maxFalseReject,
    },
    {
      ...rate,
      title: 'False permanents under the signature rule, a test',
      value: (row) => row.falsePermanentRate.signature,
      limit: test.rule === 'signature' ? limits.maxFalsePermanent : undefined,
    },
    {
      ...time,
      title: 'Expected time, ms',
      value: (row) => row.expectedTimeMs,
      interval: (row) => row.simulated?.expectedTimeMs,
      limit: limits.maxExpectedTime,
    },
    { ...time, title: 'Worst-case time, ms', value: (row) => row.worstCaseTimeMs, limit: limits.maxTime },
    {
      title: 'Memory on chip, bytes',
      scale: 'log',
      format: ',d',
      value: (row) => row.totalBytes,
      limit: limits.maxMemory,
    },
    {
      title: 'Defects located with a resolution of one',
      scale: 'linear',
      format: '.0%',
      value: (row) => row.resolution?.alone.value,
      interval: (row) => row.resolution?.alone,
      limit: limits.minResolution,
    },
  ];
}

const seriesOf = (row: Row): string => `W=${row.attempts} ${row.reference}`;

export const isRecommended = ({ recommendation }: Tuning, row: Row): boolean =>
  recommendation?.sessions === row.sessions && seriesOf(recommendation) === seriesOf(row);

function drawMeasure(tuning: Tuning, rows: readonly Row[], measure: Measure): Promise<Markup> {
  const drawable = (value: number): number => (measure.scale === 'log' ? Math.max(value, SMALLEST_RATE) : value);
  const values = rows.map((row) => ({
    sessions: row.sessions,
    series: seriesOf(row),
    chosen: isRecommended(tuning, row),
    value: drawable(measure.value(row) ?? NaN),
    ...intervalOf(measure, row),
  }));
  const scale = { type: measure.scale, zero: measure.scale === 'log' ? undefined : false };
  const axis = { format: measure.format, tickCount: 5 };
  const y = { field: 'value', type: 'quantitative', title: null, scale, axis } as const;
  const x = {
    ...({ field: 'sessions', type: 'quantitative', title: 'sessions' } as const),
    scale: { type: 'log', nice: false, padding: 12 } as const,
    axis: { format: ',d', values: [1, 10, 100, 1e3, 1e4, 1e5, 1e6] },
  };
  // The same in every chart, even where a series has no value.
  const domain = [...new Set(rows.map(seriesOf))];
  const series = { field: 'series', type: 'nominal', title: null, scale: { domain } } as const;
  const color = { ...series, legend: { orient: 'bottom', columns: 2 } } as const;
  return chart(`${measure.title}, by the number of sessions`, {
    title: { text: measure.title, anchor: 'start', fontSize: 13 },
    width: CHART_WIDTH / 2 - 12,
    height: 190,
    data: { values },
    layer: [
      { mark: { type: 'line', strokeWidth: 1.5 }, encoding: { x, y, color } },
      { mark: { type: 'point', opacity: 1, size: 45, strokeWidth: 1.4 }, encoding: { x, y, color, shape: series } },
      { mark: 'rule', encoding: { x, y: { ...y, field: 'low' }, y2: { field: 'high' }, color } },
      {
        transform: [{ filter: 'datum.chosen' }],
        mark: { type: 'point', size: 320, color: COLOUR.ink, opacity: 1 },
        encoding: { x, y },
      },
      {
        data: { values: measure.limit === undefined ? [] : [{ value: drawable(measure.limit) }] },
        mark: { type: 'rule', strokeDash: [6, 4], color: COLOUR.ink },
        encoding: { y },
      },
    ],
  });
}

/** An interval that reaches zero has no place on a logarithmic axis. */
function intervalOf({ interval, scale }: Measure, row: Row): { low: number | null; high: number | null } {
  const bounds = interval?.(row);
  return bounds && (scale === 'linear' || bounds.low > 0)
    ? { low: bounds.low, high: bounds.high }
    : { low: null, high: null };
}

/** The rows that fit in a chart, the recommended one among them. */
function rowsToDraw(tuning: Tuning): Row[] {
  const all = [...new Set([...(tuning.recommendation ? [tuning.recommendation] : []), ...tuning.rows].map(seriesOf))];
  const shown = all.slice(0, MOST_SERIES).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return shown.flatMap((series) => {
    const line = tuning.rows.filter((row) => seriesOf(row) === series);
    const step = Math.ceil(line.length / MOST_POINTS);
    return line.filter((row, index) => index % step === 0 || isRecommended(tuning, row));
  });
}

export async function tuningCharts(tuning: Tuning): Promise<HtmlContent> {
  const rows = rowsToDraw(tuning);
  const measures = measuresOf(tuning).filter(({ value }) => rows.some((row) => (value(row) ?? 0) > SMALLEST_RATE));
  const charts = await Promise.all(measures.map((measure) => drawMeasure(tuning, rows, measure)));
  const left = tuning.rows.length - rows.length;
  return figure(html`<div class="pairs">${charts}</div>`, [
    'W is the number of attempts. A ring marks the recommendation, a dashed line a limit, and an upright bar the interval of a measurement. ',
    `Rates below ${SMALLEST_RATE} are drawn at that value, or not at all if none is above it.`,
    left > 0 && ` The table has ${plural(left, 'more setting')}.`,
  ]);
}
