// What the schemas of users' YAML files are made of. Each part says in plain words what it expected.
import { z } from 'zod';
import { quote } from '../../bist/input/input-error.js';
import { didYouMean } from '../../bist/input/nearest.js';

const MAX_ITEMS = 100;

/** A mapping that refuses unknown keys, and names the nearest one that it knows. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  const explain = (key: string): string =>
    `unknown key ${quote(key)}.${didYouMean(key, keys) || ` The keys here are ${keys.join(', ')}.`}`;
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? explain(issue.keys[0]) : undefined),
  });
}

export function choice<const Word extends string>(words: readonly [Word, ...Word[]]): z.ZodEnum<{ [W in Word]: W }> {
  return z.enum(words, {
    error: ({ input }) =>
      `expected one of ${words.join(', ')}.${typeof input === 'string' ? didYouMean(input, words) : ''}`,
  });
}

/** A scalar that is read by a parser which throws RangeError, as a quantity with its unit is. */
export function parsed<Value>(parse: (text: string) => Value): z.ZodType<Value, string | number> {
  return z.union([z.string(), z.number()], 'expected a single value').transform((scalar, context) => {
    try {
      return parse(String(scalar));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      context.addIssue(`${error.message}, not ${quote(String(scalar))}`);
      return z.NEVER;
    }
  });
}

/** A list or mapping whose key may stand with nothing under it, as it does once its lines are commented out. */
export function section<Schema extends z.ZodType>(schema: Schema, empty: object): z.ZodType<z.output<Schema>> {
  return z.preprocess((value) => value ?? empty, schema).prefault(empty);
}

/** A list that may be written as its only item. */
export function oneOrMore<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const items = z.array(item).min(1, 'is empty').max(MAX_ITEMS, `may have at most ${MAX_ITEMS} items`);
  return z.preprocess(
    (value) => (Array.isArray(value) || value === undefined || value === null ? value : [value]),
    items,
  );
}

/** YAML takes `"10"` and `10_000` for text, but the writer meant numbers. */
const asNumber = (value: unknown): unknown =>
  typeof value === 'string' && /^-?\d[\d_]*$/.test(value) ? Number(value.replaceAll('_', '')) : value;

export function wholeBetween(least: number, most: number): z.ZodType<number> {
  const error = `expected a whole number from ${least} to ${most}`;
  return z.preprocess(asNumber, z.int(error).min(least, error).max(most, error));
}
