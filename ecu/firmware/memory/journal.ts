import { crc32 } from 'node:zlib';
import { FormatError } from '../../../proto/container.js';
import { ERASED, type Flash } from '../hal/hardware.js';

// A frame is its whole length, its bank's generation, a payload, and a CRC-32 of all that.
const GENERATION_AT = 4;
const PAYLOAD_AT = 8;
const CRC_BYTES = 4;

function frameOf(generation: number, payload: Uint8Array): Buffer {
  const end = PAYLOAD_AT + payload.length;
  const frame = Buffer.allocUnsafe(end + CRC_BYTES);
  frame.writeUInt32LE(frame.length);
  frame.writeUInt32LE(generation, GENERATION_AT);
  frame.set(payload, PAYLOAD_AT);
  frame.writeUInt32LE(crc32(frame.subarray(0, end)), end);
  return frame;
}

const isErased = (bytes: Buffer): boolean => bytes.equals(Buffer.alloc(bytes.length, ERASED));

/** The length that the frame at the start of `bytes` claims, if it could be true. */
function claimedLength(bytes: Buffer): number | undefined {
  const length = bytes.length < GENERATION_AT ? 0 : bytes.readUInt32LE();
  return length >= PAYLOAD_AT + CRC_BYTES && length <= bytes.length ? length : undefined;
}

interface Bank {
  /** 0 if the bank holds no whole frame. */
  readonly generation: number;
  readonly payloads: Buffer[];
  /** What follows the last whole frame. */
  readonly rest: Buffer;
}

function scan(bytes: Buffer): Bank {
  const payloads: Buffer[] = [];
  let rest = bytes;
  for (let length; (length = claimedLength(rest)); rest = rest.subarray(length)) {
    const end = length - CRC_BYTES;
    if (rest.readUInt32LE(end) !== crc32(rest.subarray(0, end))) break;
    payloads.push(rest.subarray(PAYLOAD_AT, end));
  }
  return { generation: payloads.length > 0 ? bytes.readUInt32LE(GENERATION_AT) : 0, payloads, rest };
}

/** A power cut tears only the last frame. If anything follows a bad one, something else has corrupted it. */
function isDamaged({ generation, rest }: Bank): boolean {
  // A bank without a whole frame may be half erased, and then its first word is no length.
  const end = claimedLength(rest) ?? (generation > 0 ? GENERATION_AT : rest.length);
  return !isErased(rest.subarray(end));
}

/**
 * A log in flash that survives losing power at any byte. Frames are only ever appended. When a bank is full, the whole
 * state goes to the other as the first frame of a new generation, and only then is the old bank erased.
 */
export class FlashJournal {
  private bank = 1;
  private generation = 0;
  /** Erased bytes at the end of the bank. */
  private free = 0;

  constructor(private readonly flash: Flash) {}

  /** Finds the end of the log, and returns every payload that was written whole. */
  recover(): Buffer[] {
    const banks = [0, 1].map((bank) => scan(this.flash.read(bank)));
    this.bank = banks[0].generation > banks[1].generation ? 0 : 1;
    const { generation, payloads, rest } = banks[this.bank];
    if ((generation > 0 ? [banks[this.bank]] : banks).some(isDamaged)) {
      throw new FormatError(this.flash.name, 'was altered or damaged: a checksum in its journal does not match');
    }
    this.generation = generation;
    this.free = generation > 0 && isErased(rest) ? rest.length : 0;
    return payloads;
  }

  /** Returns false, and writes nothing, if there is no room. */
  append(payload: Uint8Array): boolean {
    const frame = frameOf(this.generation, payload);
    if (frame.length > this.free) return false;
    this.flash.program(this.bank, this.flash.read(this.bank).length - this.free, frame);
    this.free -= frame.length;
    return true;
  }

  /** Starts the log anew with a payload that stands for all before it. */
  restart(payload: Uint8Array): void {
    const [old, fresh] = [this.bank, 1 - this.bank];
    const frame = frameOf(this.generation + 1, payload);
    this.eraseIfUsed(fresh);
    this.flash.program(fresh, 0, frame);
    this.eraseIfUsed(old);
    this.bank = fresh;
    this.generation++;
    this.free = this.flash.read(fresh).length - frame.length;
  }

  private eraseIfUsed(bank: number): void {
    if (!isErased(this.flash.read(bank))) this.flash.erase(bank);
  }
}
