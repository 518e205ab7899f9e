import { statSync } from 'node:fs';
import { defaultThreads, helperThreads } from '../../bist/sim/threads.js';

const LARGE_FILE_BYTES = 400_000;

/** The threads to use. If the circuit's file is large, the workers start now and are ready once it has been read. */
export function prepareThreads(options: { threads?: number }, file: string): number {
  const threads = options.threads ?? defaultThreads();
  try {
    if (statSync(file).size > LARGE_FILE_BYTES) helperThreads(threads);
  } catch {
    // Whoever reads the file says what is wrong with it.
  }
  return threads;
}
