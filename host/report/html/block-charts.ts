import { formatCount } from '../../numbers/format.js';
import type { BlockHistory, BlockSample, BlockTruth, ScheduleExcerpt } from '../casp/life-result.js';
import { chart, CHART_WIDTH } from './chart.js';
import type { HtmlContent } from './markup.js';
import { figure, pageSection } from './page.js';
import { COLOUR } from './style.js';

const HOUR_MS = 3_600_000;

const PHASE_COLOURS = {
  isolating: '#56b4e9',
  testing: '#0072b2',
  diagnosing: '#d55e00',
  resuming: '#009e73',
  'urgent work': '#c3c9d1',
};

async function scheduleFigure(excerpt: ScheduleExcerpt, blocks: readonly string[]): Promise<HtmlContent> {
  const { moment, keyCycle, spans, misses } = excerpt;
  const picture = await chart(`The schedule round the ${moment}`, {
    width: CHART_WIDTH,
    height: 34 * blocks.length,
    encoding: { y: { field: 'block', type: 'nominal', title: null, scale: { domain: [...blocks] } } },
    layer: [
      {
        data: { values: [...spans] },
        mark: { type: 'bar', height: 20 },
        encoding: {
          x: { field: 'fromMs', type: 'quantitative', title: `ms from the ${moment}`, scale: { nice: false } },
          x2: { field: 'untilMs' },
          color: {
            field: 'phase',
            type: 'nominal',
            title: null,
            scale: { domain: Object.keys(PHASE_COLOURS), range: Object.values(PHASE_COLOURS) },
          },
        },
      },
      {
        // A diagnosis is over too soon for its bar to be seen.
        data: { values: spans.filter(({ phase }) => phase === 'diagnosing') },
        mark: { type: 'tick', thickness: 3, size: 28, opacity: 1, color: PHASE_COLOURS.diagnosing },
        encoding: { x: { field: 'fromMs', type: 'quantitative' } },
      },
      {
        data: { values: [...misses] },
        mark: { type: 'text', text: '✕', fontSize: 20, fontWeight: 'bold', color: COLOUR.bad },
        encoding: { x: { field: 'atMs', type: 'quantitative' } },
      },
    ],
  });
  const crosses = misses.length > 0 ? ' A cross marks an interval that ended without a whole round.' : '';
  return figure(picture, `The schedule round the ${moment}, in key cycle ${formatCount(keyCycle)}.${crosses}`);
}

async function slackFigure(samples: readonly BlockSample[], truths: readonly BlockTruth[]): Promise<HtmlContent> {
  const points = samples.flatMap(({ block, drivenMs, slackPs, unrepairedSlackPs }, order) =>
    Object.entries({ 'as it is': slackPs, 'with no repair': unrepairedSlackPs }).flatMap(([course, ps]) =>
      ps === undefined ? [] : { block, course, order, hours: drivenMs / HOUR_MS, slack: ps / 1000 },
    ),
  );
  if (points.length === 0) return undefined;
  const findings = truths.flatMap(({ name, foundAtMs }) =>
    foundAtMs === undefined ? [] : { block: name, hours: foundAtMs / HOUR_MS },
  );
  const x = { field: 'hours', type: 'quantitative', title: 'hours of driving' } as const;
  const color = { field: 'block', type: 'nominal', title: null } as const;
  const picture = await chart('Slack over time', {
    width: CHART_WIDTH,
    height: 260,
    layer: [
      {
        data: { values: points },
        mark: 'line',
        encoding: {
          x,
          color,
          order: { field: 'order' },
          y: { field: 'slack', type: 'quantitative', title: 'slack, ns' },
          strokeDash: { field: 'course', type: 'nominal', title: null },
        },
      },
      { data: { values: findings }, mark: { type: 'rule', strokeDash: [1, 3] }, encoding: { x, color } },
      { data: { values: [{}] }, mark: { type: 'rule', color: COLOUR.bad }, encoding: { y: { datum: 0 } } },
    ],
  });
  const caption =
    "By how much each ageing block's slowest work beats the functional clock. Below the red line the work fails. An upright line marks the block's first failed test.";
  return figure(picture, caption);
}

async function missFigure(samples: readonly BlockSample[]): Promise<HtmlContent> {
  if (samples.every(({ missedIntervals }) => missedIntervals === 0)) return undefined;
  const picture = await chart('Missed intervals by key cycle', {
    width: CHART_WIDTH,
    height: 140,
    data: { values: [...samples] },
    mark: 'bar',
    encoding: {
      x: { field: 'keyCycle', type: 'ordinal', title: 'key cycle', axis: { labelAngle: 0, labelOverlap: true } },
      y: { field: 'missedIntervals', type: 'quantitative', aggregate: 'sum', title: 'missed intervals' },
      color: { field: 'block', type: 'nominal', title: null },
    },
  });
  return figure(picture, 'Test intervals that ended without a whole round, since the key cycle of the bar before.');
}

export async function blockCharts(
  { samples, schedules }: BlockHistory,
  truths: readonly BlockTruth[],
): Promise<HtmlContent> {
  const blocks = truths.map(({ name }) => name);
  return pageSection(
    'Slack and schedule',
    await slackFigure(samples, truths),
    await missFigure(samples),
    await Promise.all(schedules.map((excerpt) => scheduleFigure(excerpt, blocks))),
  );
}
