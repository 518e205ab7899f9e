import manifest from '../../../package.json' with { type: 'json' };
import { formatMilliseconds } from '../../numbers/format.js';
import type { Notify } from './connection.js';

/** How long a run waits for a healthy worker, once the others have handed its jobs back. */
const MOST_WAIT_AFTER_FAULT_MS = 15_000;
const QUIET_WAIT_MS = 3000;

/** The jobs that workers have taken. A dead worker's are those whose locks have run out. */
export interface TakenJobs {
  readonly held: readonly string[];
  readonly abandoned: readonly string[];
}

/** Tells a run that waits for slow workers, or for the first, from one whose workers cannot do the work. */
export class WorkerWatchdog {
  private held = new Set<string>();
  /** The time in which no worker kept at a job, since the last result or the first trouble after it. */
  private idleMs = 0;
  private fault?: string;
  private hasWorkerDied = false;
  private readonly said = new Set<string>();

  constructor(
    private readonly queueName: string,
    private readonly patienceMs: number,
    private readonly notify: Notify,
  ) {}

  noteResult(): void {
    [this.idleMs, this.fault, this.hasWorkerDied] = [0, undefined, false];
  }

  noteFault(jobId: string, cause: string): void {
    this.held.delete(jobId);
    if (this.fault === undefined) this.idleMs = 0;
    this.fault = cause;
    this.sayOnce('fault', `A worker handed a job back, which is offered again: ${cause}`);
  }

  /** Throws if the run should give up. `elapsedMs` is the time since the last check. */
  check({ held, abandoned }: TakenJobs, elapsedMs: number): void {
    if (!held.some((jobId) => this.held.has(jobId))) this.idleMs += elapsedMs;
    if (abandoned.length > 0 && !this.hasWorkerDied) [this.idleMs, this.hasWorkerDied] = [0, true];
    this.held = new Set(held);
    if (this.fault !== undefined && this.idleMs >= Math.min(this.patienceMs, MOST_WAIT_AFTER_FAULT_MS))
      throw new Error(`no worker can do the jobs that are left. The last to try said: ${this.fault}`);
    if (held.length > 0) return;
    if (abandoned.length > 0 && this.idleMs >= this.patienceMs)
      throw new Error(`its workers died, and no other came within ${formatMilliseconds(this.patienceMs)}`);
    if (this.idleMs < QUIET_WAIT_MS) return;
    const command = `bisd worker --queue ${this.queueName}`;
    this.sayOnce('waiting', `Waiting for a worker. Start one, of version ${manifest.version}: ${command}`);
  }

  private sayOnce(topic: string, message: string): void {
    if (!this.said.has(topic)) this.notify(message);
    this.said.add(topic);
  }
}
