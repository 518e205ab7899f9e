import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { formatMilliseconds } from '../../numbers/format.js';
import { isShortage } from '../../threads/machine-fault.js';
import type { Diagnoser, Job, Outcome, PlanSource } from '../diagnoser.js';
import type { QueueAddress } from './address.js';
import {
  connect,
  isLastingRefusal,
  isQueueRefusal,
  planKey,
  QUEUE_NAME,
  queueError,
  type Notify,
  type QueuedJob,
} from './connection.js';
import { KEPT_SECONDS, renewExpiry } from './expiry.js';
import { WorkerWatchdog, type TakenJobs } from './worker-watchdog.js';

const POLL_MS = 25;
/** So often, all open jobs and their plans are offered again, in case Redis has lost them. */
const REOFFER_MS = 3000;
const WATCHDOG_MS = 1000;
/** Nothing reads BullMQ's events, and each holds a result. */
const EVENTS_KEPT = 100;

export interface QueueOptions {
  readonly planOf: PlanSource;
  readonly notify: Notify;
  /** How long Redis, or the last worker, may be away before the run gives up. */
  readonly patienceMs: number;
}

interface OpenJob {
  readonly job: Job;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: Error) => void;
  isOffered: boolean;
}

/**
 * Has `bisd worker` processes diagnose. The open jobs are held here, and Redis is brought into line with them again and
 * again. So it does not matter which writes a restart has lost, and a result that comes twice is taken once. A job
 * that a worker fails is offered again: a dump that cannot be diagnosed is not a failed job, but a result that says so.
 */
export class QueueDiagnoser implements Diagnoser {
  private readonly queue: Queue<QueuedJob, Outcome>;
  private readonly open = new Map<string, OpenJob>();
  private readonly watchdog: WorkerWatchdog;
  private readonly served: Promise<void>;
  private isClosed = false;
  private failure?: Error;
  /** Why Redis refuses for the time being. */
  private refusal?: Error;
  private reofferAt = 0;
  private checkedAt = performance.now();

  private constructor(
    private readonly redis: Redis,
    private readonly address: QueueAddress,
    private readonly options: QueueOptions,
  ) {
    const kept = { age: KEPT_SECONDS };
    const defaultJobOptions = { removeOnComplete: kept, removeOnFail: kept };
    this.queue = new Queue(QUEUE_NAME, {
      connection: redis,
      defaultJobOptions,
      streams: { events: { maxLen: EVENTS_KEPT } },
    });
    this.watchdog = new WorkerWatchdog(address.name, options.patienceMs, options.notify);
    // The commands that it concerns fail too, and are dealt with there.
    this.queue.on('error', () => undefined);
    this.served = this.serve().catch((error: unknown) => this.fail(queueError(address, error)));
  }

  static async connect(address: QueueAddress, options: QueueOptions): Promise<QueueDiagnoser> {
    const settings = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: options.patienceMs };
    return new QueueDiagnoser(await connect(address, settings, options.notify), address, options);
  }

  diagnose(job: Job): Promise<Outcome> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.open.set(job.key, { job, resolve, reject, isOffered: false });
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.served;
    // Removing the last jobs may have written events.
    if (!this.failure) await renewExpiry(this.redis, this.queue).catch(() => undefined);
    this.redis.disconnect();
    await this.queue.close();
  }

  private async serve(): Promise<void> {
    for (let heardAt = performance.now(); !this.isClosed;) {
      await sleep(POLL_MS);
      let taken: TakenJobs | undefined;
      try {
        await this.offer();
        await this.collect();
        if (performance.now() - this.checkedAt >= WATCHDOG_MS) taken = await this.takenJobs();
        [heardAt, this.refusal] = [performance.now(), undefined];
      } catch (error) {
        this.throwIfHopeless(error, performance.now() - heardAt);
        [this.reofferAt, this.checkedAt] = [0, performance.now()];
      }
      if (taken) this.checkWorkers(taken);
    }
  }

  private throwIfHopeless(error: unknown, troubleMs: number): void {
    const { patienceMs, notify } = this.options;
    if (isLastingRefusal(error)) throw error;
    if (isQueueRefusal(error) && !this.refusal) {
      this.refusal = error as Error;
      notify(`Trying again, since the run ${queueError(this.address, error).message}`);
    }
    if (troubleMs >= patienceMs)
      throw this.refusal ?? new Error(`no answer for ${formatMilliseconds(patienceMs)}`, { cause: error });
  }

  private async takenJobs(): Promise<TakenJobs> {
    const jobIds = await this.queue.getRanges(['active'], 0, -1);
    const locks = await Promise.all(jobIds.map((jobId) => this.redis.exists(this.queue.toKey(`${jobId}:lock`))));
    return { held: jobIds.filter((_, at) => locks[at]), abandoned: jobIds.filter((_, at) => !locks[at]) };
  }

  private checkWorkers(taken: TakenJobs): void {
    if (this.open.size > 0) this.watchdog.check(taken, performance.now() - this.checkedAt);
    this.checkedAt = performance.now();
  }

  private async offer(): Promise<void> {
    const isDue = performance.now() >= this.reofferAt;
    const offers = [...this.open.values()].filter(({ isOffered }) => isDue || !isOffered);
    if (offers.length === 0) return;
    for (const fingerprint of new Set(offers.map(({ job }) => job.fingerprint))) await this.publish(fingerprint);
    await this.queue.addBulk(
      offers.map(({ job: { key, fingerprint, dump } }) => ({
        name: 'diagnose',
        data: { fingerprint, dump: Buffer.from(dump).toString('base64') },
        opts: { jobId: key },
      })),
    );
    await renewExpiry(
      this.redis,
      this.queue,
      offers.map(({ job }) => job.key),
    );
    for (const offer of offers) offer.isOffered = true;
    if (isDue) this.reofferAt = performance.now() + REOFFER_MS;
  }

  private async publish(fingerprint: string): Promise<void> {
    if (await this.redis.expire(planKey(fingerprint), KEPT_SECONDS)) return;
    const bytes = Buffer.from(await this.options.planOf(fingerprint));
    await this.redis.set(planKey(fingerprint), bytes, 'EX', KEPT_SECONDS);
  }

  private async collect(): Promise<void> {
    const finished = await this.queue.getRanges(['completed', 'failed'], 0, -1);
    await Promise.all(finished.filter((key) => this.open.has(key)).map((key) => this.take(key)));
  }

  /** Another run may have taken the same job first. It is then offered again. */
  private async take(key: string): Promise<void> {
    const found = await this.queue.getJob(key);
    const open = this.open.get(key);
    if (!found?.finishedOn || !open) return;
    await this.queue.remove(key);
    open.isOffered = false;
    const outcome = found.returnvalue as Outcome | null;
    if (!outcome) {
      this.watchdog.noteFault(key, found.failedReason);
    } else if ('failure' in outcome && isShortage(outcome.failure)) {
      // Older workers give any error as the dump's.
      this.watchdog.noteFault(key, outcome.failure);
    } else {
      this.watchdog.noteResult();
      this.open.delete(key);
      open.resolve(outcome);
    }
  }

  private fail(failure: Error): void {
    this.failure = failure;
    for (const { reject } of this.open.values()) reject(failure);
  }
}
