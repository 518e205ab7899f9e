import { basename } from 'node:path';
import { readText } from '../input/read-file.js';
import { parseBench } from './bench.js';
import type { Circuit } from './circuit.js';

/** Reads a netlist file. The circuit is named after the file. */
export function readNetlist(file: string): Circuit {
  const name = basename(file).replace(/(\.[^.]+)?(\.gz)?$/i, '');
  return parseBench(file, readText(file), name);
}
