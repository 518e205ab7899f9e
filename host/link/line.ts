import type { EventEmitter } from 'node:events';
import { SerialPortStream } from '@serialport/stream';
import { defer, EMPTY, fromEvent, merge, takeUntil } from 'rxjs';
import type { Line } from '../../proto/framing.js';
import { LinkError } from './link-error.js';

/** The hardware under a line: a serial driver, a socket or the other end of a pair in this process. */
export type Binding = SerialPortStream['settings']['binding'];

export interface Port {
  readonly path: string;
  /** The serial device, if the port's name says more than that. */
  readonly device?: string;
  readonly baudRate: number;
  readonly binding: Binding;
  /** For a vehicle's protocol: gives the line that leads through it. `open` opens the device or the connection. */
  readonly tunnel?: (open: () => Promise<Line>) => Promise<Line>;
  /** The bytes of messages that pass in a second, if that is less than the baud rate allows. */
  readonly bytesASecond?: number;
}

export const BITS_A_BYTE = 10;

export const PORT_IN_USE = 'another program is using this port';

/** The serial driver's errors carry no code, so they are known by their text. */
const OPEN_FAILURES: readonly (readonly [RegExp, string])[] = [
  [/No such file|File not found/i, 'no such device. Is the adapter plugged in? `bisd ports` lists the serial devices.'],
  // Windows opens a COM port for one program at a time, and denies access to the next.
  [/Cannot lock port|resource busy|Access (is )?denied/i, PORT_IN_USE],
  [/Permission denied/i, 'permission denied. On Linux, serial devices belong to the group "dialout".'],
  [/Inappropriate ioctl|Is a directory/i, 'is not a serial device'],
  [/ECONNREFUSED/, 'connection refused: no unit is listening there'],
  [/ENOTFOUND|EAI_AGAIN/, 'no such host'],
];

/**
 * A terminal that has hung up reads as empty. If that happens between two reads, the Unix driver reads again for ever
 * and reports nothing. Its poller does notice.
 */
function closeOnHangUp(stream: SerialPortStream): void {
  const { poller } = stream.port as { poller?: EventEmitter };
  poller?.once('disconnect', () => stream.isOpen && stream.close(() => undefined));
}

function lineOn(stream: SerialPortStream): Line {
  closeOnHangUp(stream);
  // An unplugged adapter signals `close`, or `error` at the next write. Either way the line is gone.
  const gone = merge(fromEvent(stream, 'close'), fromEvent(stream, 'end'), fromEvent(stream, 'error'));
  const chunks = fromEvent(stream, 'data', (chunk: Buffer) => chunk);
  stream.on('error', () => undefined);
  return {
    received: defer(() => (stream.isOpen ? chunks.pipe(takeUntil(gone)) : EMPTY)),
    send: (bytes) => stream.isOpen && stream.write(bytes),
    backlog: () => stream.writableLength,
    close: () => new Promise((resolve) => stream.close(() => resolve())),
  };
}

export function openLine({ path, device = path, baudRate, binding }: Port): Promise<Line> {
  return new Promise((resolve, reject) => {
    const stream: SerialPortStream = new SerialPortStream({ path: device, baudRate, binding }, (error) => {
      if (!error) return resolve(lineOn(stream));
      const text = `${(error as NodeJS.ErrnoException).code ?? ''} ${error.message}`;
      const known = OPEN_FAILURES.find(([pattern]) => pattern.test(text));
      reject(new LinkError(path, known?.[1] ?? error.message.replace(/^Error:? /, '')));
    });
  });
}
