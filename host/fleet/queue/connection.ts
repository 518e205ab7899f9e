import { Redis, type RedisOptions } from 'ioredis';
import manifest from '../../../package.json' with { type: 'json' };
import type { QueueAddress } from './address.js';

/** Versions may diagnose differently, so each has a queue of its own. */
export const QUEUE_NAME = `bisd-${manifest.version}`;

export const planKey = (fingerprint: string): string => `bisd:plan:${fingerprint}`;

/** What a job carries. Its id is the key of its evidence, so adding it twice adds it once. */
export interface QueuedJob {
  readonly fingerprint: string;
  /** In base 64. */
  readonly dump: string;
}

/** Tells the user what is going on. */
export type Notify = (message: string) => void;

const CONNECT_MS = 3000;
const RECONNECT_MS = 500;

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/ECONNREFUSED/, 'nothing is listening there. Is Redis running?'],
  [/ENOTFOUND|EAI_AGAIN/, 'there is no such host'],
  [/NOAUTH/, 'it needs a password'],
  [/WRONGPASS/, 'the user or the password is wrong'],
];

/** Refusals that end by themselves, once the replicas are back, the data is loaded or a failover is complete. */
const PASSING_REFUSAL = /\b(NOREPLICAS|LOADING|BUSY|READONLY|MASTERDOWN|TRYAGAIN|CLUSTERDOWN|UNBLOCKED)\b/;

export const isQueueRefusal = (error: unknown): boolean => (error as Error).name === 'ReplyError';

/** Whether Redis refused for a reason that waiting will not cure, such as a lack of memory or of rights. */
export function isLastingRefusal(error: unknown): boolean {
  const { message, previousErrors = [] } = error as Error & { previousErrors?: Error[] };
  return isQueueRefusal(error) && !PASSING_REFUSAL.test([message, ...previousErrors].join(' '));
}

/** A server may quote a command that it does not know, so its words are cleared of the password. */
export function queueError({ name, options: { password } }: QueueAddress, error: unknown): Error {
  const { message: whole, code = '' } = error as NodeJS.ErrnoException;
  // The place in one of BullMQ's scripts is of no use to anybody.
  const message = whole.replace(/ script: [\da-f]{40}.*/, '');
  const cause = CAUSES.find(([pattern]) => pattern.test(code + message))?.[1];
  return new Error(
    `cannot use the queue at ${name}: ${cause ?? (password ? message.replaceAll(password, '***') : message)}`,
  );
}

/** The first connection must succeed at once. One that is lost later is tried again and again. */
export async function connect(address: QueueAddress, options: RedisOptions, notify: Notify): Promise<Redis> {
  const redis = new Redis({
    ...address.options,
    ...options,
    lazyConnect: true,
    retryStrategy: () => RECONNECT_MS,
    // After a failover the old primary is a replica, and the name leads to the new one.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
  });
  let timer: NodeJS.Timeout | undefined;
  const failure = new Promise((_, reject) => {
    redis.on('error', reject);
    timer = setTimeout(reject, CONNECT_MS, new Error(`no answer within ${CONNECT_MS / 1000} s`));
  });
  try {
    await Promise.race([failure, redis.connect()]);
  } catch (error) {
    redis.disconnect();
    throw queueError(address, error);
  } finally {
    clearTimeout(timer);
  }
  reportOutages(redis, address, notify);
  return redis;
}

function reportOutages(redis: Redis, address: QueueAddress, notify: Notify): void {
  redis.once('reconnecting', () => {
    notify(`Lost the queue at ${address.name}; trying again.`);
    redis.once('ready', () => {
      notify('The queue is back.');
      reportOutages(redis, address, notify);
    });
  });
}
