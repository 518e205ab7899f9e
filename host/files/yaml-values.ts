// What the schemas of users' YAML files are made of. Each part says in plain words what it expected.
import { z } from 'zod';
import { quote } from '../../bist/input/input-error.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { didYouMean } from '../../bist/input/nearest.js';
import { AmbiguityError, parseWholeNumber } from '../../bist/input/numbers.js';

const MAX_ITEMS = 100;

/**
 * Brings other spellings of a value into the one that `schema` knows. Zod would leave them out of the JSON Schema for
 * editors, so `alsoAccepts` describes them: as JSON Schema, or as `item` for a list's only item.
 */
function lenient<Schema extends z.ZodType>(
  schema: Schema,
  respell: (value: unknown, context: z.RefinementCtx) => unknown,
  alsoAccepts?: object | 'item',
): z.ZodType<z.output<Schema>> {
  const respelt = z.preprocess(respell, schema);
  return alsoAccepts === undefined ? respelt : respelt.meta({ alsoAccepts });
}

/** JSON Schema has no flag for matching in any case. */
function inAnyCase(words: readonly string[]): object {
  const spell = (word: string): string =>
    word.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`).replaceAll('-', '[-_ ]');
  return { type: 'string', pattern: `^(${words.map(spell).join('|')})$` };
}

const respelt = (value: unknown, words: readonly string[]): unknown =>
  typeof value === 'string' ? (findKeyword(value, words) ?? value) : value;

/** Gives each key the spelling that is among `keys`. A second spelling of one key stays, and is refused as unknown. */
export function respellKeys(value: unknown, keys: readonly string[]): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const taken = new Set(Object.keys(value));
  const entries = Object.entries(value).map(([written, inner]): [string, unknown] => {
    const key = findKeyword(written, keys);
    if (key === undefined || taken.has(key)) return [written, inner];
    taken.add(key);
    return [key, inner];
  });
  return Object.fromEntries(entries);
}

/** A mapping that refuses unknown keys, and names the nearest one that it knows. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const keys = Object.keys(shape);
  const explain = (key: string): string =>
    findKeyword(key, keys)
      ? `the key ${quote(key)} is given twice`
      : `unknown key ${quote(key)}.${didYouMean(key, keys) || ` The keys here are ${keys.join(', ')}.`}`;
  const strict = z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? explain(issue.keys[0]) : undefined),
  });
  return lenient(strict, (value) => respellKeys(value, keys));
}

export function choice<const Word extends string>(words: readonly [Word, ...Word[]]): z.ZodType<Word> {
  const exact = z.enum(words, {
    error: ({ input }) =>
      `expected one of ${words.join(', ')}.${typeof input === 'string' ? didYouMean(input, words) : ''}`,
  });
  return lenient(exact, (value) => respelt(value, words), inAnyCase(words));
}

const [YES, NO] = [
  ['true', 'yes', 'on'],
  ['false', 'no', 'off'],
];

function asBoolean(value: unknown): unknown {
  if (typeof value !== 'string' || !findKeyword(value, [...YES, ...NO])) return value;
  return findKeyword(value, YES) !== undefined;
}

export const yesOrNo: z.ZodType<boolean> = lenient(z.boolean(), asBoolean, inAnyCase([...YES, ...NO]));

/** Runs a parser that throws RangeError, and reports that as what is wrong with the value. */
function reporting<Value>(parse: (text: string) => Value, text: string, context: z.RefinementCtx): Value {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const isAmbiguous = error instanceof AmbiguityError;
    const message = isAmbiguous ? error.message : `${error.message}, not ${quote(text)}`;
    context.addIssue({ code: 'custom', message, input: text, params: { isAmbiguous } });
    return z.NEVER;
  }
}

/** A scalar that is read by a parser which throws RangeError, as a quantity with its unit is. */
export function parsed<Value>(parse: (text: string) => Value): z.ZodType<Value, string | number> {
  return z
    .union([z.string(), z.number()], 'expected a single value')
    .transform((scalar, context) => reporting(parse, String(scalar), context));
}

/** A list or mapping whose key may stand with nothing under it, as it does once its lines are commented out. */
export function section<Schema extends z.ZodType>(schema: Schema, empty: object): z.ZodType<z.output<Schema>> {
  return lenient(schema, (value) => value ?? empty, { type: 'null' }).prefault(empty);
}

/** A list that may be written as its only item. */
export function oneOrMore<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const items = z.array(item).min(1, 'is empty').max(MAX_ITEMS, `may have at most ${MAX_ITEMS} items`);
  return lenient(
    items,
    (value) => (Array.isArray(value) || value === undefined || value === null ? value : [value]),
    'item',
  );
}

/** YAML takes `10k`, `10,000` and `2_048` for text, but the writer meant numbers. */
export function wholeBetween(least: number, most: number): z.ZodType<number> {
  const error = `expected a whole number from ${least} to ${most}`;
  const parse = (text: string): number => parseWholeNumber(text, least, most);
  return lenient(
    z.int(error).min(least, error).max(most, error),
    (value, context) => (typeof value === 'string' ? reporting(parse, value, context) : value),
    { type: 'string', pattern: '^[-+−]?[0-9]' },
  );
}
