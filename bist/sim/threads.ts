import { availableParallelism } from 'node:os';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { THREAD_LIMITS } from '../address-space.js';
import { builtFile } from '../built-file.js';

const MOST_BY_DEFAULT = 8;
const workers: Worker[] = [];

export const defaultThreads = (): number => Math.min(availableParallelism(), MOST_BY_DEFAULT);

export function startWorker(file: string, options: WorkerOptions = {}): Worker {
  const worker = new Worker(builtFile(file), {
    execArgv: [],
    resourceLimits: THREAD_LIMITS,
    stdout: true,
    stderr: true,
    ...options,
  });
  // A failed task is reported through its job's counters, and a worker that cannot start takes no task.
  worker.on('error', () => undefined).unref();
  return worker;
}

/**
 * The workers that help this thread, for `threads` in all. Nobody waits for them to start, and they keep no process
 * alive. A command that knows a large job is coming calls this early, so that they start while it reads its files.
 */
export function helperThreads(threads: number): readonly Worker[] {
  while (workers.length < threads - 1) workers.push(startWorker('kernel-worker.js'));
  return workers.slice(0, threads - 1);
}
