import { isAscii, isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from './input-error.js';

/** The largest text file read, before or after unpacking. */
export const MAX_TEXT_BYTES = 500 * 2 ** 20;

const SYSTEM_ERRORS: Partial<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'is a file, not a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** Turns a failed system call on `file` into an error that a user can act on. */
export function fileError(file: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  return new InputError(file, undefined, SYSTEM_ERRORS[code ?? ''] ?? message);
}

/** Runs an action on `file`, and words a failed system call for the user. */
export function onFile<Result>(file: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? fileError(file, error) : error;
  }
}

function tooLarge(file: string, limit: number): InputError {
  const size = limit >= 2 ** 20 ? `${limit / 2 ** 20} MiB` : `${limit} bytes`;
  return new InputError(file, undefined, `is larger than the limit of ${size}`);
}

let readObserver: ((file: string) => void) | undefined;

/** Has `observer` called with each file that is about to be read. It may refuse the file by throwing. */
export function observeReads(observer: (file: string) => void): void {
  readObserver = observer;
}

/** Reads a whole file or pipe, but never more than `limit` bytes of it. */
export function readBytes(file: string, limit: number): Buffer {
  readObserver?.(file);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const { size } = fstatSync(descriptor);
    if (size > limit) throw tooLarge(file, limit);
    let buffer = Buffer.allocUnsafe(size + 2 ** 16);
    let length = 0;
    for (let count; (count = readSync(descriptor, buffer, length, buffer.length - length, null)) > 0;) {
      length += count;
      if (length > limit) throw tooLarge(file, limit);
      if (length === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * length, limit + 1));
    }
    return buffer.subarray(0, length);
  } catch (error) {
    throw fileError(file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function gunzipIfPacked(file: string, bytes: Buffer, limit: number): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const zlib = createRequire(import.meta.url)('node:zlib') as typeof import('node:zlib');
  try {
    return zlib.gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(file, limit);
    throw new InputError(file, undefined, `is a damaged gzip file (${(error as Error).message})`);
  }
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  return Array.from({ length: bytes.length >> 2 }, (_, index) => {
    const point = littleEndian ? bytes.readUInt32LE(4 * index) : bytes.readUInt32BE(4 * index);
    return String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }).join('');
}

/** Every format here starts with an ASCII character or a byte-order mark, so the first bytes give the encoding away. */
function decode(bytes: Buffer): string {
  const [first, second, third, fourth] = bytes;
  if (first === 0 && second === 0) return decodeUtf32(bytes, false);
  if (third === 0 && fourth === 0) return decodeUtf32(bytes, true);
  if ((first === 0xff && second === 0xfe) || second === 0) return bytes.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  if (isAscii(bytes)) return bytes.toString('latin1');
  return isUtf8(bytes) ? bytes.toString('utf8') : new TextDecoder('windows-1252').decode(bytes);
}

/** The text in `bytes`, whatever its packing and encoding, with `\n` line ends and no DOS end-of-file mark. */
export function decodeText(file: string, bytes: Buffer, limit: number = MAX_TEXT_BYTES): string {
  let text = decode(gunzipIfPacked(file, bytes, limit));
  if (text.includes('\0')) throw new InputError(file, undefined, 'is not a text file');
  if (text.includes('\ufeff')) text = text.replaceAll('\ufeff', '');
  if (text.includes('\r')) text = text.replace(/\r\r?\n|\r/g, '\n');
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** The one way that a user's text file is read. */
export function readText(file: string, limit: number = MAX_TEXT_BYTES): string {
  return decodeText(file, readBytes(file, limit), limit);
}
