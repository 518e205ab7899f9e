import { asyncScheduler, filter, finalize, map, mergeMap, type SchedulerLike } from 'rxjs';
import { MAX_FRAME_BYTES, type Line } from '../../proto/framing.js';
import { DATA_BYTES, IsoTp } from '../../proto/vehicle/iso-tp.js';
import {
  encodeSlcan,
  openCommands,
  SlcanDecoder,
  type CanSettings,
  type SlcanItem,
} from '../../proto/vehicle/slcan.js';
import { BITS_A_BYTE, type Port } from './line.js';
import { LinkError } from './link-error.js';
import type { UdsChannel } from './uds-tunnel.js';

/** A full frame as a line to the adapter, and on the bus with its stuff bits. */
const CHARACTERS_A_FRAME = 22;
const BITS_A_FRAME = 125;

/** Some adapters refuse to close a channel that is closed, and any may refuse a frame while the bus is busy. */
const MAX_REFUSALS = 4;

/** The bytes of messages that pass in a second. The slower of the adapter's line and the bus sets it. */
export const bytesASecondOnCan = (baudRate: number, { bitrate }: CanSettings): number =>
  DATA_BYTES * Math.min(baudRate / BITS_A_BYTE / CHARACTERS_A_FRAME, bitrate / BITS_A_FRAME);

/** UDS over ISO-TP, through the serial CAN adapter on `line`. */
export function canChannel(
  { path, baudRate }: Pick<Port, 'path' | 'baudRate'>,
  line: Line,
  settings: CanSettings,
  scheduler: SchedulerLike = asyncScheduler,
): UdsChannel {
  const isoTp = new IsoTp((data) => line.send(encodeSlcan({ id: settings.requestId, data })), scheduler);
  const decoder = new SlcanDecoder();
  let refusals = 0;

  function responseIn(item: SlcanItem): Buffer | undefined {
    if (item === 'refusal' && ++refusals > MAX_REFUSALS)
      throw new LinkError(path, 'the CAN adapter refuses to send. Check the bit rate, and the wiring of the bus.');
    if (typeof item === 'string' || item.id !== settings.responseId) return undefined;
    refusals = 0;
    return isoTp.receive(item.data);
  }

  line.send(openCommands(settings.bitrate));
  return {
    responses: line.received.pipe(
      mergeMap((chunk) => decoder.push(chunk)),
      map(responseIn),
      filter((response) => response !== undefined),
      finalize(() => isoTp.stop()),
    ),
    wireMs: (1000 * 2 * MAX_FRAME_BYTES) / bytesASecondOnCan(baudRate, settings),
    send: (request) => isoTp.send(request),
    close: () => line.close(),
  };
}
