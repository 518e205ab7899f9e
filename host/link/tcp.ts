import { once } from 'node:events';
import { createConnection, type AddressInfo, type Server, type Socket } from 'node:net';
import type { Binding } from './line.js';
import { LinkError } from './link-error.js';
import type { TcpAddress } from './port-address.js';
import { streamBinding } from './stream-binding.js';

const CONNECT_MS = 5000;

const LISTEN_FAILURES: Partial<Record<string, string>> = {
  EADDRINUSE: 'another program is using this port',
  EADDRNOTAVAIL: 'this computer has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
};

async function connect(address: TcpAddress): Promise<Socket> {
  const socket = createConnection({ ...address, noDelay: true, timeout: CONNECT_MS });
  socket.once('timeout', () => socket.destroy(new Error(`no connection within ${CONNECT_MS / 1000} s`)));
  await once(socket, 'connect');
  return socket.setTimeout(0);
}

export const tcpBinding = (address: TcpAddress): Binding => streamBinding(() => connect(address));

/** Waits until a TCP or UDP server that is starting listens, and gives its address. `name` is what an error calls it. */
export async function boundAddress(
  server: NodeJS.EventEmitter & Pick<Server, 'address'>,
  name: string,
): Promise<TcpAddress> {
  try {
    await once(server, 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new LinkError(name, LISTEN_FAILURES[code] ?? message);
  }
  const { address, port } = server.address() as AddressInfo;
  return { host: address, port };
}
