import { writeAtomically } from '../files/write-atomically.js';
import { warn } from './output.js';

/** Writes a page or a table that was asked for beside the printed result, and says so on standard error. */
export function saveReport(file: string, content: string): void {
  writeAtomically(file, content);
  warn(`Wrote ${file}`);
}
