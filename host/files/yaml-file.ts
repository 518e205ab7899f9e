import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from 'yaml';
import type { z } from 'zod';
import { InputError } from '../../bist/input/input-error.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { readText } from '../../bist/input/read-file.js';
import { statusOf } from './file-identity.js';
import { restoreNumbers } from './yaml-numbers.js';
import { formatOverrides, stepsOf, withValue, type Overrides } from './yaml-overrides.js';

const MAX_YAML_BYTES = 2 ** 20;
const MAX_ALIASES = 100;
const TAB_WIDTHS = [2, 4, 8];

export type YamlPath = readonly PropertyKey[];

/** A user's YAML file that has passed its schema. */
export interface YamlFile<Value> {
  readonly value: Value;
  /** Runs something whose RangeError means that the value at `path` is wrong, and names its line if so. */
  at<Result>(path: YamlPath, action: () => Result): Result;
}

/** Reports the value at `path` as wrong. */
export function refuse(yaml: YamlFile<unknown>, path: YamlPath, reason: string): never {
  return yaml.at(path, () => {
    throw new RangeError(reason);
  });
}

/** The value that is wrong was not the file's own, but took the place of that under one of the `keys`. */
export class OverrideError extends InputError {
  constructor(
    file: string,
    reason: string,
    readonly keys: readonly string[],
  ) {
    super(file, undefined, reason);
  }
}

const KINDS: Partial<Record<string, string>> = {
  object: 'keys with values',
  array: 'a list',
  string: 'text',
  boolean: 'true or false',
};

const plainMessage: z.core.$ZodErrorMap = (issue) =>
  issue.code === 'invalid_type' ? `expected ${KINDS[issue.expected] ?? `a ${issue.expected}`}` : undefined;

/** A misspelt key also makes the right one go missing, so it is the better thing to report. */
function mostTelling(issues: readonly z.core.$ZodIssue[]): { path: YamlPath; line: YamlPath; message: string } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const { path } = issue;
  const message = issue.input === undefined ? 'is missing' : issue.input === null ? 'has no value' : issue.message;
  if (issue.code === 'unrecognized_keys') return { path, line: [...path, issue.keys[0]], message };
  // Of a union's alternatives, the one that got inside the value is the one that the writer meant.
  const isInside = (inner: z.core.$ZodIssue): boolean =>
    inner.path.length > 0 ||
    inner.code === 'unrecognized_keys' ||
    (inner.code === 'custom' && inner.params?.isAmbiguous === true);
  const meant = issue.code === 'invalid_union' ? issue.errors.find((inner) => inner.some(isInside)) : undefined;
  return meant
    ? mostTelling(meant.map((inner) => ({ ...inner, path: [...path, ...inner.path] })))
    : { path, line: path, message };
}

/** Where the last key or item of `path` that the document has begins. */
function offsetOf(document: Document, path: YamlPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    // A list may be written as its only item.
    if (step === 0 && !isSeq(node)) continue;
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && findKeyword(String(key.value), [String(step)]))
      : undefined;
    const item = isSeq(node) && typeof step === 'number' ? node.items[step] : undefined;
    const start = pair?.key ?? item;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
    node = pair ? pair.value : item;
  }
  return offset;
}

const formatPath = (path: YamlPath): string =>
  path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index > 0 ? '.' : ''}${String(step)}`))
    .join('');

const causeAt = (path: YamlPath, reason: string): string =>
  path.length > 0 ? `${formatPath(path)}: ${reason}` : reason;

/** Reads a program's value as if a file held it. Throws a RangeError if it does not fit the schema. */
export function checkedValue<Value>(schema: z.ZodType<Value>, plain: unknown): Value {
  const result = schema.safeParse(plain, { error: plainMessage, reportInput: true });
  if (result.success) return result.data;
  const { path, message } = mostTelling(result.error.issues);
  throw new RangeError(causeAt(path, message));
}

/** Whether one of the two lies within the other. The numbers of items may be left out, so they are not compared. */
function overlap(path: YamlPath, key: string): boolean {
  const [one, other] = [path.map(String), stepsOf(key)].map((steps) => steps.filter((step) => !/^\d+$/.test(step)));
  return one.length > 0 && one.slice(0, other.length).every((step, index) => findKeyword(step, [other[index]]));
}

function parseYaml<Value>(file: string, text: string, schema: z.ZodType<Value>, overrides: Overrides): YamlFile<Value> {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false });
  const errorAt = (offset: number, reason: string): InputError =>
    new InputError(file, lineCounter.linePos(offset).line, reason);
  const overridden = (keys: readonly string[], reason: string): InputError => {
    const values = formatOverrides(Object.fromEntries(keys.map((key) => [key, overrides[key]])));
    return new OverrideError(file, `with ${values.join(' and ')}: ${reason}`, keys);
  };
  const wrongAt = (path: YamlPath, reason: string, line = path): InputError => {
    const cause = causeAt(path, reason);
    const keys = Object.keys(overrides).filter((key) => overlap(line, key));
    return keys.length > 0 ? overridden(keys, cause) : errorAt(offsetOf(document, line), cause);
  };

  // The second halves of `{ a: 1,000, b: 2,000 }` are no keys, and so not the same key twice.
  const malformed = document.errors.find(
    ({ code, pos: [at] }) => code !== 'DUPLICATE_KEY' || !/^\d,\d/.test(text.slice(at - 2, at + 1)),
  );
  if (malformed?.code === 'MULTIPLE_DOCS')
    throw errorAt(malformed.pos[0], 'a second document begins; there may be only one');
  if (malformed) throw errorAt(malformed.pos[0], `is not valid YAML: ${malformed.message}`);
  if (!document.contents) throw new InputError(file, undefined, 'is empty');

  const doubts = restoreNumbers(document, text);
  let plain: unknown;
  try {
    plain = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (error) {
    throw new InputError(file, undefined, `is not valid YAML: ${(error as Error).message}`);
  }
  for (const [key, value] of Object.entries(overrides)) {
    try {
      plain = withValue(plain, stepsOf(key), value);
    } catch (error) {
      throw error instanceof RangeError ? overridden([key], error.message) : error;
    }
  }
  const result = schema.safeParse(plain, { error: plainMessage, reportInput: true });
  if (!result.success) {
    const { path, line, message } = mostTelling(result.error.issues);
    throw wrongAt(path, doubts.get(offsetOf(document, line)) ?? message, line);
  }
  return {
    value: result.data,
    at(path, action) {
      try {
        return action();
      } catch (error) {
        throw error instanceof RangeError ? wrongAt(path, error.message) : error;
      }
    },
  };
}

/** YAML forbids indenting with tabs. Such a text is still read if all tab widths that make it valid agree on its meaning. */
function parseWithTabs<Value>(text: string, parse: (text: string) => YamlFile<Value>): YamlFile<Value> | undefined {
  const readings = TAB_WIDTHS.flatMap((width) => {
    const toTabStop = (spaces: string): string => ' '.repeat(width * (Math.floor((spaces.length - 1) / width) + 1));
    try {
      return [parse(text.replace(/^[ \t]+/gm, (indent) => indent.replace(/ *\t/g, toTabStop)))];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return readings.every(({ value }) => isDeepStrictEqual(value, readings[0].value)) ? readings.at(0) : undefined;
}

/** A pipe can be read only once, and a sweep reads its scenario for each row. */
const pipes = new Map<string, string>();

function textOf(file: string, maxBytes: number): string {
  const text = pipes.get(file) ?? readText(file, maxBytes);
  if (!statusOf(file)?.isFile()) pipes.set(file, text);
  return text;
}

export function readYaml<Value>(
  file: string,
  schema: z.ZodType<Value>,
  overrides: Overrides = {},
  limit = MAX_YAML_BYTES,
): YamlFile<Value> {
  // Text copied from a web page brings no-break spaces, which YAML would take for letters, and Markdown's code fences.
  const text = textOf(file, limit)
    .replaceAll('\u00a0', ' ')
    .replace(/^```\w* *$/gm, '');
  const parse = (spelling: string): YamlFile<Value> => parseYaml(file, spelling, schema, overrides);
  try {
    return parse(text);
  } catch (error) {
    const reading = /^ *\t/m.test(text) ? parseWithTabs(text, parse) : undefined;
    if (!reading) throw error;
    return reading;
  }
}

/** The file that a YAML file means by a path. Throws a RangeError if there is none. */
export function fileBeside(yaml: string, written: string): string {
  const spelled = written.replaceAll('\\', '/');
  const file = isAbsolute(spelled) ? spelled : join(dirname(yaml), spelled);
  if (!existsSync(file)) throw new RangeError(`there is no file ${file}. Paths are relative to this file.`);
  return file;
}
