import { writeAtomically } from '../files/write-atomically.js';
import { warn } from './output.js';

/** Writes a page or a table that was asked for beside the printed result, and says so on standard error. */
export function saveReport(file: string, kind: 'html' | 'csv' | 'junit', content: string): void {
  writeAtomically({ file, kind }, content);
  warn(`Wrote ${file}`);
}
