import { builtFile } from '../../bist/built-file.js';
import { ThreadPool } from '../threads/thread-pool.js';
import type { Diagnoser, Job, Outcome, PlanSource } from './diagnoser.js';
import type { ThreadReply, ThreadRequest } from './fleet-worker.js';

/** Diagnoses on this machine's threads. Each gets a plan when it asks for it. */
export class ThreadDiagnoser implements Diagnoser {
  private readonly pool: ThreadPool<ThreadRequest, ThreadReply>;

  constructor(
    threads: number,
    private readonly planOf: PlanSource,
  ) {
    this.pool = new ThreadPool(threads, builtFile('fleet-worker.js'));
  }

  diagnose(job: Job): Promise<Outcome> {
    return this.pool.run(async (thread) => {
      let reply = await thread.ask(job);
      while (reply === 'needs-plan') reply = await thread.ask({ ...job, plan: await this.planOf(job.fingerprint) });
      return reply;
    });
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
