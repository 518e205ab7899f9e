import { readFileSync } from 'node:fs';
import { InputError } from '../../bist/input/input-error.js';
import { fileError, readBytes } from '../../bist/input/read-file.js';
import { decodeDump, encodeDump, imageOfFile, sealImage } from '../../proto/dump-file.js';
import { appendRetest, MAX_IMAGE_BYTES } from '../../proto/memory-codec.js';
import type { Dump } from '../../proto/unit-memory.js';
import { realPathOf, statusOf } from './file-identity.js';
import { writeAtomically } from './write-atomically.js';

export const MAX_DUMP_BYTES = 16 * 2 ** 20;

export function readDump(file: string): Dump {
  return decodeDump(file, readBytes(file, MAX_DUMP_BYTES));
}

export function writeDump(file: string, dump: Dump): void {
  writeAtomically({ file, kind: 'dump' }, encodeDump(dump));
}

/** The unit chose its own name, so only plain characters of it go into a file's. Windows keeps some names for devices. */
export const fileStemOf = (unit: string): string =>
  unit
    .replace(/[^\w-]+/g, '_')
    .replace(/^-/, '_')
    .replace(/^(?:con|prn|aux|nul|com\d|lpt\d)$/i, '_$&')
    .slice(0, 64) || 'unit';

/** Whether writing `bytes` to `file` would destroy anything. */
function holdsSomethingElse(file: string, bytes: Buffer): boolean {
  try {
    const path = statusOf(file) ? file : realPathOf(file);
    const existing = statusOf(path);
    if (!existing?.isFile() || existing.size === 0n) return false;
    return Number(existing.size) !== bytes.length || !readFileSync(path).equals(bytes);
  } catch (error) {
    throw fileError(file, error);
  }
}

/** Saves an image that came over the link. The unit may have forgotten what an older file holds, so that is kept. */
export function savePulledImage(file: string, image: Uint8Array, { replace = false, advice = '' } = {}): void {
  const bytes = sealImage(image);
  if (!replace && holdsSomethingElse(file, bytes)) {
    throw new InputError(file, undefined, `already exists and differs from what the unit holds now. ${advice}`.trim());
  }
  writeAtomically({ file, kind: 'dump', isForced: replace }, bytes);
}

/** A dump with one more retest, which may be saved again and again as it grows. All that `source` holds stays as it is. */
export class GrowingDump {
  private readonly image: Buffer;

  constructor(
    source: string,
    readonly file: string,
  ) {
    const bytes = readBytes(source, MAX_DUMP_BYTES);
    if (holdsSomethingElse(file, bytes)) throw new InputError(file, undefined, 'already exists. Name another file.');
    this.image = imageOfFile(source, bytes);
  }

  /** The bytes that the retest may take. */
  get room(): number {
    return MAX_IMAGE_BYTES - this.image.length;
  }

  save(retest: Uint8Array): void {
    writeAtomically({ file: this.file, kind: 'dump', isUpdate: true }, sealImage(appendRetest(this.image, retest)));
  }
}
