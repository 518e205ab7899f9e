import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { THREAD_LIMITS } from '../address-space.js';
import { builtFile } from '../built-file.js';

const MOST_BY_DEFAULT = 8;
const workers: Worker[] = [];

export const defaultThreads = (): number => Math.min(availableParallelism(), MOST_BY_DEFAULT);

/**
 * The workers that help this thread, for `threads` in all. Nobody waits for them to start, and they keep no process
 * alive. A command that knows a large job is coming calls this early, so that they start while it reads its files.
 */
export function helperThreads(threads: number): readonly Worker[] {
  while (workers.length < threads - 1) {
    const worker = new Worker(builtFile('kernel-worker.js'), {
      execArgv: [],
      resourceLimits: THREAD_LIMITS,
      stdout: true,
      stderr: true,
    });
    // A failed task is reported through its job's counters, and a worker that cannot start takes no task.
    worker.on('error', () => undefined).unref();
    workers.push(worker);
  }
  return workers.slice(0, threads - 1);
}
