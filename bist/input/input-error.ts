/** Where something is written. */
export interface FileLine {
  readonly file: string;
  readonly line: number;
}

/** Something wrong in a user's file. The message reads `FILE:LINE: cause`, as a compiler's does. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly file: string,
    readonly line: number | undefined,
    readonly reason: string,
  ) {
    super(`${file}${line === undefined ? '' : `:${line}`}: ${reason}`);
  }
}

/** Quotes a user's text for a message, shortened so that one runaway line cannot flood the terminal. */
export function quote(text: string): string {
  return `"${text.length > 120 ? `${text.slice(0, 117)}...` : text}"`;
}
