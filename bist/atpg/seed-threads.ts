import { MessageChannel, receiveMessageOnPort, type MessagePort, type Worker } from 'node:worker_threads';
import type { Circuit } from '../netlist/circuit.js';
import { awaitTasks, newTasks, takeTasks, type Tasks } from '../sim/job.js';
import { startWorker } from '../sim/threads.js';
import type { Stumps } from '../stumps/stumps.js';
import type { TestConditions } from './circuit-model.js';
import type { Batch, PatternMaker, TaskResult } from './pattern-maker.js';

/** What a worker needs to make the same seeds as the thread that started it. It answers on `port`. */
export interface SeedSetup {
  readonly circuit: Circuit;
  readonly conditions: Pick<TestConditions, 'launch'>;
  readonly stumps: Stumps;
  readonly port: MessagePort;
}

export type SeedJob = Batch & Tasks;
export type SeedAnswer = readonly [task: number, result: TaskResult];

/** Workers that join in a batch whenever they are ready. As in the kernel, this thread works too, and then waits. */
export class SeedThreads {
  private readonly helpers: { worker: Worker; port: MessagePort }[];

  constructor({ circuit, ...setup }: Omit<SeedSetup, 'port'>, threads: number) {
    const logic = { ...circuit, names: [], annotations: undefined };
    this.helpers = Array.from({ length: threads - 1 }, () => {
      const { port1, port2 } = new MessageChannel();
      const workerData: SeedSetup = { ...setup, circuit: logic, port: port2 };
      return { worker: startWorker('seed-worker.js', { workerData, transferList: [port2] }), port: port1 };
    });
  }

  run(batch: Batch, maker: PatternMaker): TaskResult[] {
    const job: SeedJob = { ...batch, ...newTasks(batch.primaries.length) };
    for (const { port } of this.helpers) port.postMessage(job);
    const results = new Array<TaskResult>(job.tasks);
    takeTasks(job, (task) => (results[task] = maker.run(batch, task)));
    awaitTasks(job, 'test generation');
    for (const { port } of this.helpers) {
      for (let received; (received = receiveMessageOnPort(port));) {
        const [task, result] = received.message as SeedAnswer;
        results[task] = result;
      }
    }
    return results;
  }

  close(): void {
    for (const { worker, port } of this.helpers) {
      port.close();
      void worker.terminate();
    }
  }
}
