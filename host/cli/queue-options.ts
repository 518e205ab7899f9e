import { parseQueueAddress, type QueueAddress } from '../fleet/queue/address.js';
import { asUsage } from './options.js';

export const QUEUE_HELP = 'redis://HOST:PORT; BISD_QUEUE_PASSWORD keeps a password off the command line';

/** Not an option parser, whose error would quote the URL. */
export const queueAddress = (url: string): QueueAddress =>
  asUsage(() => parseQueueAddress(url, process.env.BISD_QUEUE_PASSWORD));
