import { basename } from 'node:path';
import { readText } from '../input/read-file.js';
import type { Circuit } from './circuit.js';

/** How to read a netlist that is made of library cells and modules. */
export interface NetlistOptions {
  /** Liberty files. Their cells take precedence over the built-in table. */
  readonly liberty?: readonly string[];
  readonly top?: string;
}

/** Reads a netlist file. The circuit is named after the file. */
export async function readNetlist(file: string): Promise<Circuit> {
  const name = basename(file).replace(/(\.[^.]+)?(\.gz)?$/i, '');
  const { parseBench } = await import('./bench.js');
  return parseBench(file, readText(file), name);
}
