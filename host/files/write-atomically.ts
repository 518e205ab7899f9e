import { closeSync, fchmodSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { onFile } from '../../bist/input/read-file.js';
import { identityOf, realPathOf, statusOf } from './file-identity.js';
import { checkOutput, isStandardStream, type Output } from './overwrite-guard.js';

type Content = string | Uint8Array;

/** On Windows, a virus scanner or an indexer that has a file open makes renaming it fail with one of these. */
const HELD_CODES: readonly unknown[] = ['EPERM', 'EACCES', 'EBUSY'];
const RENAME_PAUSES_MS = [10, 20, 50, 100, 200, 500, 1000, 1000, 2000];

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function renamePatiently(from: string, to: string): void {
  for (const pause of process.platform === 'win32' ? RENAME_PAUSES_MS : []) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!HELD_CODES.includes(codeOf(error))) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}

/** Until its folder is on the disk, a power cut can take a new name back. Windows and some file systems cannot do this. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch (error) {
    if (codeOf(error) === 'EIO' || codeOf(error) === 'ENOSPC') throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function makeFolders(folder: string): void {
  const first = mkdirSync(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

/**
 * An output on its way to the disk; every output goes this way. It is written under a temporary name, and renamed once
 * it is whole. A device or a pipe, such as /dev/stdout, is written directly, since renaming would replace it.
 */
export class Draft {
  private readonly paths?: { readonly temporary: string; readonly target: string };
  private readonly descriptor: number;
  private isOpen = true;

  constructor(private readonly output: Output) {
    const { file } = output;
    checkOutput(output);
    if (identityOf(file) === undefined) {
      this.descriptor = openSync(file, 'w');
      return;
    }
    const target = realPathOf(file);
    makeFolders(dirname(target));
    // A path such as new/../file can be opened only if that folder exists too.
    mkdirSync(dirname(file), { recursive: true });
    this.paths = { temporary: `${target}.${process.pid}.tmp`, target };
    const mode = statusOf(target)?.mode;
    rmSync(this.paths.temporary, { force: true });
    this.descriptor = openSync(this.paths.temporary, 'wx', mode === undefined ? 0o666 : 0o600);
    if (mode !== undefined) this.keepMode(Number(mode) & 0o777);
    // Without a byte-order mark, Excel takes a table for Windows-1252. A program on a pipe is better off without.
    if (output.kind === 'csv') this.write('\ufeff');
  }

  write(content: Content): void {
    try {
      writeFileSync(this.descriptor, content);
    } catch (error) {
      // A reader of standard output that has seen enough, such as `head`, is no failure.
      if (codeOf(error) !== 'EPIPE' || !isStandardStream(this.output.file)) throw error;
    }
  }

  commit(): void {
    if (!this.paths) return this.close();
    fsyncSync(this.descriptor);
    this.close();
    checkOutput(this.output);
    renamePatiently(this.paths.temporary, this.paths.target);
    syncFolder(dirname(this.paths.target));
  }

  /** Does nothing once the draft is committed. */
  discard(): void {
    this.close();
    if (this.paths) rmSync(this.paths.temporary, { force: true });
  }

  private keepMode(mode: number): void {
    try {
      fchmodSync(this.descriptor, mode);
    } catch {
      // Some file systems, such as FAT, have no modes.
    }
  }

  private close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }
}

/** Leaves either the whole new file or the old one, whatever goes wrong. Missing folders are made. */
export function writeAtomically(output: Output, content: Content | Iterable<Content>): void {
  onFile(output.file, () => {
    const draft = new Draft(output);
    try {
      const parts = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
      for (const part of parts) draft.write(part);
      draft.commit();
    } finally {
      draft.discard();
    }
  });
}
