import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { warn } from './output.js';
import { hideProgress } from './progress.js';

/** A folder that lasts as long as the process. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'bisd-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The exit status that a shell gives a command which that signal has ended. */
export const statusAfter = (signal: NodeJS.Signals): number => (signal === 'SIGINT' ? 130 : 143);

/**
 * Has a signal end the process through `exit`, which removes locks, temporary folders and unfinished output. The work
 * must let the event loop turn, or the signal is not seen.
 */
export async function interruptibly<Result>(lastWords: string, work: () => Promise<Result>): Promise<Result> {
  function interrupt(signal: NodeJS.Signals): void {
    hideProgress();
    warn(lastWords);
    process.exit(statusAfter(signal));
  }
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    return await work();
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
