import { fileError } from '../../bist/input/read-file.js';
import { printable } from '../report/common/terminal.js';

/** Writes a command's result to standard output. */
export function print(lines: string | readonly string[]): void {
  process.stdout.write(`${printable(typeof lines === 'string' ? lines : lines.join('\n'))}\n`);
}

/** Writes a remark or an error to standard error. It may quote a mistyped argument, so a URL loses its password. */
export function warn(message: string): void {
  process.stderr.write(`${printable(message.replace(/\b(rediss?:\/*)[^\s[]*@/gi, '$1***@'))}\n`);
}

/** How a write fails once the reader of a pipe or a socket has gone. */
const READER_GONE: readonly unknown[] = ['EPIPE', 'ECONNRESET', 'EOF'];

/**
 * Lets a command finish its job whatever happens to its standard streams. A reader that has seen enough, such as `head`,
 * changes nothing. A result that is lost in any other way, as on a full disk, is a failure.
 */
export function surviveStreamErrors(): void {
  let isLost = false;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (isLost || READER_GONE.includes(error.code)) return;
    isLost = true;
    warn(fileError('standard output', error).message);
    process.on('exit', (status) => (process.exitCode = status || 1));
  });
}

/** Signatures are too wide for a JSON number, so they are written in hexadecimal, as raw bytes are. */
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('hex');
  return typeof value === 'bigint' ? `0x${value.toString(16)}` : value;
}

export function toJson(document: unknown, spaces = 0): string {
  return printable(JSON.stringify(document, jsonValue, spaces));
}

/** Prints `document` under `--json`, and otherwise the text that `describe` gives. */
export function printResult(options: { json?: boolean }, document: unknown, describe: () => readonly string[]): void {
  print(options.json ? toJson(document, 2) : describe());
}
