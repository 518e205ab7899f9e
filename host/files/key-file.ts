import { isUtf8 } from 'node:buffer';
import { InputError } from '../../bist/input/input-error.js';
import { decodeText, readBytes } from '../../bist/input/read-file.js';

export const MAX_KEY_FILE_BYTES = 2 ** 16;

function textIn(file: string, bytes: Buffer): string | undefined {
  try {
    const text = decodeText(file, bytes, MAX_KEY_FILE_BYTES).trim();
    if (/[^\P{Cc}\t\n]/u.test(text)) return undefined;
    // Random bytes, too, are text in some encoding, so anything beyond ASCII must be UTF-8 or say what it is.
    const marked = ['fffe', 'feff'].includes(bytes.toString('hex', 0, 2));
    return /^[\t\n -~]*$/.test(text) || isUtf8(bytes) || marked ? text : undefined;
  } catch {
    return undefined;
  }
}

/** A text file's key is its text in UTF-8, trimmed, however an editor saved it. Any other file's is its bytes. */
export function keyFromBytes(file: string, bytes: Buffer): Buffer {
  const text = textIn(file, bytes);
  if (text === '') throw new InputError(file, undefined, 'holds no key. Make one with: openssl rand -hex 32');
  return text === undefined ? bytes : Buffer.from(text);
}

export const readKey = (file: string): Buffer => keyFromBytes(file, readBytes(file, MAX_KEY_FILE_BYTES));
