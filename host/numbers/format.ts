// Numbers and their units, as users read them.

const significant = (value: number): string => String(Number(value.toPrecision(4)));

/** Groups digits without Intl, which takes longer to load than most commands take to run. */
export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const formatSpan = (first: number, last: number): string =>
  first === last ? formatCount(first) : `${formatCount(first)}-${formatCount(last)}`;

export const plural = (count: number, noun: string, many = `${noun}s`): string =>
  `${formatCount(count)} ${count === 1 ? noun : many}`;

export const formatPercent = (fraction: number, decimals = 2): string => `${(100 * fraction).toFixed(decimals)}%`;

function formatScaled(value: number, units: readonly (readonly [string, number])[]): string {
  const [unit, scale] = units.findLast(([, size]) => value >= size) ?? units[0];
  return `${significant(value / scale)} ${unit}`;
}

export const formatMilliseconds = (ms: number): string =>
  ms === 0 ? '0 ms' : formatScaled(ms, Object.entries({ µs: 1e-3, ms: 1, s: 1e3, min: 6e4, h: 3.6e6 }));

export const formatPicoseconds = (ps: number): string => `${significant(ps / 1000)} ns`;

export const formatHertz = (hertz: number): string =>
  formatScaled(hertz, Object.entries({ Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 }));

export const formatBytes = (bytes: number): string =>
  formatScaled(bytes, Object.entries({ B: 1, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 }));
