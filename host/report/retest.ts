import type { RetestEnding } from '../../proto/experiment.js';
import type { RetestSummary } from '../diagnosis/core/result.js';
import { formatCount, formatMilliseconds, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';

const ENDINGS: Record<RetestEnding, string> = {
  complete: 'run to its end',
  'budget-spent': 'stopped by its budget',
  interrupted: 'interrupted',
  'unit-lost': 'cut short when the unit was lost',
};

export const formatSeconds = (seconds: number): string =>
  seconds < 1 ? formatMilliseconds(Math.round(1000 * seconds)) : `${seconds.toFixed(1)} s`;

export const summariseRetest = ({ patterns, wireSeconds, ending }: Omit<RetestSummary, 'steps'>): string =>
  `${plural(patterns, 'pattern')} in ${formatSeconds(wireSeconds)} of wire time, ${ENDINGS[ending]}`;

export const STEP_ALIGNMENT = 'lrrrl';

/** What each step of a retest narrowed, under a header. */
export const stepRows = ({ steps }: RetestSummary): string[][] => [
  ['step', 'patterns', 'wire time', 'tied suspects', 'outcome'],
  ...steps.map(({ purpose, patterns, wireSeconds, suspects, outcome }) => [
    purpose,
    patterns > 0 ? formatCount(patterns) : '',
    patterns > 0 ? formatSeconds(wireSeconds) : '',
    suspects === undefined ? '' : formatCount(suspects),
    outcome,
  ]),
];

export const describeRetest = (retest: RetestSummary): string[] => [
  `Retest: ${summariseRetest(retest)}`,
  ...(retest.steps.length > 0 ? indent(table(stepRows(retest), STEP_ALIGNMENT)) : []),
];
