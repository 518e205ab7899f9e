import { once } from 'node:events';
import { createConnection, type Socket } from 'node:net';
import type { Binding } from './line.js';
import { streamBinding } from './stream-binding.js';

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
}

const CONNECT_MS = 5000;

/** Gives nothing for a device path, and throws a RangeError for any other address than `tcp://HOST:PORT`. */
export function tcpAddress(path: string): TcpAddress | undefined {
  if (!/^\w+:\/\//.test(path)) return undefined;
  const match = /^tcp:\/\/(?:\[([\da-f:.]+)\]|([\w.-]*)):(\d{1,5})\/?$/i.exec(path);
  if (!match || Number(match[3]) > 65_535) throw new RangeError('expected a serial device, or tcp://HOST:PORT');
  return { host: match[1] || match[2] || '127.0.0.1', port: Number(match[3]) };
}

export const tcpPath = ({ host, port }: TcpAddress): string =>
  `tcp://${host.includes(':') ? `[${host}]` : host}:${port}`;

async function connect(address: TcpAddress): Promise<Socket> {
  const socket = createConnection({ ...address, noDelay: true, timeout: CONNECT_MS });
  socket.once('timeout', () => socket.destroy(new Error(`no connection within ${CONNECT_MS / 1000} s`)));
  await once(socket, 'connect');
  return socket.setTimeout(0);
}

export const tcpBinding = (address: TcpAddress): Binding => streamBinding(() => connect(address));
