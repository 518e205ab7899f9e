/** The ASCII protocol of serial CAN adapters. Each command or frame is a line that ends in a carriage return. */
import { hex } from './uds.js';

export interface CanFrame {
  /** One above `MAX_STANDARD_ID` is an extended identifier. */
  readonly id: number;
  readonly data: Buffer;
}

/** Where a unit is on a CAN bus. */
export interface CanSettings {
  readonly bitrate: number;
  readonly requestId: number;
  readonly responseId: number;
}

export const USUAL_CAN: CanSettings = { bitrate: 500_000, requestId: 0x7e0, responseId: 0x7e8 };
/** For a request to all units. */
export const FUNCTIONAL_ID = 0x7df;

const MAX_STANDARD_ID = 0x7ff;
export const MAX_CAN_ID = 0x1fff_ffff;

/** In the order of the commands S0 to S8. */
export const BITRATES = [10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 800_000, 1_000_000];

/** An extended frame of eight bytes, with a timestamp. */
const MAX_LINE_LENGTH = 30;
const BELL = '\x07';

/** Closes the channel, which an earlier program may have left open, sets the bit rate, and opens it. */
export const openCommands = (bitrate: number): Buffer => Buffer.from(`C\rS${BITRATES.indexOf(bitrate)}\rO\r`);

export const ACKNOWLEDGEMENT = Buffer.from('\r');

export function encodeSlcan({ id, data }: CanFrame): Buffer {
  const start = id > MAX_STANDARD_ID ? `T${hex(id, 8)}` : `t${hex(id, 3)}`;
  return Buffer.from(`${start}${data.length}${data.toString('hex').toUpperCase()}\r`);
}

/** `refusal` is an adapter's bell. `command` is one of `openCommands`, which only the far end of a plain cable sends. */
export type SlcanItem = CanFrame | 'refusal' | 'command';

function parseLine(line: string): SlcanItem | undefined {
  if (/^(?:C|O|S\d)$/.test(line)) return 'command';
  const match = /^(t[\da-fA-F]{3}|T[\da-fA-F]{8})([0-8])([\da-fA-F]*)$/.exec(line);
  if (!match) return undefined;
  const [id, digits] = [parseInt(match[1].slice(1), 16), 2 * Number(match[2])];
  const isExtended = line.startsWith('T');
  const timestampDigits = match[3].length - digits;
  if (isExtended !== id > MAX_STANDARD_ID || id > MAX_CAN_ID || ![0, 4].includes(timestampDigits)) return undefined;
  return { id, data: Buffer.from(match[3].slice(0, digits), 'hex') };
}

/** Finds the frames in a stream of bytes, however it is cut into chunks, and drops each line that it cannot read. */
export class SlcanDecoder {
  private line = '';

  push(chunk: Uint8Array): SlcanItem[] {
    const items: SlcanItem[] = [];
    for (const byte of chunk) {
      const character = String.fromCharCode(byte);
      if (character === '\r' || character === '\n' || character === BELL) {
        const item = character === BELL ? 'refusal' : parseLine(this.line);
        if (item) items.push(item);
        this.line = '';
      } else if (character === 't' || character === 'T') {
        // No frame holds either letter, so half a line from a sender that has vanished does not cost the next one.
        this.line = character;
      } else if (this.line.length <= MAX_LINE_LENGTH) {
        this.line += character;
      }
    }
    return items;
  }
}
