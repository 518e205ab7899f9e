/** Values that take the place of those in a YAML file, as `--set KEY=A,B` gives them. Each parser throws a RangeError. */
import { parse } from 'yaml';
import { quote } from '../../bist/input/input-error.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { listAmbiguity, readNumeral } from '../../bist/input/numbers.js';

/** By dotted paths, such as `plan.session-length` and `defects.0.onset`. */
export type Overrides = Readonly<Record<string, unknown>>;

const MAX_STEPS = 8;
const MAX_CHARACTERS = 10_000;
const CLOSERS: Partial<Record<string, string>> = { '[': ']', '{': '}' };

/** `defects[0].onset` is the same as `defects.0.onset`. */
export function stepsOf(key: string): string[] {
  const steps = key.replace(/\[(\d+)\]/g, '.$1').split('.');
  if (steps.length > MAX_STEPS || steps.some((step) => step.trim() === ''))
    throw new RangeError(`expected a dotted path such as plan.session-length, not ${quote(key)}`);
  return steps.map((step) => step.trim());
}

export const isSameKey = (one: string, other: string): boolean =>
  findKeyword(stepsOf(one).join('.'), [stepsOf(other).join('.')]) !== undefined;

/** Cuts at the commas and semicolons that are in no brackets, braces or quotes. */
function piecesOf(text: string): string[] {
  const pieces = [''];
  const open: string[] = [];
  for (const token of text.match(/"(?:\\.|[^"\\])*"|'[^']*'|./gs) ?? []) {
    const closer = CLOSERS[token];
    if (closer) open.push(closer);
    else if (token === open.at(-1)) open.pop();
    if (open.length === 0 && (token === ',' || token === ';')) pieces.push('');
    else pieces[pieces.length - 1] += token;
  }
  return pieces.map((piece) => piece.trim());
}

function parseValue(text: string): unknown {
  if (text === '') throw new RangeError('a value is missing');
  // YAML would make 10 of 10.000, which may mean ten thousand.
  if (readNumeral(text).doubtfulMark) return text;
  try {
    return parse(text, { logLevel: 'error' }) as unknown;
  } catch (error) {
    throw new RangeError(`${quote(text)} is no YAML value`, { cause: error });
  }
}

/** `KEY=VALUE[,VALUE...]`. A value is written as in the file, and needs quotes if it holds a comma. */
export function parseSweptKey(text: string): [key: string, values: unknown[]] {
  const [, key = '', values = ''] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (key.trim() === '') throw new RangeError('expected KEY=VALUE, such as plan.session-length=8,32');
  if (text.length > MAX_CHARACTERS) throw new RangeError(`it may have at most ${MAX_CHARACTERS} characters`);
  stepsOf(key);
  const grouped = /(?<=^|[,;\s])[1-9]\d{0,2}(?:,0\d\d)+(?![\d.])/.exec(values)?.[0];
  if (grouped) throw listAmbiguity(grouped);
  return [key.trim(), piecesOf(values).map(parseValue)];
}

/** As `parseSweptKey` reads it back. */
export function formatValue(value: unknown): string {
  const isPlain = typeof value === 'string' && /^\w[\w.:/%@+ -]*$/.test(value) && !/: |:$| $/.test(value);
  return isPlain && parseValue(value) === value ? value : JSON.stringify(value);
}

export const formatOverrides = (overrides: Overrides): string[] =>
  Object.entries(overrides).map(([key, value]) => `${key}=${formatValue(value)}`);

/** A copy of `tree` with `value` at the end of `steps`. A list with one item may be taken for that item, and the reverse. */
export function withValue(tree: unknown, steps: readonly string[], value: unknown): unknown {
  if (steps.length === 0) return value;
  const [step, ...rest] = steps;
  if (/^\d+$/.test(step)) {
    const items: unknown[] = Array.isArray(tree)
      ? [...(tree as unknown[])]
      : tree === undefined || tree === null
        ? []
        : [tree];
    if (Number(step) > items.length)
      throw new RangeError(`there is no item ${step}; the list has ${items.length}, from 0 on`);
    items[Number(step)] = withValue(items[Number(step)], rest, value);
    return items;
  }
  if (Array.isArray(tree)) {
    if (tree.length > 1) throw new RangeError(`say which item of the list is meant, as in 0.${step}`);
    return [withValue(tree[0], steps, value)];
  }
  if (typeof (tree ??= {}) !== 'object') throw new RangeError(`${JSON.stringify(tree)} has no key ${quote(step)}`);
  const entries = new Map<string, unknown>(Object.entries(tree as object));
  const key = findKeyword(step, [...entries.keys()]) ?? step;
  return Object.fromEntries(entries.set(key, withValue(entries.get(key), rest, value)));
}
