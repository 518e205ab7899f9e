import { parentPort } from 'node:worker_threads';
import { KernelInstance, work, type KernelJob } from './job.js';

function prepare({ module, memory, settings, entry }: KernelJob): KernelInstance {
  const instance = new KernelInstance(module, memory);
  instance.set(settings);
  // Rows are made by flipping values in place, so each thread needs its own simulation of the block.
  if (entry === 'makeRows') {
    instance.call.loadBlock(0);
    instance.call.simulate(settings.values);
  }
  return instance;
}

parentPort?.on('message', (job: KernelJob) => work(job, () => prepare(job)));
