import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Journal } from '../fleet/journal.js';
import { plural } from '../quantities.js';
import { warn } from './output.js';
import { hideProgress } from './progress.js';

export const usualJournal = (folder: string): string => join(folder, '.bisd-journal');

/** A folder that lasts as long as the process. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'bisd-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder that is read-only, or that another run is working on, is still diagnosed. */
async function openJournal(folder: string, chosen?: string): Promise<Journal> {
  try {
    return await Journal.open(chosen ?? usualJournal(folder));
  } catch (error) {
    if (chosen !== undefined) throw error;
    warn(`${(error as Error).message}\nThis run cannot be resumed. Give it a --journal elsewhere if it should be.`);
    return Journal.open(join(temporaryFolder(), 'journal'));
  }
}

/** Leaving through `exit` removes the lock and any unfinished output. */
function interrupt(signal: NodeJS.Signals): void {
  hideProgress();
  warn('Interrupted. The same command goes on from here.');
  process.exit(signal === 'SIGINT' ? 130 : 143);
}

/** A journal that the user chose is kept. The usual one is only there to resume from, and goes once the work is done. */
export async function withJournal<Result>(
  folder: string,
  chosen: string | undefined,
  work: (journal: Journal) => Promise<Result>,
): Promise<Result> {
  const journal = await openJournal(folder, chosen);
  if (journal.count > 0) warn(`Resuming with ${plural(journal.count, 'diagnosis', 'diagnoses')} from ${journal.file}`);
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  let isNeeded = true;
  try {
    const result = await work(journal);
    isNeeded = false;
    return result;
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    if (chosen === undefined && !(isNeeded && journal.count > 0)) rmSync(journal.file, { force: true });
    journal.close();
  }
}
