import { closeSync, openSync, readSync } from 'node:fs';
import { extname } from 'node:path';
import { decodeText } from '../../bist/input/read-file.js';
import { kindOf } from '../../proto/container.js';

const SAMPLE_BYTES = 2 ** 16;

/** An exported file has this at its start, in a comment if its language has any. */
export const EXPORT_MARK = 'Written by bisd export';

interface Kind {
  /** As a message calls it. */
  readonly name: string;
  /** The usual endings of its file's name. */
  readonly endings?: readonly string[];
  /** How its text starts, once comments are left out. */
  readonly start?: RegExp;
  readonly isBinary?: boolean;
}

const KINDS = {
  plan: { name: 'a plan', endings: ['.plan'], isBinary: true },
  dump: { name: 'a dump', endings: ['.dump'], isBinary: true },
  flash: { name: "a unit's flash", isBinary: true },
  journal: { name: 'a fleet journal', start: /^BISDJRNL/ },
  html: { name: 'an HTML page', endings: ['.html', '.htm'], start: /^<(?:!doctype html|html)\b/i },
  visit: { name: "a visit's notes", start: /^\{\s*"bisdVisit":/ },
  junit: { name: 'a JUnit report', endings: ['.xml'], start: /^(?:<\?xml[^>]*>\s*)?<testsuites?\b/ },
  csv: { name: 'a CSV table', endings: ['.csv'], start: /^"?[\w-]+"?(?:[,;]"?\w[\w .%+-]*"?){3,}\n/ },
  vectors: { name: 'a file of vectors', endings: ['.vectors', '.vec'], start: /^[01][01\s]*$/ },
  trace: { name: 'a JSON-lines trace', endings: ['.jsonl'], start: /^\{"(?:kind|keyCycle|experiment)":.*\}\n/ },
  waveform: { name: 'a VCD waveform', endings: ['.vcd'], start: /^\$(?:date|version|timescale)\b/ },
  export: { name: 'a file that bisd export wrote' },
  netlist: {
    name: 'a netlist',
    start:
      /^(?:(?:input|output)\s*\(|\S+\s*=\s*\w+\s*\(|\.(?:model|inputs)\s|(?:module|primitive)\s|`\w|\(\*|a[ai]g \d|\(\s*edif\b)/i,
  },
  liberty: { name: 'a Liberty file', start: /^(?:library|cell)\s*\(/ },
  stil: { name: 'a STIL file', start: /^STIL\s/ },
  yaml: { name: 'a YAML file', start: /^(?:---\s+)?[a-z][a-z-]*:\s/ },
} satisfies Record<string, Kind>;

export type FileKind = keyof typeof KINDS;

/** What a file holds. Of a file of no known kind, that is only whether it is text. */
export type Content = FileKind | 'text' | 'binary';

export const describeKind = (kind: FileKind): string => KINDS[kind].name;

function sampleOf(file: string): Buffer {
  const sample = Buffer.allocUnsafe(SAMPLE_BYTES);
  const descriptor = openSync(file, 'r');
  try {
    return sample.subarray(0, readSync(descriptor, sample));
  } finally {
    closeSync(descriptor);
  }
}

function textOf(file: string, sample: Buffer): string | undefined {
  try {
    return decodeText(file, sample, SAMPLE_BYTES);
  } catch {
    return undefined;
  }
}

/** Tells an ordinary file's kind from its start, whatever it is called. */
export function contentOf(file: string): Content {
  const sample = sampleOf(file);
  const sealed = kindOf(sample);
  if (sealed) return sealed;
  const text = textOf(file, sample);
  // Binary AIGER starts as text does.
  if (text === undefined) return KINDS.netlist.start.test(sample.toString('latin1', 0, 8)) ? 'netlist' : 'binary';
  if (text.slice(0, 2 * EXPORT_MARK.length).includes(EXPORT_MARK)) return 'export';
  const code = text.replace(/(?:#|\/\/).*|\/\*[^]*?(?:\*\/|$)/g, '').trimStart();
  const kinds = Object.entries(KINDS) as [FileKind, Kind][];
  return kinds.find(([, { start }]) => start?.test(code))?.[0] ?? 'text';
}

/** What a file of this kind is taken for once its start is damaged or edited. */
export const unrecognised = (kind: FileKind): Content => ('isBinary' in KINDS[kind] ? 'binary' : 'text');

export function isNamedAs(kind: FileKind, file: string): boolean {
  const { endings = [] }: Kind = KINDS[kind];
  return endings.includes(extname(file).toLowerCase());
}
