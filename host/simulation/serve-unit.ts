import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, statSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  finalize,
  from,
  fromEvent,
  mergeMap,
  repeat,
  switchMap,
  type Observable,
} from 'rxjs';
import type { LinkServer } from '../../ecu/firmware/link/link-server.js';
import type { Line } from '../../proto/framing.js';
import { DEVICE_ID_BYTES } from '../../proto/messages.js';
import { openLine, type Port } from '../link/line.js';
import { LinkError } from '../link/link-error.js';
import { portAt } from '../link/ports.js';
import { streamBinding } from '../link/stream-binding.js';
import { tcpAddress, tcpPath, type TcpAddress } from '../link/tcp.js';

/** An open port with a unit behind it. */
export interface Listener {
  /** With the real number in place of a TCP port 0. */
  readonly path: string;
  /** Serves hosts while it is subscribed to, and then closes the port. */
  readonly serving: Observable<never>;
}

const MAX_CONNECTIONS = 16;
const REOPEN_MS = 250;

const LISTEN_FAILURES: Partial<Record<string, string>> = {
  EADDRINUSE: 'another program is using this port',
  EADDRNOTAVAIL: 'this computer has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
};

/** Simulated units often have the same name. A unit is its flash file: a copy, or a new file in its place, is another. */
export function deviceIdOf(flashFile: string): Uint8Array {
  const { ino, birthtimeNs } = statSync(flashFile, { bigint: true });
  const hash = createHash('sha256').update([realpathSync(flashFile), ino, birthtimeNs].join('\0'));
  return hash.digest().subarray(0, DEVICE_ID_BYTES);
}

const serveAndClose = (server: LinkServer, line: Line): Observable<never> =>
  server.serve(line).pipe(finalize(() => void line.close()));

/** A real unit does not notice its cable being pulled, so a device that goes away is opened again when it returns. */
async function listenOnDevice(server: LinkServer, port: Port): Promise<Listener> {
  const first = await openLine(port);
  const later = defer(() => openLine(port)).pipe(
    catchError(() => EMPTY),
    switchMap((line) => serveAndClose(server, line)),
    repeat({ delay: REOPEN_MS }),
  );
  return { path: port.path, serving: serveAndClose(server, first).pipe(concatWith(later)) };
}

async function listenOnTcp(server: LinkServer, address: TcpAddress, baudRate: number): Promise<Listener> {
  const listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 }).listen(address);
  listener.maxConnections = MAX_CONNECTIONS;
  try {
    await once(listener, 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new LinkError(tcpPath(address), LISTEN_FAILURES[code] ?? message);
  }
  const bound = listener.address() as AddressInfo;
  const path = tcpPath({ host: bound.address, port: bound.port });
  const serving = fromEvent(listener, 'connection', (socket: Socket) => socket).pipe(
    mergeMap((socket) => from(openLine({ path, baudRate, binding: streamBinding(() => socket) }))),
    mergeMap((line) => serveAndClose(server, line)),
    finalize(() => listener.close()),
  );
  return { path, serving };
}

/** Puts `server` on a serial device or on `tcp://HOST:PORT`. */
export async function listen(server: LinkServer, path: string, baudRate: number): Promise<Listener> {
  const address = tcpAddress(path);
  return address ? listenOnTcp(server, address, baudRate) : listenOnDevice(server, await portAt(path, baudRate));
}
