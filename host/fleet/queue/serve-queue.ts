import { Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Outcome } from '../diagnoser.js';
import { ThreadPool } from '../thread-pool.js';
import type { QueueAddress } from './address.js';
import { connect, planKey, QUEUE_NAME, queueError, type Notify, type QueuedJob } from './connection.js';

/** Diagnosis runs on other threads, so a live worker always renews its locks, and a dead one's jobs can move on soon. */
const STALLING = { lockDuration: 4000, stalledInterval: 1000, maxStalledCount: 3, runRetryDelay: 1000 };
/** One job is being fetched while another is diagnosed. */
const JOBS_A_THREAD = 2;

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
  const pool = new ThreadPool(threads, (fingerprint) => fetchPlan(redis, fingerprint));
  const worker = new Worker<QueuedJob, Outcome>(
    QUEUE_NAME,
    ({ id = '', data }) => pool.diagnose({ key: id, ...data, dump: Buffer.from(data.dump, 'base64') }),
    { connection: redis, concurrency: JOBS_A_THREAD * threads, ...STALLING },
  );
  let [done, lastRefusal] = [0, ''];
  worker.on('completed', () => done++);
  // A lost connection has been reported already, and a job whose lock was lost goes to another worker.
  worker.on('error', (error) => {
    const { message } = queueError(address, error);
    if (error.name === 'ReplyError' && message !== lastRefusal) notify((lastRefusal = message));
  });
  async function stop(atOnce = redis.status !== 'ready'): Promise<number> {
    await worker.close(atOnce);
    redis.disconnect();
    await pool.close();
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
