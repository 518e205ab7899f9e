import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../bist/input/read-file.js';

type Content = string | Uint8Array;

function writeAll(file: string, content: Content | Iterable<Content>, durable: boolean): void {
  const descriptor = openSync(file, 'w');
  try {
    const parts = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    for (const part of parts) writeFileSync(descriptor, part);
    if (durable) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Leaves either the whole new file or the old one, whatever goes wrong. Missing folders are made. */
export function writeAtomically(file: string, content: Content | Iterable<Content>): void {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    // Renaming over a device or a pipe, such as /dev/stdout, would replace it.
    if (existing && !existing.isFile()) return writeAll(file, content, false);

    const target = existing ? realpathSync(file) : file;
    const draft = `${target}.${process.pid}.tmp`;
    mkdirSync(dirname(target), { recursive: true });
    try {
      writeAll(draft, content, true);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? fileError(file, error) : error;
  }
}
