// Numbers as people type them, in flags and files alike. Each parser throws a RangeError that says what it expected.

/** A spelling that has two readings. The message names both. */
export class AmbiguityError extends RangeError {
  constructor(text: string, first: string, second: string) {
    super(`"${text.trim()}" may mean ${first} or ${second}; write the one that you mean`);
  }
}

/** A number, and the text after it. */
export interface Numeral {
  /** What the digits can mean. Of two readings, the first takes the comma or point for a decimal mark. */
  readonly readings: readonly number[];
  /** The comma or point that has two readings, if there is one. */
  readonly doubtfulMark?: string;
  /** In lower case and without spaces. */
  readonly unit: string;
}

const MAX_CHARACTERS = 200;
const PREFIXED = /^(0x[\da-f]+|0b[01]+|0o[0-7]+)(.*)$/;
const DECIMAL = /^((?:\d|[.,]\d)(?:[.,'’ ]?\d)*\.?)(e[+-]?\d+)?(.*)$/;
/** Thousands in groups of three, or with the Indian groups of two before the last. */
const GROUPED = /^[1-9]\d{0,2}([.,'’ ])(?:(?:\d{3}\1)*|(?:\d\d\1)+)\d{3}$/;

/** The digits before the decimal mark, without the marks between their groups. */
function ungrouped(digits: string): string | undefined {
  if (/^\d*$/.test(digits)) return digits;
  return GROUPED.test(digits) ? digits.replace(/\D/g, '') : undefined;
}

/** The last comma or point is either the decimal mark, or stands between groups as all the others do. */
function readingsOf(digits: string): string[] {
  const [, before = '', mark = '', after = ''] = /^(.*)([.,])(\d*)$/.exec(digits) ?? [];
  const whole = mark === '' || before.includes(mark) ? undefined : ungrouped(before);
  return [whole === undefined ? undefined : `${whole}.${after}`, ungrouped(digits)].filter(
    (text) => text !== undefined,
  );
}

/** Splits `12,5 MHz`, `10,000`, `2_048`, `1e-4` or `0xACE1` into number and unit. Other text has no readings. */
export function readNumeral(text: string): Numeral {
  // An East Asian keyboard may type full-width digits and letters.
  const narrow = text.replace(/[\uff01-\uff5e]/g, (character) => character.normalize('NFKC'));
  const plain = narrow.trim().toLowerCase().replaceAll('_', '').replace(/\s+/g, ' ');
  if (plain.length > MAX_CHARACTERS) return { readings: [], unit: '' };
  const sign = /^[-−–]/.test(plain) ? -1 : 1;
  const unsigned = plain.replace(/^[-−–+]/, '');
  const prefixed = PREFIXED.exec(unsigned);
  const [, digits = 'none', exponent = '', rest = ''] = DECIMAL.exec(unsigned) ?? [];
  const spellings = prefixed ? [prefixed[1]] : readingsOf(digits).map((reading) => reading + exponent);
  return {
    // Adding 0 turns -0 into 0.
    readings: spellings.map((spelling) => sign * Number(spelling) + 0),
    doubtfulMark: spellings.length > 1 ? digits.replace(/\d/g, '') : undefined,
    unit: (prefixed?.[2] ?? rest).replaceAll(' ', ''),
  };
}

function ambiguity(text: string, [decimal, grouped]: readonly number[]): AmbiguityError {
  const unit = text.trim().replace(/^.*[\d_]/, '');
  return new AmbiguityError(text, `${decimal}${unit}`, `${grouped}${unit}`);
}

/**
 * The value of a number that may have a fraction. A point is then a decimal mark, and a comma before three digits may
 * be one, unless only one reading `fits`. Gives NaN if the text is no number.
 */
export function realValue(text: string, numeral: Numeral, fits: (reading: number) => boolean = () => true): number {
  const readings = numeral.doubtfulMark === '.' ? numeral.readings.slice(0, 1) : numeral.readings.filter(fits);
  if (readings.length > 1) throw ambiguity(text, readings);
  return readings.at(0) ?? NaN;
}

export const MULTIPLIERS: ReadonlyMap<string, number> = new Map(
  Object.entries({ k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 }),
);

function wholeValue(text: string, isInRange: (value: number) => boolean): number {
  const numeral = readNumeral(text);
  const { readings, doubtfulMark, unit } = numeral;
  // The rounding makes 1.1k exactly 1100.
  if (unit !== '') return Number((realValue(text, numeral) * (MULTIPLIERS.get(unit) ?? NaN)).toPrecision(15));
  // A count has no fraction, so 10,000 is ten thousand. But programs write ten as 10.000, and Germans ten thousand.
  if (doubtfulMark === '.' && isInRange(readings[1])) throw ambiguity(text, readings);
  if (doubtfulMark === ',') return readings[1];
  // Any other single comma, as in 10,00, is a slip.
  return text.split(',').length === 2 && !text.includes('.') ? NaN : (readings.at(0) ?? NaN);
}

/** Accepts `10000`, `10,000`, `10_000`, `10k`, `1e4` and `0x2710`. */
export function parseWholeNumber(text: string, least: number, most: number): number {
  const isInRange = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
  const value = wholeValue(text, isInRange);
  if (!isInRange(value)) throw new RangeError(`expected a whole number from ${least} to ${most}`);
  return value;
}

/** A number without a unit, which may have a fraction. */
export function parseNumber(text: string, least: number, most: number): number {
  const isInRange = (value: number): boolean => value >= least && value <= most;
  const numeral = readNumeral(text);
  const value = numeral.unit === '' ? realValue(text, numeral, isInRange) : NaN;
  if (!isInRange(value)) throw new RangeError(`expected a number from ${least} to ${most}`);
  return value;
}

/** For a list item such as `12,5ms`, which may be one value or two. */
export function listAmbiguity(text: string): AmbiguityError {
  const unit = text.trim().replace(/^.*\d/, '');
  const values = text.split(',').map((piece) => piece.trim().replace(/^[\d.]+/, (digits) => String(Number(digits))));
  const several = values.map((value) => (/\d$/.test(value) ? value + unit : value)).join(' and ');
  return new AmbiguityError(text, `the one value ${readNumeral(text).readings.at(-1)}${unit}`, `the values ${several}`);
}

function parseJoined<Item>(text: string, parse: (text: string) => Item): Item[] {
  try {
    return text.split(',').map((piece) => parse(piece));
  } catch (error) {
    const { readings, unit } = readNumeral(text);
    if (!(error instanceof RangeError) || !text.includes(',') || readings.length === 0 || unit.includes(','))
      throw error;
    // Nobody starts a list with 0, or goes on with 000.
    if (/^\s*(?:0,\d+|\d+(?:,000)+)\D*$/.test(text)) return [parse(text)];
    throw listAmbiguity(text);
  }
}

/** Values between commas or semicolons. A comma separates wherever it can, so `64,512` is two values and `1,000` one. */
export const parseList = <Item>(text: string, parse: (text: string) => Item): Item[] =>
  text.split(/;|,\s/).flatMap((part) => parseJoined(part, parse));
