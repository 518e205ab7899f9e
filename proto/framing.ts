/**
 * A frame is a zero, a message and its CRC-32 with their zeros stuffed away (COBS), and another zero. A receiver
 * that has lost its place finds it again at the next zero, and the leading one cuts off any boot text before it.
 */
import { crc32 } from 'node:zlib';
import { mergeMap, defer, type Observable, type OperatorFunction } from 'rxjs';

/** The longest frame on the wire, both zeros included. */
export const MAX_FRAME_BYTES = 256;
const CRC_BYTES = 4;
const MAX_STUFFED_BYTES = MAX_FRAME_BYTES - 2;
/** Below 255 bytes, stuffing always adds exactly one. */
export const MAX_MESSAGE_BYTES = MAX_STUFFED_BYTES - 1 - CRC_BYTES;

/** One end of a cable. `received` completes when the cable is pulled. */
export interface Line {
  readonly received: Observable<Uint8Array>;
  send(bytes: Uint8Array): void;
  /** Bytes that were sent and have not left yet. */
  backlog(): number;
  close(): Promise<void>;
}

export function encodeFrame(message: Uint8Array): Buffer {
  if (message.length > MAX_MESSAGE_BYTES) {
    throw new RangeError(`a message of ${message.length} bytes exceeds the limit of ${MAX_MESSAGE_BYTES}`);
  }
  const frame = Buffer.alloc(2 + message.length + CRC_BYTES + 1);
  frame.set(message, 2);
  frame.writeUInt32LE(crc32(message), 2 + message.length);
  // Each zero between the delimiters becomes the distance to the next.
  for (let at = 1; at < frame.length - 1; at += frame[at]) frame[at] = frame.indexOf(0, at + 1) - at;
  return frame;
}

function unstuff(stuffed: Uint8Array): Buffer | undefined {
  const bytes = Buffer.from(stuffed);
  let at = 0;
  for (; at < stuffed.length; at += stuffed[at]) bytes[at] = 0;
  return at === stuffed.length ? bytes.subarray(1) : undefined;
}

function checked(bytes: Buffer | undefined): Buffer | undefined {
  if (!bytes || bytes.length <= CRC_BYTES) return undefined;
  const message = bytes.subarray(0, -CRC_BYTES);
  return crc32(message) === bytes.readUInt32LE(message.length) ? message : undefined;
}

/** Finds the intact messages in a stream of bytes, however it is cut into chunks. It holds one frame at most. */
export class FrameDecoder {
  private readonly stuffed = new Uint8Array(MAX_STUFFED_BYTES);
  private length = 0;

  push(chunk: Uint8Array): Buffer[] {
    const messages: Buffer[] = [];
    for (const byte of chunk) {
      if (byte === 0) {
        const fits = this.length > 0 && this.length <= MAX_STUFFED_BYTES;
        const message = fits ? checked(unstuff(this.stuffed.subarray(0, this.length))) : undefined;
        if (message) messages.push(message);
        this.length = 0;
      } else if (this.length++ < MAX_STUFFED_BYTES) {
        this.stuffed[this.length - 1] = byte;
      }
    }
    return messages;
  }
}

export function deframe(): OperatorFunction<Uint8Array, Buffer> {
  return (chunks) =>
    defer(() => {
      const decoder = new FrameDecoder();
      return chunks.pipe(mergeMap((chunk) => decoder.push(chunk)));
    });
}
