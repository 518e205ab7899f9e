import { FormatError, seal, unseal } from './container.js';
import { decodeImage, encodeImage } from './memory-codec.js';
import type { Dump } from './unit-memory.js';

/** Version 2 holds an imported log. Any other dump is still stored as version 1, which an older bisd can read. */
const DUMP_VERSION = 2;

/** Stores an image as the unit sent it, with any fields that this version does not know. */
export const sealImage = (image: Uint8Array): Buffer => seal('dump', 1, image);

export const encodeDump = (dump: Dump): Buffer => seal('dump', dump.memory.log ? 2 : 1, encodeImage(dump));

export const imageOfFile = (file: string, bytes: Buffer): Buffer => unseal(file, bytes, 'dump', DUMP_VERSION).payload;

/** Throws a FormatError that names `file` if the bytes are cut, altered, newer or no dump at all. */
export function decodeDump(file: string, bytes: Buffer): Dump {
  const payload = imageOfFile(file, bytes);
  try {
    return decodeImage(payload);
  } catch (error) {
    throw new FormatError(file, `is not a valid dump: ${(error as Error).message}`);
  }
}
