import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import manifest from '../../../package.json' with { type: 'json' };
import { formatMilliseconds } from '../../numbers/format.js';
import type { Diagnoser, Job, Outcome, PlanSource } from '../diagnoser.js';
import type { QueueAddress } from './address.js';
import { connect, planKey, QUEUE_NAME, queueError, type Notify, type QueuedJob } from './connection.js';

const POLL_MS = 25;
/** So often, all open jobs and their plans are offered again, in case Redis has lost them. */
const REOFFER_MS = 3000;
/** What an interrupted run leaves in Redis is dropped after this long. */
const KEPT_SECONDS = 24 * 3600;
const MOST_FAILURES = 3;

export interface QueueOptions {
  readonly planOf: PlanSource;
  readonly notify: Notify;
  /** How long Redis may be away before the run gives up. */
  readonly patienceMs: number;
}

interface OpenJob {
  readonly job: Job;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: Error) => void;
  isOffered: boolean;
  failures: number;
}

/**
 * Has `bisd worker` processes diagnose. The open jobs are held here, and Redis is brought into line with them again and
 * again. So it does not matter which writes a restart has lost, and a result that comes twice is taken once.
 */
export class QueueDiagnoser implements Diagnoser {
  private readonly queue: Queue<QueuedJob, Outcome>;
  private readonly open = new Map<string, OpenJob>();
  private readonly served: Promise<void>;
  private isClosed = false;
  private failure?: Error;
  private reofferAt = 0;
  private hasSaidNoWorker = false;

  private constructor(
    private readonly redis: Redis,
    private readonly address: QueueAddress,
    private readonly options: QueueOptions,
  ) {
    const kept = { age: KEPT_SECONDS };
    const defaultJobOptions = { removeOnComplete: kept, removeOnFail: kept };
    this.queue = new Queue(QUEUE_NAME, { connection: redis, defaultJobOptions });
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
      this.open.set(job.key, { job, resolve, reject, isOffered: false, failures: 0 });
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.served;
    this.redis.disconnect();
    await this.queue.close();
  }

  private async serve(): Promise<void> {
    for (let heardAt = performance.now(); !this.isClosed;) {
      await sleep(POLL_MS);
      try {
        await this.offer();
        await this.collect();
        heardAt = performance.now();
      } catch (error) {
        const { patienceMs } = this.options;
        // A refusal, such as for lack of memory or rights, will not pass by itself.
        if ((error as Error).name === 'ReplyError') throw error;
        if (performance.now() - heardAt >= patienceMs)
          throw new Error(`no answer for ${formatMilliseconds(patienceMs)}`, { cause: error });
        this.reofferAt = 0;
      }
    }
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
    for (const offer of offers) offer.isOffered = true;
    if (!isDue) return;
    if (this.reofferAt > 0) await this.sayIfNoWorker();
    this.reofferAt = performance.now() + REOFFER_MS;
  }

  private async publish(fingerprint: string): Promise<void> {
    if (await this.redis.expire(planKey(fingerprint), KEPT_SECONDS)) return;
    const bytes = Buffer.from(await this.options.planOf(fingerprint));
    await this.redis.set(planKey(fingerprint), bytes, 'EX', KEPT_SECONDS);
  }

  private async sayIfNoWorker(): Promise<void> {
    if (this.hasSaidNoWorker || (await this.queue.getActiveCount()) > 0) return;
    this.hasSaidNoWorker = true;
    this.options.notify(
      `Waiting for a worker. Start one, of version ${manifest.version}: bisd worker --queue ${this.address.name}`,
    );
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
    if (!outcome && ++open.failures < MOST_FAILURES) return;
    this.open.delete(key);
    open.resolve(outcome ?? { failure: found.failedReason });
  }

  private fail(failure: Error): void {
    this.failure = failure;
    for (const { reject } of this.open.values()) reject(failure);
  }
}
