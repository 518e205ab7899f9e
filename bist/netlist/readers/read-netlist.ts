import { basename } from 'node:path';
import { readText } from '../../input/read-file.js';
import { parseBench } from '../bench.js';
import type { Circuit } from '../circuit.js';

/** How to read a netlist that is made of library cells and modules. */
export interface NetlistOptions {
  /** Liberty files. Their cells take precedence over the built-in table. */
  readonly liberty?: readonly string[];
  readonly top?: string;
  /** Stands in for `top`, if the file has such a module. */
  readonly likelyTop?: string;
}

export interface NetlistFile {
  readonly file: string;
  readonly text: string;
  /** The file's name without its folder and endings. */
  readonly name: string;
  readonly format: 'bench' | 'blif' | 'verilog';
}

/** The first statement tells the format, whatever the file is called. Failing that, the ending does. */
function formatOf(file: string, text: string): NetlistFile['format'] {
  const first = /^[^\S\n]*([^#\s].{0,40})/m.exec(text)?.[1] ?? '';
  if (/^(?:\/[/*]|\(\*|`|(?:module|primitive)(?:\s+[^=\s]|\s*$))/.test(first)) return 'verilog';
  if (/^\.[a-z]+(?:\s+[^=\s]|\s*$)/i.test(first)) return 'blif';
  return /\.(?:s?v|vg|gv)(?:\.gz)?$/i.test(file) ? 'verilog' : /\.blif(?:\.gz)?$/i.test(file) ? 'blif' : 'bench';
}

export function openNetlist(file: string): NetlistFile {
  const text = readText(file);
  return { file, text, name: basename(file).replace(/(\.[^.]+)?(\.gz)?$/i, ''), format: formatOf(file, text) };
}

/** Reads a `.bench`, BLIF or Verilog file. The readers of the last two are large, and are loaded only when needed. */
export async function readNetlist(file: string, options: NetlistOptions = {}): Promise<Circuit> {
  const netlist = openNetlist(file);
  if (netlist.format === 'bench') return parseBench(file, netlist.text, netlist.name);
  const { parseCircuit } = await import('./read-design.js');
  return parseCircuit(netlist, options);
}
