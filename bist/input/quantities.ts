/** Numbers with units, as users type them. Each parser throws a RangeError that says what it expected. */

const NUMBER = String.raw`(\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const MILLISECONDS = new Map(
  Object.entries({ ps: 1e-9, ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1e3, min: 6e4, h: 3.6e6, d: 8.64e7 }),
);
const HERTZ = new Map(Object.entries({ hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 }));
const BYTES = new Map(Object.entries({ '': 1, b: 1, kb: 1e3, kib: 2 ** 10, mb: 1e6, mib: 2 ** 20 }));
const PER_MILLISECOND = new Map([...MILLISECONDS].map(([unit, scale]) => [`/${unit}`, 1 / scale]));
const MILLIVOLTS = new Map(Object.entries({ mv: 1, v: 1e3 }));
const FRACTION = new Map(Object.entries({ '': 1, '%': 0.01 }));

function parseQuantity(text: string, units: ReadonlyMap<string, number>, expected: string): number {
  const match = new RegExp(String.raw`^(?<number>${NUMBER})\s*(?<unit>.*)$`).exec(text.trim().toLowerCase());
  const number = Number(match?.groups?.number);
  const unit = match?.groups?.unit.replace(/\s/g, '') ?? '';
  const value = number === 0 && unit === '' ? 0 : number * (units.get(unit) ?? NaN);
  if (!Number.isFinite(value)) throw new RangeError(`expected ${expected}`);
  return value;
}

export const parseHertz = (text: string): number =>
  parseQuantity(text, HERTZ, 'a frequency with its unit, such as 20MHz');

export const parseMilliseconds = (text: string): number =>
  parseQuantity(text, MILLISECONDS, 'a time with its unit, such as 5ms, 2s or 30min');

export const parsePicoseconds = (text: string): number =>
  Math.round(1e9 * parseQuantity(text, MILLISECONDS, 'a delay with its unit, such as 800ps or 2ns'));

/** A time, `unlimited` or `none`. */
export function parseBudget(text: string): number {
  const word = text.trim().toLowerCase();
  if (word === 'unlimited' || word === 'none') return word === 'none' ? 0 : Infinity;
  return parseQuantity(text, MILLISECONDS, 'a time with its unit, such as 5ms, or "unlimited", or "none"');
}

/** Events a millisecond. */
export const parseRate = (text: string): number =>
  parseQuantity(text, PER_MILLISECOND, 'a rate with its unit, such as 0.01/ms or 2/h');

export const parseMillivolts = (text: string): number =>
  parseQuantity(text, MILLIVOLTS, 'a voltage with its unit, such as 13.8V');

export const parseBytes = (text: string): number => parseQuantity(text, BYTES, 'a size, such as 512B or 4KiB');

export function parseProbability(text: string): number {
  const expected = 'a probability from 0 to 1, or a percentage';
  const value = parseQuantity(text, FRACTION, expected);
  if (value > 1) throw new RangeError(`expected ${expected}`);
  return value;
}

/** Accepts `10000`, `10_000` and `1e4`. */
export function parseWholeNumber(text: string, least: number, most: number): number {
  const digits = text.trim().replaceAll('_', '');
  const value = /^\d+(e\d+)?$/i.test(digits) ? Number(digits) : NaN;
  if (!(value >= least && value <= most)) throw new RangeError(`expected a whole number from ${least} to ${most}`);
  return value;
}
