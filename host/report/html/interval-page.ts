import type { IntervalTuning } from '../../tuning/interval-model.js';
import { describeRecommendations, INTERVAL_LEGEND, intervalTable } from '../casp/interval-text.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html } from './markup.js';
import { banner, figure, htmlTable, page, pageSection } from './page.js';

export async function intervalPage(tuning: IntervalTuning): Promise<string> {
  const [limits, ...advice] = describeRecommendations(tuning);
  const isMet = tuning.recommendations.every(({ intervalMs }) => intervalMs !== null);
  const points = tuning.rows
    .filter(({ firmware }) => firmware.availability < 1)
    .map(({ block, intervalMs, firmware }) => ({
      block,
      intervalMs,
      latency: firmware.meanLatencyMs,
      isolated: 1 - firmware.availability,
      shape: firmware.missedShare > 0 ? 'cross' : 'circle',
    }));
  const picture = await chart('Time out of service against latency', {
    width: CHART_WIDTH,
    height: 300,
    data: { values: points },
    encoding: {
      x: { field: 'latency', type: 'quantitative', title: 'mean latency, ms', scale: { type: 'log' } },
      y: {
        field: 'isolated',
        type: 'quantitative',
        title: 'out of service',
        scale: { type: 'log' },
        axis: { format: '~%' },
      },
      color: { field: 'block', type: 'nominal', title: null },
    },
    layer: [
      { mark: 'line', encoding: { order: { field: 'intervalMs' } } },
      {
        mark: { type: 'point', filled: true, opacity: 1, size: 80 },
        encoding: { shape: { field: 'shape', type: 'nominal', scale: null } },
      },
    ],
  });
  return page('Tuning of the test intervals', [
    banner(isMet ? 'good' : 'bad', limits, `${advice.join('; ')}.`),
    pageSection('Trade-off', figure(picture, 'A point for each interval. At a cross, some intervals were missed.')),
    pageSection('Intervals', htmlTable(intervalTable(tuning.rows)), html`<small>${INTERVAL_LEGEND.join(' ')}</small>`),
  ]);
}
