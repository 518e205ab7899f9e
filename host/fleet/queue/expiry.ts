import type { QueueBase } from 'bullmq';
import type { Redis } from 'ioredis';

/** What a run leaves in Redis is dropped this long after its last use. */
export const KEPT_SECONDS = 24 * 3600;

/** The keys beside the jobs. The events repeat the results. */
const QUEUE_KEYS = ['wait', 'active', 'stalled', 'completed', 'failed', 'events', 'marker', 'meta', 'id'];

/**
 * BullMQ removes an old job only when another one finishes, and a waiting one never. So Redis itself is told to drop these
 * jobs and the queue. A list that runs empty loses its expiry, so this follows every step that may fill one.
 */
export async function renewExpiry(redis: Redis, queue: QueueBase, jobIds: readonly string[] = []): Promise<void> {
  await Promise.all([...jobIds, ...QUEUE_KEYS].map((key) => redis.expire(queue.toKey(key), KEPT_SECONDS)));
}
