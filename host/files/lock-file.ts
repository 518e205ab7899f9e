import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../bist/input/input-error.js';
import { fileError } from '../../bist/input/read-file.js';

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Keeps other processes off `file` until the returned function is called, or this process ends. */
export function lockFile(file: string): () => void {
  const lock = `${file}.lock`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const holder = Number(readFileSync(lock, { encoding: 'latin1', flag: 'a+' }));
    if (holder !== process.pid && isRunning(holder)) {
      throw new InputError(file, undefined, `is in use by process ${holder}. If that is no bisd, remove ${lock}.`);
    }
    writeFileSync(lock, String(process.pid));
  } catch (error) {
    throw fileError(file, error);
  }
  const unlock = (): void => {
    process.off('exit', unlock);
    rmSync(lock, { force: true });
  };
  process.on('exit', unlock);
  return unlock;
}
