import { hostname } from 'node:os';
import { Worker, type Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { formatMilliseconds } from '../../numbers/format.js';
import { MachineError } from '../../threads/machine-fault.js';
import type { Outcome } from '../diagnoser.js';
import { ThreadDiagnoser } from '../thread-diagnoser.js';
import type { QueueAddress } from './address.js';
import { connect, isQueueRefusal, planKey, QUEUE_NAME, queueError, type Notify, type QueuedJob } from './connection.js';
import { renewExpiry } from './expiry.js';

/** Diagnosis runs on other threads, so a live worker always renews its locks, and a dead one's jobs can move on soon. */
const STALLING = { lockDuration: 4000, stalledInterval: 1000, maxStalledCount: 3, runRetryDelay: 1000 };
/** One job is being fetched while another is diagnosed. */
const JOBS_A_THREAD = 2;
/** A worker whose machine fails it leaves the jobs to the others, for twice as long each time. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [2000, 60_000];

export interface QueueServer {
  /** Finishes the jobs in hand, if Redis is there to take their results. Returns how many were done in all. */
  stop(): Promise<number>;
}

async function fetchPlan(redis: Redis, fingerprint: string): Promise<Buffer> {
  const bytes = await redis.getBuffer(planKey(fingerprint));
  if (!bytes) throw new Error(`the queue does not hold plan ${fingerprint}`);
  return bytes;
}

/** Diagnoses the jobs of any number of fleet runs. Dumps and plans come through Redis, and nothing is read from disk. */
export async function serveQueue(address: QueueAddress, threads: number, notify: Notify): Promise<QueueServer> {
  const redis = await connect(address, { maxRetriesPerRequest: null }, notify);
  const diagnoser = new ThreadDiagnoser(threads, (fingerprint) => fetchPlan(redis, fingerprint));
  const settings = { connection: redis, concurrency: JOBS_A_THREAD * threads, ...STALLING };
  const worker = new Worker<QueuedJob, Outcome>(QUEUE_NAME, diagnose, settings);
  let [done, lastRefusal, pauseMs] = [0, '', FIRST_PAUSE_MS];
  let resumption: NodeJS.Timeout | undefined;

  async function diagnose({ id = '', data }: Job<QueuedJob>): Promise<Outcome> {
    try {
      const outcome = await diagnoser.diagnose({ key: id, ...data, dump: Buffer.from(data.dump, 'base64') });
      pauseMs = FIRST_PAUSE_MS;
      return outcome;
    } catch (error) {
      if (error instanceof MachineError && !worker.isPaused()) pauseAfter(error);
      throw new Error(`${(error as Error).message} (process ${process.pid} on ${hostname()})`, { cause: error });
    }
  }

  function pauseAfter({ message }: MachineError): void {
    notify(`This machine could not do a job, and takes none for ${formatMilliseconds(pauseMs)}: ${message}`);
    void worker.pause(true);
    resumption = setTimeout(() => void worker.resume(), pauseMs);
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }

  const renew = (job?: Job): void => void renewExpiry(redis, worker, job?.id ? [job.id] : []).catch(() => undefined);
  worker.on('active', renew).on('completed', renew).on('failed', renew);
  worker.on('stalled', () => renew());
  worker.on('completed', () => done++);
  // A lost connection has been reported already, and a job whose lock was lost goes to another worker.
  worker.on('error', (error) => {
    const { message } = queueError(address, error);
    if (isQueueRefusal(error) && message !== lastRefusal) notify((lastRefusal = message));
  });
  async function stop(atOnce = redis.status !== 'ready'): Promise<number> {
    await worker.close(atOnce);
    clearTimeout(resumption);
    redis.disconnect();
    await diagnoser.close();
    return done;
  }
  try {
    // BullMQ opens a second connection, and never recovers if that fails at the start.
    await worker.waitUntilReady();
  } catch (error) {
    await stop(true);
    throw queueError(address, error);
  }
  return { stop };
}
