import { basename } from 'node:path';
import { InputError } from '../../input/input-error.js';
import { decodeText, MAX_TEXT_BYTES, readBytes } from '../../input/read-file.js';
import { parseBench } from '../bench.js';
import type { Circuit } from '../circuit.js';

/** How to read a netlist that is made of library cells and modules. */
export interface NetlistOptions {
  /** Further files of the design, or with models of its cells. */
  readonly netlist?: readonly string[];
  /** Liberty files. Their cells take precedence over the built-in table. */
  readonly liberty?: readonly string[];
  /** Verilog macros, each as `NAME` or `NAME=TEXT`. */
  readonly define?: readonly string[];
  readonly top?: string;
  /** Stands in for `top`, if the file has such a module. */
  readonly likelyTop?: string;
  /** Nets to keep, with the logic behind them, even if nothing reads them. */
  readonly keptNets?: readonly string[];
}

/** Formats that are recognised only to say what to do with them. */
export type ForeignFormat = 'json' | 'rtlil' | 'vhdl' | 'wgl' | 'stil' | 'liberty';

export interface NetlistFile {
  readonly file: string;
  readonly text: string;
  /** The file's name without its folder and endings. */
  readonly name: string;
  readonly format: 'bench' | 'blif' | 'verilog' | 'edif' | 'aiger' | ForeignFormat;
}

/** How each format's first statement starts, and the endings of its files. */
const FORMATS: readonly (readonly [NetlistFile['format'], start: RegExp, ending: RegExp])[] = [
  ['bench', /^(?:(?:IN|OUT)PUT\s*\(|[^\s/`(][^\s=]*\s*=\s*\w+\s*\()/i, /^bench$/],
  ['verilog', /^(?:\/[/*]|\(\*|`|(?:module|primitive)(?:\s+[^=\s]|\s*$))/, /^(?:s?v|vg|gv)$/],
  ['blif', /^\.[a-z]+(?:\s+[^=\s]|\s*$)/i, /^blif$/],
  ['edif', /^\(\s*edif\b/i, /^(?:edif|edf|edn)$/],
  ['aiger', /^aag\s+\d/, /^a[ai]g$/],
  ['json', /^\{\s*(?:"|$)/, /^json$/],
  ['rtlil', /^autoidx \d/, /^(?:rtl)?il$/],
  ['vhdl', /^(?:--|library\s+\w+\s*[;,]|(?:entity|package)\s+\w+\s+is\b)/i, /^(?:vhdl?|vho)$/],
  ['wgl', /^waveform\s+[^=\s]/i, /^wgl$/],
  ['stil', /^STIL\s+\d/, /^stil$/],
  ['liberty', /^library\s*\([^=]*$/, /^lib$/],
];

/** The first statement tells the format, whatever the file is called. Failing that, the ending does. */
export function formatOf(file: string, text: string): NetlistFile['format'] {
  const first = /^[^\S\n]*([^#\s].{0,80})/m.exec(text)?.[1] ?? '';
  const ending = /\.(\w+)$/.exec(file.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  const format = FORMATS.find(([, start]) => start.test(first)) ?? FORMATS.find(([, , known]) => known.test(ending));
  return format?.[0] ?? 'bench';
}

const BINARY_AIGER = /^aig \d/;

export function openNetlist(file: string): NetlistFile {
  const bytes = readBytes(file, MAX_TEXT_BYTES);
  const name = basename(file).replace(/(\.[^.]+)?(\.gz)?$/i, '');
  // Binary AIGER is no text, so each of its bytes becomes one character.
  if (BINARY_AIGER.test(bytes.toString('latin1', 0, 5)))
    return { file, text: bytes.toString('latin1'), name, format: 'aiger' };
  const text = decodeText(file, bytes);
  if (BINARY_AIGER.test(text))
    throw new InputError(file, undefined, 'is binary AIGER, packed or saved as text. Use the original file.');
  return { file, text, name, format: formatOf(file, text) };
}

/** The name and the text of a macro. Throws a RangeError unless it is given as `NAME` or `NAME=TEXT`. */
export function macroOf(definition: string): [name: string, text: string] {
  const match = /^\s*([a-z_]\w*)\s*(?:=(.*))?$/i.exec(definition);
  if (!match) throw new RangeError('expected a macro as NAME or NAME=TEXT');
  return [match[1], match.at(2)?.trim() ?? '1'];
}

/** Reads a netlist in any format. The readers of all but `.bench` are large, and are loaded only when needed. */
export async function readNetlist(file: string, options: NetlistOptions = {}): Promise<Circuit> {
  const netlist = openNetlist(file);
  if (netlist.format === 'bench' && !options.netlist?.length) return parseBench(file, netlist.text, netlist.name);
  const { parseCircuit } = await import('./read-design.js');
  return parseCircuit(netlist, options);
}
