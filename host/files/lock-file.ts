import { appendFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../bist/input/input-error.js';
import { onFile } from '../../bist/input/read-file.js';
import { realPathOf } from './file-identity.js';

/** The same for every symbolic link to `file`. */
export const lockOf = (file: string): string => `${realPathOf(file)}.lock`;

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The processes that have asked for a lock, in that order. */
function applicantsFor(lock: string): number[] {
  const text = readFileSync(lock, { encoding: 'latin1', flag: 'a+' });
  if (/[^\d\s\0]/.test(text)) throw new InputError(lock, undefined, 'is not a lock of bisd, and is left as it is');
  return text.match(/\d+/g)?.map(Number) ?? [];
}

/**
 * Each process appends its id, and the first one listed that still runs holds the lock. The system puts appends in an
 * order, so no two can win, and nobody has to remove the lock of a process that was killed.
 */
function acquire(file: string, lock: string): void {
  for (;;) {
    const holder = applicantsFor(lock).find(isRunning);
    if (holder === undefined) appendFileSync(lock, `\n${process.pid}\n`);
    else if (holder !== process.pid)
      throw new InputError(file, undefined, `is in use by process ${holder}. If that is no bisd, remove ${lock}.`);
    // An earlier holder may have removed the list, and ended, since it was read.
    else if (applicantsFor(lock).find(isRunning) === holder) return;
  }
}

/** Keeps other processes off `file` until the returned function is called, or this process ends. */
export function lockFile(file: string): () => void {
  const lock = onFile(file, () => lockOf(file));
  onFile(file, () => {
    mkdirSync(dirname(file), { recursive: true });
    acquire(file, lock);
  });
  const unlock = (): void => {
    process.off('exit', unlock);
    rmSync(lock, { force: true });
  };
  process.on('exit', unlock);
  return unlock;
}
