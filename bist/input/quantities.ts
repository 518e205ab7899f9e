// Numbers with units, as people type them. Each parser throws a RangeError that says what it expected.
import { findKeyword } from './kinds.js';
import { AmbiguityError, MULTIPLIERS, readNumeral, realValue } from './numbers.js';

/** The size of each unit, by its spelling in lower case. */
type Units = ReadonlyMap<string, number>;

/** Each key lists the spellings of one unit. */
const unitsOf = (sizes: Record<string, number>): Units =>
  new Map(Object.entries(sizes).flatMap(([names, size]) => names.split('|').map((name) => [name, size] as const)));

const MILLISECONDS = unitsOf({
  ps: 1e-9,
  ns: 1e-6,
  'us|µs|μs|usec': 1e-3,
  'ms|msec': 1,
  's|sec|secs|second|seconds': 1e3,
  'min|mins|minute|minutes': 6e4,
  'h|hr|hrs|hour|hours': 3.6e6,
  'd|day|days': 8.64e7,
});
/** Failures in time: one in a billion hours. */
const FIT = 1e-9 / 3.6e6;
const PER_MILLISECOND: Units = new Map([
  ...[...MILLISECONDS].flatMap(([unit, size]) =>
    ['/', 'per', 'k/'].map((per) => [per + unit, (per === 'k/' ? 1e3 : 1) / size] as const),
  ),
  ...unitsOf({ 'fit|fits': FIT, kfit: 1e3 * FIT }),
]);
const YEARS = unitsOf({ 'y|yr|yrs|year|years': 1 });
const HERTZ = unitsOf({ hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 });
const BYTES: Units = new Map([
  ...unitsOf({ '|b|byte|bytes': 1 }),
  ...MULTIPLIERS,
  ...[...MULTIPLIERS].map(([prefix, size]) => [`${prefix}b`, size] as const),
]);
const MILLIVOLTS = unitsOf({ mv: 1, v: 1e3 });
const FRACTION = unitsOf({ '': 1, '%': 0.01, ppm: 1e-6 });

/** `fits` tells which values there can be, and so may settle what a comma means. Zero needs no unit. */
function parseQuantity(text: string, units: Units, expected: string, fits = (value: number) => value >= 0): number {
  const numeral = readNumeral(text);
  const size = units.get(numeral.unit) ?? NaN;
  const isBareZero = numeral.unit === '' && numeral.readings[0] === 0;
  const value = isBareZero ? 0 : size * realValue(text, numeral, (reading) => fits(reading * size));
  if (!Number.isFinite(value) || !fits(value)) throw new RangeError(`expected ${expected}`);
  return value;
}

function parseTime(text: string, expected: string): number {
  const { readings, unit } = readNumeral(text);
  if (unit === 'm' && readings.length > 0) throw new AmbiguityError(text, `${readings[0]}min`, `${readings[0]}ms`);
  return parseQuantity(text, MILLISECONDS, expected);
}

export const parseHertz = (text: string): number =>
  parseQuantity(text, HERTZ, 'a frequency with its unit, such as 20MHz');

export const parseMilliseconds = (text: string): number =>
  parseTime(text, 'a time with its unit, such as 5ms, 2s or 30min');

export const parsePicoseconds = (text: string): number =>
  Math.round(1e9 * parseQuantity(text, MILLISECONDS, 'a delay with its unit, such as 800ps or 2ns'));

/** A time, `unlimited` or `none`. */
export function parseBudget(text: string): number {
  const word = findKeyword(text, ['unlimited', 'none']);
  if (word) return word === 'none' ? 0 : Infinity;
  return parseTime(text, 'a time with its unit, such as 5ms, or "unlimited", or "none"');
}

/** Events a millisecond. */
export const parseRate = (text: string): number =>
  parseQuantity(text, PER_MILLISECOND, 'a rate with its unit, such as 0.01/ms, 2/h or 100FIT');

export const isInYears = (text: string): boolean => YEARS.has(readNumeral(text).unit);

/** With or without the unit. */
export const parseYears = (text: string): number =>
  parseQuantity(text, new Map([...YEARS, ['', 1]]), 'a number of years, such as 15');

export const parseMillivolts = (text: string): number =>
  parseQuantity(text, MILLIVOLTS, 'a voltage with its unit, such as 13.8V');

export function parseBytes(text: string): number {
  const { readings, doubtfulMark, unit } = readNumeral(text);
  // Single bytes are counted, so 4,096 has one reading.
  const isCount = doubtfulMark === ',' && BYTES.get(unit) === 1 && readings[1] > 0;
  return isCount ? readings[1] : parseQuantity(text, BYTES, 'a size, such as 512B or 4KiB');
}

export const parseProbability = (text: string): number =>
  parseQuantity(text, FRACTION, 'a probability from 0 to 1, or a percentage', (value) => value >= 0 && value <= 1);
