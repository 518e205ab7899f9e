import { lstatSync, readlinkSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';

const MAX_LINKS = 40;
const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

export const statusOf = (file: string): BigIntStats | undefined =>
  statSync(file, { bigint: true, throwIfNoEntry: false });

/** Where a path leads once its missing folders are made. It follows links, also those to files that do not exist yet. */
export function realPathOf(file: string, linksLeft = MAX_LINKS): string {
  try {
    return realpathSync.native(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || linksLeft === 0 || dirname(file) === file) throw error;
  }
  const folder = realPathOf(dirname(file), linksLeft);
  const path = join(folder, basename(file));
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  const target = readlinkSync(path);
  return realPathOf(isAbsolute(target) ? target : folder + sep + target, linksLeft - 1);
}

/** The same for all names of one file, hard links included, whether it exists or not. A device or a pipe has none. */
export function identityOf(file: string): string | undefined {
  const status = statusOf(file) ?? statusOf(realPathOf(file));
  if (status && !status.isFile()) return undefined;
  // Inode numbers may exceed 2^53, and some network file systems give 0 for every file.
  if (status && status.ino !== 0n) return `${status.dev}:${status.ino}`;
  return IGNORES_CASE ? realPathOf(file).toLowerCase() : realPathOf(file);
}
