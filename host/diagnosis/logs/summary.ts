// What a log shows at first sight, and what to read next.
import type { Plan } from '../../../bist/plan/plan.js';
import { formatCount, plural } from '../../numbers/format.js';
import { sum } from '../../numbers/statistics.js';
import type { LogSummary } from '../core/result.js';
import type { ImportedLog } from './imported-log.js';

/** A signature over so few patterns can be solved for the patterns that failed. */
const SHORT_INTERVAL = 8;

/** Counts that double from the last right reading on. They find the first failing pattern in few steps, early or late. */
function countsWithin(first: number, end: number): number[] {
  return Array.from({ length: Math.ceil(Math.log2(end - first)) }, (_, step) => first + 2 ** step);
}

export function summariseLog({ log, intervals, failing }: ImportedLog): LogSummary {
  const first = failing.at(0);
  const isLong = first !== undefined && log.by === 'patterns' && first.end - first.first > SHORT_INTERVAL;
  return {
    by: log.by,
    readings: intervals.length,
    failing: failing.length,
    patterns: sum(intervals.map((interval) => interval.end - interval.first)),
    ...(first && { firstWrong: { rightUpTo: first.first, wrongAt: first.end } }),
    ...(isLong && { nextReadings: countsWithin(first.first, first.end) }),
  };
}

export function describeFirstWrong(
  { by, readings, failing, patterns, firstWrong }: LogSummary,
  { settings }: Plan,
): string[] {
  if (!firstWrong) {
    const covered =
      patterns < settings.patterns
        ? `${formatCount(patterns)} of the plan's ${formatCount(settings.patterns)} patterns`
        : `all ${plural(patterns, 'pattern')}`;
    const alias =
      readings === 1
        ? ` A defect that they detect leaves the right signature with a probability of 2^-${settings.misrWidth}.`
        : '';
    return [`The log agrees with the plan over ${covered}.${alias}`];
  }
  const { rightUpTo, wrongAt } = firstWrong;
  const span =
    wrongAt === rightUpTo + 1
      ? `pattern ${formatCount(wrongAt)}`
      : `patterns ${formatCount(rightUpTo + 1)} to ${formatCount(wrongAt)}`;
  const session = by === 'session' ? ` (session ${Math.floor((wrongAt - 1) / settings.sessionLength)})` : '';
  const share =
    readings === 1
      ? ''
      : ` Of its ${formatCount(readings)} readings, ${formatCount(failing)} show${failing === 1 ? 's' : ''} a new error.`;
  return [`The log first disagrees with the plan in ${span}${session}, counted from 1.${share}`];
}

export function describeNextReadings({ nextReadings }: LogSummary): string[] {
  if (!nextReadings) return [];
  return [
    `Next, read the signature after ${nextReadings.join(', ')} patterns. Then read it every ${SHORT_INTERVAL} patterns, from the last right count on.`,
  ];
}
