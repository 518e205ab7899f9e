import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { realpathSync, statSync } from 'node:fs';
import { createServer, isIPv6, type Socket } from 'node:net';
import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  finalize,
  from,
  fromEvent,
  mergeMap,
  mergeWith,
  Observable,
  repeat,
  switchMap,
} from 'rxjs';
import type { LinkServer } from '../../ecu/firmware/link/link-server.js';
import { serveCan } from '../../ecu/firmware/uds/can-node.js';
import { DoipEntity } from '../../ecu/firmware/uds/doip-entity.js';
import type { Line } from '../../proto/framing.js';
import { DEVICE_ID_BYTES } from '../../proto/messages.js';
import { UNIT_ADDRESS } from '../../proto/vehicle/doip.js';
import { hex } from '../../proto/vehicle/uds.js';
import { openLine, type Port } from '../link/line.js';
import { parsePort, withBoundAddress, type TcpAddress } from '../link/port-address.js';
import { carrierAt } from '../link/ports.js';
import { streamBinding } from '../link/stream-binding.js';
import { boundAddress } from '../link/tcp.js';
import { hasUnreadBytes } from './unread-bytes.js';

/** An open port with a unit behind it. */
export interface Listener {
  /** With the real number in place of a TCP port 0. */
  readonly path: string;
  /** What else a tester must know to reach the unit. */
  readonly addressing?: string;
  /** Serves hosts while it is subscribed to, and then closes the port. */
  readonly serving: Observable<never>;
}

const MAX_CONNECTIONS = 16;
const REOPEN_MS = 250;

/** Simulated units often have the same name. A unit is its flash file: a copy, or a new file in its place, is another. */
export function deviceIdOf(flashFile: string): Uint8Array {
  const { ino, birthtimeNs } = statSync(flashFile, { bigint: true });
  const hash = createHash('sha256').update([realpathSync(flashFile), ino, birthtimeNs].join('\0'));
  return hash.digest().subarray(0, DEVICE_ID_BYTES);
}

/** Answers on a line for as long as it is subscribed to. */
type Serve = (line: Line) => Observable<never>;

const serveAndClose = (serve: Serve, line: Line): Observable<never> =>
  serve(line).pipe(finalize(() => void line.close()));

/** A real unit does not notice its cable being pulled, so a device that goes away is opened again when it returns. */
async function listenOnDevice(serve: Serve, port: Port): Promise<Listener> {
  const first = await openLine(port);
  const later = defer(() => openLine(port)).pipe(
    catchError(() => EMPTY),
    switchMap((line) => serveAndClose(serve, line)),
    repeat({ delay: REOPEN_MS }),
  );
  return { path: port.path, serving: serveAndClose(serve, first).pipe(concatWith(later)) };
}

/** `beside` starts whatever else listens at the same address. */
async function listenOnTcp(
  serveOn: (socket: Socket) => Serve,
  { path: name, baudRate }: Port,
  address: TcpAddress,
  beside?: (bound: TcpAddress) => Promise<Observable<never>>,
): Promise<Listener> {
  const listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 }).listen(address);
  listener.maxConnections = MAX_CONNECTIONS;
  const bound = await boundAddress(listener, name);
  const other = await beside?.(bound).catch((error: unknown) => {
    listener.close();
    throw error;
  });
  const path = withBoundAddress(name, bound);
  const serving = fromEvent(listener, 'connection', (socket: Socket) => socket).pipe(
    mergeMap((socket) =>
      from(openLine({ path, baudRate, binding: streamBinding(() => socket) })).pipe(
        mergeMap((line) => serveAndClose(serveOn(socket), line)),
      ),
    ),
    mergeWith(other ?? EMPTY),
    finalize(() => listener.close()),
  );
  return { path, serving };
}

/** Lets testers find a DoIP entity. It answers whoever asks, and announces nothing unasked. */
async function answerDatagrams(
  entity: DoipEntity,
  { host, port }: TcpAddress,
  name: string,
): Promise<Observable<never>> {
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').bind(port, host);
  await boundAddress(socket, `${name} (UDP)`).catch((error: unknown) => {
    socket.close();
    throw error;
  });
  return new Observable(() => {
    socket.on('message', (datagram, sender) => {
      const answer = entity.answerDatagram(datagram);
      // A sender need not name a port, and one that cannot be reached is no failure of the unit.
      if (answer && sender.port !== 0) socket.send(answer, sender.port, sender.address, () => undefined);
    });
    return () => socket.close();
  });
}

/** Puts `server` on the port that `path` names, behind the protocol that it names. */
export async function listen(server: LinkServer, path: string, baudRate: number): Promise<Listener> {
  const [address, port] = [parsePort(path), await carrierAt(path, baudRate)];
  if (address.protocol === 'doip') {
    const { unit = UNIT_ADDRESS } = address;
    const entity = new DoipEntity(server, unit);
    const beside = (bound: TcpAddress): Promise<Observable<never>> => answerDatagrams(entity, bound, path);
    const serveOn =
      (socket: Socket): Serve =>
      (line) =>
        entity.serve(line, () => hasUnreadBytes(socket));
    const listener = await listenOnTcp(serveOn, port, address.carrier, beside);
    return { ...listener, addressing: `logical address 0x${hex(unit, 4)}` };
  }
  const serve: Serve = (line) => (address.protocol === 'slcan' ? serveCan(server, line, address) : server.serve(line));
  return typeof address.carrier === 'string'
    ? listenOnDevice(serve, port)
    : listenOnTcp(() => serve, port, address.carrier);
}
