import { formatMilliseconds, formatPercent } from '../../numbers/format.js';
import type { IntervalRow, IntervalTuning } from '../../tuning/interval-model.js';
import { csv } from '../common/csv.js';
import { indent, table } from '../common/terminal.js';
import { formatAvailability } from './block-summary.js';

export function describeRecommendations({ recommendations, minAvailability, maxLatencyMs }: IntervalTuning): string[] {
  const latency = maxLatencyMs === undefined ? '' : `, and find ageing within ${formatMilliseconds(maxLatencyMs)}`;
  return [
    `To stay ${formatPercent(minAvailability)} available and miss no interval${latency}:`,
    ...recommendations.map(({ block, intervalMs }) =>
      intervalMs === null
        ? `no interval in this sweep will do for ${block}`
        : `test ${block} every ${formatMilliseconds(intervalMs)}`,
    ),
  ];
}

export const intervalTable = (rows: readonly IntervalRow[]): string[][] => [
  ['block', 'interval', 'round', 'available', '(ideal)', 'missed', 'mean latency', '(ideal)', 'worst latency'],
  ...rows.map(({ block, intervalMs, roundMs, ideal, firmware }) => [
    block,
    ...[intervalMs, roundMs].map(formatMilliseconds),
    ...[firmware.availability, ideal.availability].map(formatAvailability),
    formatPercent(firmware.missedShare, 1),
    ...[firmware.meanLatencyMs, ideal.meanLatencyMs, firmware.worstLatencyMs].map(formatMilliseconds),
  ]),
];

export const INTERVAL_LEGEND = [
  'The figures come from the firmware, with all blocks at the same interval. The ideal ones let nothing hold a round up.',
  'Latency runs from when a gate would first fail a test to the end of the round that finds it.',
];

export function describeIntervals(tuning: IntervalTuning): string[] {
  const [limits, ...advice] = describeRecommendations(tuning);
  return [limits, ...indent(advice), '', ...table(intervalTable(tuning.rows)), '', ...INTERVAL_LEGEND];
}

export const intervalCsv = (rows: readonly IntervalRow[]): string =>
  csv([
    [
      ...['block', 'intervalMs', 'roundMs', 'idealAvailability', 'idealMeanLatencyMs'],
      ...['availability', 'missedShare', 'meanLatencyMs', 'worstLatencyMs'],
    ],
    ...rows.map(({ block, intervalMs, roundMs, ideal, firmware }) => [
      ...[block, intervalMs, roundMs, ideal.availability, ideal.meanLatencyMs],
      ...[firmware.availability, firmware.missedShare, firmware.meanLatencyMs, firmware.worstLatencyMs],
    ]),
  ]);
