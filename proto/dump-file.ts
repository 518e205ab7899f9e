import { FormatError, seal, unseal } from './container.js';
import { decodeImage, encodeImage } from './memory-codec.js';
import type { Dump } from './unit-memory.js';

const DUMP_VERSION = 1;

/** Stores an image as the unit sent it, with any fields that this version does not know. */
export const sealImage = (image: Uint8Array): Buffer => seal('dump', DUMP_VERSION, image);

export const encodeDump = (dump: Dump): Buffer => sealImage(encodeImage(dump));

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
