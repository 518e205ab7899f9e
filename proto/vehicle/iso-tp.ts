/** ISO-TP cuts a message into classical CAN frames, and lets the receiver set their pace. Both ends work alike. */
import type { SchedulerLike, Subscription } from 'rxjs';
import { bytesOf, MAX_UDS_BYTES, unsigned } from './uds.js';

const FRAME_BYTES = 8;
const PADDING = 0xcc;
/** The bytes of a message in a single frame or a consecutive one, and in a first frame. */
export const DATA_BYTES = 7;
const FIRST_DATA_BYTES = 6;

/** The upper half of a frame's first byte. */
const FrameType = { single: 0x00, first: 0x10, consecutive: 0x20, flowControl: 0x30 } as const;
const FlowStatus = { continue: 0, wait: 1, overflow: 2 } as const;

/** How long either end waits for the other's next frame. */
const PATIENCE_MS = 1000;
/** How often in a row a receiver may say "wait". */
const MAX_WAITS = 16;
const MAX_SEPARATION_MS = 0x7f;

/** F1 to F9 are tenths of a millisecond. Any other value above the longest time is reserved, and counts as that. */
const separationMsOf = (code: number): number => (code >= 0xf1 && code <= 0xf9 ? 1 : Math.min(code, MAX_SEPARATION_MS));

/** The message in a single frame. Gives nothing for any other frame. */
export function singleFrameMessage(frame: Buffer): Buffer | undefined {
  const [length = 0] = frame;
  return length >= 1 && length <= DATA_BYTES && length < frame.length ? frame.subarray(1, 1 + length) : undefined;
}

/** A message of several frames, on its way in or out. */
interface Transfer {
  readonly message: Buffer;
  /** The bytes that have been sent or received. */
  done: number;
  timer?: Subscription;
}

/** Consecutive frames count from 1, modulo 16. */
const nextHeaderOf = ({ done }: Transfer): number =>
  FrameType.consecutive | ((1 + (done - FIRST_DATA_BYTES) / DATA_BYTES) & 0xf);

/** One end of a connection. A transfer that goes wrong is dropped, and a new message takes the place of an unfinished one. */
export class IsoTp {
  private incoming?: Transfer;
  private outgoing?: Transfer & { awaitsFlowControl: boolean; waits: number };

  constructor(
    private readonly transmit: (frame: Buffer) => void,
    private readonly scheduler: SchedulerLike,
  ) {}

  send(message: Buffer): void {
    if (message.length > MAX_UDS_BYTES) throw new RangeError(`ISO-TP cannot carry ${message.length} bytes`);
    this.dropOutgoing();
    if (message.length <= DATA_BYTES) return this.sendFrame(message.length, message);
    this.outgoing = { message, done: FIRST_DATA_BYTES, awaitsFlowControl: true, waits: 0 };
    this.after(this.outgoing, PATIENCE_MS, () => this.dropOutgoing());
    this.sendFrame(unsigned((FrameType.first << 8) | message.length, 2), message.subarray(0, FIRST_DATA_BYTES));
  }

  /** Takes in a frame from the other end, and gives the message that it completes. */
  receive(frame: Buffer): Buffer | undefined {
    const type = frame[0] & 0xf0;
    if (type === FrameType.consecutive) return this.continueReceiving(frame);
    if (type === FrameType.first && frame.length === FRAME_BYTES) this.beginReceiving(frame);
    if (type === FrameType.flowControl && frame.length >= 3) this.obey(frame);
    const message = singleFrameMessage(frame);
    if (message) this.dropIncoming();
    return message;
  }

  stop(): void {
    this.dropIncoming();
    this.dropOutgoing();
  }

  private beginReceiving(frame: Buffer): void {
    const length = frame.readUInt16BE(0) & MAX_UDS_BYTES;
    // A length of 0 announces one of 32 bits, for a message above the limit.
    if (length > 0 && length <= DATA_BYTES) return;
    this.dropIncoming();
    if (length === 0) return this.sendFrame(FrameType.flowControl | FlowStatus.overflow, 0, 0);
    const message = Buffer.alloc(length);
    this.incoming = { message, done: frame.copy(message, 0, 2) };
    this.after(this.incoming, PATIENCE_MS, () => this.dropIncoming());
    this.sendFrame(FrameType.flowControl | FlowStatus.continue, 0, 0);
  }

  private continueReceiving(frame: Buffer): Buffer | undefined {
    const { incoming } = this;
    if (!incoming || frame.length <= Math.min(DATA_BYTES, incoming.message.length - incoming.done)) return undefined;
    const isInSequence = frame[0] === nextHeaderOf(incoming);
    if (isInSequence) incoming.done += frame.copy(incoming.message, incoming.done, 1);
    const isWhole = incoming.done === incoming.message.length;
    if (isInSequence && !isWhole) this.after(incoming, PATIENCE_MS, () => this.dropIncoming());
    else this.dropIncoming();
    return isWhole ? incoming.message : undefined;
  }

  private obey([header, blockSize, separation]: Buffer): void {
    const { outgoing } = this;
    if (!outgoing?.awaitsFlowControl) return;
    const status = header & 0xf;
    if (status === FlowStatus.wait && ++outgoing.waits <= MAX_WAITS)
      return this.after(outgoing, PATIENCE_MS, () => this.dropOutgoing());
    if (status !== FlowStatus.continue) return this.dropOutgoing();
    outgoing.waits = 0;
    this.sendBlock(blockSize || Infinity, separationMsOf(separation));
  }

  /** Sends so many consecutive frames, or as many as are left. */
  private sendBlock(frames: number, separationMs: number): void {
    const { outgoing } = this;
    for (let left = frames - 1; outgoing && left >= 0; left--) {
      const [header, data] = [nextHeaderOf(outgoing), outgoing.message.subarray(outgoing.done).subarray(0, DATA_BYTES)];
      outgoing.done += data.length;
      outgoing.awaitsFlowControl = left === 0;
      const isLast = outgoing.done === outgoing.message.length;
      if (isLast) this.dropOutgoing();
      else if (left === 0) this.after(outgoing, PATIENCE_MS, () => this.dropOutgoing());
      else if (separationMs > 0) this.after(outgoing, separationMs, () => this.sendBlock(left, separationMs));
      this.sendFrame(header, data);
      if (isLast || separationMs > 0) return;
    }
  }

  private sendFrame(...parts: readonly (number | Uint8Array)[]): void {
    const frame = Buffer.alloc(FRAME_BYTES, PADDING);
    bytesOf(...parts).copy(frame);
    this.transmit(frame);
  }

  /** A transfer has one timer, which this replaces. */
  private after(transfer: Transfer, ms: number, work: () => void): void {
    transfer.timer?.unsubscribe();
    transfer.timer = this.scheduler.schedule(work, ms);
  }

  private dropIncoming(): void {
    this.incoming?.timer?.unsubscribe();
    this.incoming = undefined;
  }

  private dropOutgoing(): void {
    this.outgoing?.timer?.unsubscribe();
    this.outgoing = undefined;
  }
}
