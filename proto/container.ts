import { crc32 } from 'node:zlib';

/** A stored file that cannot be used. The message starts with the file's name. */
export class FormatError extends Error {
  override readonly name = 'FormatError';

  constructor(file: string, reason: string) {
    super(`${file}: ${reason}`);
  }
}

export type ContainerKind = 'plan' | 'dump' | 'flash';

const MAGIC: Record<ContainerKind, string> = { plan: 'BISDPLAN', dump: 'BISDDUMP', flash: 'BISDFLSH' };
const VERSION_AT = 8;
const LENGTH_AT = 12;
const PAYLOAD_AT = 16;
const CRC_BYTES = 4;

/** Wraps a payload as plans and dumps are stored: magic, version, length, payload, and a CRC-32 of all that. */
export function seal(kind: ContainerKind, version: number, payload: Uint8Array): Buffer {
  const end = PAYLOAD_AT + payload.length;
  const bytes = Buffer.alloc(end + CRC_BYTES);
  bytes.write(MAGIC[kind], 'latin1');
  bytes.writeUInt32LE(version, VERSION_AT);
  bytes.writeUInt32LE(payload.length, LENGTH_AT);
  bytes.set(payload, PAYLOAD_AT);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}

export function kindOf(bytes: Buffer): ContainerKind | undefined {
  const magic = bytes.toString('latin1', 0, VERSION_AT);
  return (Object.keys(MAGIC) as ContainerKind[]).find((kind) => MAGIC[kind] === magic);
}

/** Checks a stored file and returns what it holds. `newest` is the latest version that the caller understands. */
export function unseal(
  file: string,
  bytes: Buffer,
  kind: ContainerKind,
  newest: number,
): { version: number; payload: Buffer } {
  const found = kindOf(bytes);
  if (bytes.length === 0) throw new FormatError(file, `is empty, not a ${kind}`);
  if (found !== kind) throw new FormatError(file, found ? `is a ${found}, not a ${kind}` : `is not a bisd ${kind}`);
  if (bytes.length < PAYLOAD_AT) throw new FormatError(file, 'is cut short inside its header');

  const end = PAYLOAD_AT + bytes.readUInt32LE(LENGTH_AT);
  const whole = end + CRC_BYTES;
  if (bytes.length < whole) throw new FormatError(file, `is cut short: it has ${bytes.length} of ${whole} bytes`);
  if (bytes.length > whole || bytes.readUInt32LE(end) !== crc32(bytes.subarray(0, end))) {
    throw new FormatError(file, 'was altered or damaged: its checksum does not match');
  }
  const version = bytes.readUInt32LE(VERSION_AT);
  if (version > newest) {
    throw new FormatError(
      file,
      `is a version ${version} ${kind}, and this bisd reads up to version ${newest}. Use a newer bisd.`,
    );
  }
  if (version < 1) throw new FormatError(file, `is damaged: there is no ${kind} version ${version}`);
  return { version, payload: bytes.subarray(PAYLOAD_AT, end) };
}
