import { readBytes } from '../../bist/input/read-file.js';
import { decodeDump, encodeDump } from '../../proto/dump-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { writeAtomically } from './write-atomically.js';

export const MAX_DUMP_BYTES = 16 * 2 ** 20;

export function readDump(file: string): Dump {
  return decodeDump(file, readBytes(file, MAX_DUMP_BYTES));
}

export function writeDump(file: string, dump: Dump): void {
  writeAtomically(file, encodeDump(dump));
}
