import { Worker, type ResourceLimits } from 'node:worker_threads';
import { THREAD_LIMITS } from '../../bist/address-space.js';
import type { Answer } from './answer-requests.js';
import { MachineError } from './machine-fault.js';

/** How often the last thread is started afresh for one task. */
const MOST_RESTARTS = 2;

/** A worker thread whose script calls `answerRequests`. It starts with its first request, and takes one at a time. */
export class Thread<Request, Reply> {
  private worker?: Worker;
  private settle?: (answer: Answer<Reply>) => void;
  private death?: string;

  constructor(
    private readonly script: string,
    private readonly resourceLimits?: ResourceLimits,
  ) {}

  /** Rejects with a MachineError if the thread died or the machine failed it. */
  async ask(request: Request): Promise<Reply> {
    const worker = (this.worker ??= this.start());
    if (this.death !== undefined) throw new MachineError(this.death);
    const answer = await new Promise<Answer<Reply>>((resolve) => {
      this.settle = resolve;
      worker.postMessage(request);
    });
    if ('reply' in answer) return answer.reply;
    throw answer.isMachineFault ? new MachineError(answer.error) : new Error(answer.error);
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    const die = (cause: string): void => this.settle?.({ error: (this.death ??= cause), isMachineFault: true });
    try {
      return new Worker(this.script, { execArgv: [], resourceLimits: { ...THREAD_LIMITS, ...this.resourceLimits } })
        .on('message', (answer: Answer<Reply>) => this.settle?.(answer))
        .on('error', (error) => die(error.message))
        .on('exit', (status) => die(`a thread ended with status ${status}`));
    } catch (error) {
      throw new MachineError(`a thread could not start: ${(error as Error).message}`);
    }
  }
}

/**
 * Runs tasks on worker threads, one each at a time, in the order of asking. When the machine fails a thread, the pool
 * goes on with one fewer, which leaves more memory for the others, and runs the task again. So a task must be repeatable.
 */
export class ThreadPool<Request, Reply> {
  private readonly threads = new Set<Thread<Request, Reply>>();
  private readonly idle: Thread<Request, Reply>[];
  private readonly waiting: ((thread: Thread<Request, Reply>) => void)[] = [];
  private isClosed = false;

  constructor(
    private readonly size: number,
    private readonly script: string,
    private readonly resourceLimits?: ResourceLimits,
  ) {
    this.idle = Array.from({ length: size }, () => this.addThread());
  }

  /** Rejects with the task's error. That is a MachineError only if the task failed on a fresh thread that ran alone. */
  async run<Result>(task: (thread: Thread<Request, Reply>) => Promise<Result>): Promise<Result> {
    let thread = await this.take('last');
    for (let restarts = 0; ;) {
      try {
        const result = await task(thread);
        this.release(thread);
        return result;
      } catch (error) {
        if (!(error instanceof MachineError) || this.isClosed) {
          this.release(thread);
          throw error;
        }
        const replacement = await this.retire(thread);
        if (replacement && restarts++ === MOST_RESTARTS) {
          this.release(replacement);
          throw error;
        }
        thread = replacement ?? (await this.take('first'));
      }
    }
  }

  /** Tasks that still wait are dropped. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.waiting.length = this.idle.length = 0;
    await Promise.all([...this.threads].map((thread) => thread.close()));
  }

  private addThread(): Thread<Request, Reply> {
    const thread = new Thread<Request, Reply>(this.script, this.resourceLimits);
    this.threads.add(thread);
    return thread;
  }

  /** Gives a new thread in place of the last one. */
  private async retire(thread: Thread<Request, Reply>): Promise<Thread<Request, Reply> | undefined> {
    await thread.close();
    this.threads.delete(thread);
    return this.threads.size === 0 && !this.isClosed ? this.addThread() : undefined;
  }

  private take(turn: 'first' | 'last'): Thread<Request, Reply> | Promise<Thread<Request, Reply>> {
    return this.idle.pop() ?? new Promise((resolve) => this.waiting[turn === 'first' ? 'unshift' : 'push'](resolve));
  }

  private release(thread: Thread<Request, Reply>): void {
    const next = this.waiting.shift();
    if (next) return next(thread);
    if (this.isClosed || this.idle.push(thread) < this.threads.size) return;
    // All is done, and the machine may have more to spare when the next work comes.
    while (this.threads.size < this.size) this.idle.unshift(this.addThread());
  }
}
