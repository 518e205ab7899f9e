import { fork, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { builtFile } from '../../../bist/built-file.js';
import type { TaskOrder, WorkshopSettings } from '../task-runner.js';
import { STEPS_OF, type Job, type Problem, type Task } from '../task.js';
import type { WorkerNews } from './task-worker.js';

const JOBS_KEPT = 100;

const STOPPED: Problem = { title: 'Stopped', advice: 'What was saved before is safe.', wayOn: 'retry' };

/** The page's jobs. One runs at a time, in a process of its own, so that the page answers however long it takes. */
export class JobList {
  private readonly jobs = new Map<string, Job>();
  private latest?: Job;
  private worker?: ChildProcess;

  constructor(
    private readonly settings: WorkshopSettings,
    private readonly onEnd: (job: Job) => void,
  ) {
    this.worker = this.startWorker();
  }

  get running(): Job | undefined {
    return this.latest?.isOver === false ? this.latest : undefined;
  }

  get(id: string): Job | undefined {
    return this.jobs.get(id);
  }

  /** No other job may be running. */
  start(task: Task, key?: Uint8Array): Job {
    const job = (this.latest = {
      id: randomUUID(),
      task,
      startedMs: performance.now(),
      progress: { step: STEPS_OF[task.kind][0] },
      visit: 'visit' in task ? task.visit : undefined,
      isOver: false,
    });
    this.jobs.set(job.id, job);
    if (this.jobs.size > JOBS_KEPT) this.jobs.delete([...this.jobs.keys()][0]);
    this.worker ??= this.startWorker();
    this.worker.send({ task, key, settings: this.settings } satisfies TaskOrder);
    return job;
  }

  /** Ends the running job at once. Every file is written atomically, so that leaves none half made. */
  stop(): void {
    this.worker?.kill('SIGKILL');
    this.worker = undefined;
    this.end(STOPPED);
  }

  private end(problem?: Problem): void {
    if (this.running) this.onEnd(Object.assign(this.running, { isOver: true, problem }));
  }

  private hear(news: WorkerNews): void {
    const job = this.running;
    if (!job) return;
    if ('progress' in news) job.progress = news.progress;
    else if ('filed' in news) job.visit = news.filed;
    else this.end(news.ended.problem);
  }

  private startWorker(): ChildProcess {
    const worker = fork(builtFile('task-worker.js'), {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const lose = (detail: string): void => {
      if (worker !== this.worker) return;
      this.worker = undefined;
      this.end({ ...STOPPED, title: 'The work broke off', detail });
    };
    return worker
      .on('message', (news: WorkerNews) => worker === this.worker && this.hear(news))
      .on('error', (error) => lose(error.message))
      .on('exit', (status, signal) => lose(`Its process ended with ${signal ?? `status ${status}`}.`));
  }
}
