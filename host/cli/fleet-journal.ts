import { join } from 'node:path';
import { Journal } from '../fleet/journal.js';
import { plural } from '../numbers/format.js';
import { interruptibly, temporaryFolder } from './clean-exit.js';
import { warn } from './output.js';

export const usualJournal = (folder: string): string => join(folder, '.bisd-journal');

export const temporaryJournal = (): Promise<Journal> => Journal.open(join(temporaryFolder(), 'journal'));

/** A folder that is read-only, or that another run is working on, is still diagnosed. */
async function openJournal(folder: string, chosen?: string): Promise<Journal> {
  try {
    return await Journal.open(chosen ?? usualJournal(folder));
  } catch (error) {
    if (chosen !== undefined) throw error;
    warn(`${(error as Error).message}\nThis run cannot be resumed. Give it a --journal elsewhere if it should be.`);
    return temporaryJournal();
  }
}

/** A journal that the user chose is kept. The usual one is only there to resume from, and goes once the work is done. */
export async function withJournal<Result>(
  folder: string,
  chosen: string | undefined,
  work: (journal: Journal) => Promise<Result>,
): Promise<Result> {
  const journal = await openJournal(folder, chosen);
  if (journal.count > 0) warn(`Resuming with ${plural(journal.count, 'diagnosis', 'diagnoses')} from ${journal.file}`);
  const isResumable = journal.file === (chosen ?? usualJournal(folder));
  const lastWords = isResumable ? 'Interrupted. The same command goes on from here.' : 'Interrupted.';
  let isNeeded = true;
  try {
    const result = await interruptibly(lastWords, () => work(journal));
    isNeeded = false;
    return result;
  } finally {
    journal.close({ remove: chosen === undefined && !(isNeeded && journal.count > 0) });
  }
}
