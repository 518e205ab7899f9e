import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../bist/built-file.js';
import type { Diagnoser, Job, Outcome, PlanSource } from './diagnoser.js';
import type { ThreadReply, ThreadRequest } from './fleet-worker.js';

/** A thread that starts with its first job, and again if a job has killed it. */
class Thread {
  private worker?: Worker;

  constructor(private readonly script: string) {}

  async ask(request: ThreadRequest): Promise<ThreadReply> {
    this.worker ??= new Worker(this.script, { execArgv: [] });
    try {
      this.worker.postMessage(request);
      return ((await once(this.worker, 'message')) as [ThreadReply])[0];
    } catch (error) {
      this.worker = undefined;
      return { failure: (error as Error).message };
    }
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }
}

/** Diagnoses on worker threads, one job each at a time, in the order of asking. */
export class ThreadPool implements Diagnoser {
  private readonly threads: readonly Thread[];
  private readonly idle: Thread[];
  private readonly waiting: ((thread: Thread) => void)[] = [];

  constructor(
    size: number,
    private readonly planOf: PlanSource,
    script = builtFile('fleet-worker.js'),
  ) {
    this.threads = Array.from({ length: size }, () => new Thread(script));
    this.idle = [...this.threads];
  }

  async diagnose(job: Job): Promise<Outcome> {
    const thread = this.idle.pop() ?? (await new Promise<Thread>((resolve) => this.waiting.push(resolve)));
    try {
      let reply = await thread.ask(job);
      while (reply === 'needs-plan') reply = await thread.ask({ ...job, plan: await this.planOf(job.fingerprint) });
      return reply;
    } finally {
      const next = this.waiting.shift();
      if (next) next(thread);
      else this.idle.push(thread);
    }
  }

  close(): Promise<unknown> {
    this.waiting.length = 0;
    return Promise.all(this.threads.map((thread) => thread.close()));
  }
}
