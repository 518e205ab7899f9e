import { isIP } from 'node:net';
import { unescape } from 'node:querystring';
import type { RedisOptions } from 'ioredis';

export interface QueueAddress {
  /** Without user and password. Messages use nothing else. */
  readonly name: string;
  readonly options: Pick<RedisOptions, 'host' | 'port' | 'db' | 'username' | 'password' | 'tls'>;
}

const REDIS_PORT = 6379;
const FORM = '--queue takes redis://[[USER]:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS';

/** Throws a RangeError that never repeats the text, since a password may be anywhere in a URL that does not parse. */
export function parseQueueAddress(text: string, otherPassword?: string): QueueAddress {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isRedis = url?.protocol === 'redis:' || url?.protocol === 'rediss:';
  if (!url || !isRedis || !url.hostname || !/^\/?\d*$/.test(url.pathname + url.search + url.hash))
    throw new RangeError(`${FORM}. Percent-encode any / ? # in the password.`);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Hosted Redis finds its customer by the server name (SNI), which Node sends only when told to. It may not be an address.
  const tls = isIP(host) ? {} : { servername: host };
  const options = {
    host,
    port: url.port ? Number(url.port) : REDIS_PORT,
    db: Number(url.pathname.slice(1)),
    username: unescape(url.username) || undefined,
    password: unescape(url.password) || otherPassword,
    tls: url.protocol === 'rediss:' ? tls : undefined,
  };
  return { name: `${url.protocol}//${url.hostname}:${options.port}${url.pathname}`, options };
}
