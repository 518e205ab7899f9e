/** What the figures of many runs are called, and how they are written, in every kind of report. */
import { formatCount, formatMilliseconds, formatPercent } from '../../numbers/format.js';
import type { LatencyFigures, RunsRow, Share } from './runs-result.js';

export interface ShareFigure {
  readonly key: 'detected' | 'located' | 'escapes' | 'rejected' | 'condemned' | 'replaced' | 'overflowed';
  /** What it is a share of. */
  readonly of: string;
  readonly meaning: string;
  readonly format: (share: number) => string;
}

export const percent = (share: number): string => formatPercent(share, 1);

export function ppm(share: number): string {
  const value = 1e6 * share;
  if (value >= 100) return `${formatCount(Math.round(value))} ppm`;
  return `${value > 0 && value < 0.001 ? value.toExponential(1) : Number(value.toPrecision(2))} ppm`;
}

const [DEFECTS, FAULT_FREE] = [
  { of: 'injected defects', format: percent },
  { of: 'fault-free units', format: ppm },
];

export const SHARE_FIGURES: readonly ShareFigure[] = [
  { key: 'detected', ...DEFECTS, meaning: 'that gave a wrong signature or flush' },
  { key: 'located', ...DEFECTS, meaning: 'that a visit has in a top-ranked suspect' },
  { key: 'escapes', of: 'defective units', format: percent, meaning: 'that no visit says to replace' },
  { key: 'rejected', ...FAULT_FREE, meaning: 'in which upsets failed a test' },
  { key: 'condemned', ...FAULT_FREE, meaning: 'whose firmware recorded a failure as permanent' },
  { key: 'replaced', ...FAULT_FREE, meaning: 'that a visit says to replace' },
  { key: 'overflowed', of: 'units', format: percent, meaning: 'whose fail memory overflowed' },
];

export interface LatencyFigure {
  readonly key: 'latencyKeyCycles' | 'latencyMs' | 'latencyDays';
  readonly unit: string;
  readonly format: (value: number) => string;
}

const plain = (value: number): string =>
  value < 1000 ? String(Number(value.toPrecision(3))) : formatCount(Math.round(value));

export const LATENCY_FIGURES: readonly LatencyFigure[] = [
  { key: 'latencyKeyCycles', unit: 'key cycles', format: plain },
  { key: 'latencyMs', unit: 'operating time', format: formatMilliseconds },
  { key: 'latencyDays', unit: 'days', format: plain },
];

type Format = (value: number) => string;

export const formatInterval = ({ count, low, high }: Share, format: Format): string =>
  count === 0 ? `below ${format(high)}` : `${format(low).replace(/%| ppm/, '')} to ${format(high)}`;

export const formatShare = (share: Share, format: Format): string =>
  share.share === null ? '-' : `${format(share.share)} (${formatInterval(share, format)})`;

export const formatMedianInterval = ({ low, high }: LatencyFigures, format: Format): string =>
  low === null || high === null ? 'too few' : `${format(low)} to ${format(high)}`;

export const formatSetValue = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** Empty if nothing is swept. */
export const labelOf = (set: RunsRow['set']): string =>
  Object.entries(set)
    .map(([key, value]) => `${key}=${formatSetValue(value)}`)
    .join(', ');
