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

/** A file is written as `draft`, and renamed to `target` once it is whole. */
export interface Staging {
  readonly draft: string;
  readonly target: string;
}

/** Follows links and makes missing folders. A device or a pipe, such as /dev/stdout, gets none: renaming would replace it. */
export function stagingFor(file: string): Staging | undefined {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) return undefined;
  const target = existing ? realpathSync(file) : file;
  mkdirSync(dirname(target), { recursive: true });
  return { draft: `${target}.${process.pid}.tmp`, target };
}

/** Leaves either the whole new file or the old one, whatever goes wrong. Missing folders are made. */
export function writeAtomically(file: string, content: Content | Iterable<Content>): void {
  try {
    const staging = stagingFor(file);
    if (!staging) return writeAll(file, content, false);
    const { draft, target } = staging;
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
