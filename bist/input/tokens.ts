import { InputError, quote, type FileLine } from './input-error.js';

/** How deep brackets, blocks and modules may nest in any format. */
export const MAX_NESTING = 200;

/** Two sticky patterns: one stretch of space or one comment, and one token. */
export interface Lexicon {
  readonly gap: RegExp;
  readonly token: RegExp;
}

/** Walks the tokens of a text, for a recursive-descent parser. */
export class Tokens {
  private token = '';
  private end = 0;
  private depth = 0;
  private nextNewline: number;
  /** Where to go on in each file that is including another. */
  private readonly suspended: { file: string; text: string; line: number; end: number; nextNewline: number }[] = [];

  constructor(
    public file: string,
    private text: string,
    private readonly lexicon: Lexicon,
    public line = 1,
  ) {
    this.nextNewline = text.indexOf('\n');
    this.take();
  }

  /** The next token, which is empty at the end of the text. */
  peek(): string {
    return this.token;
  }

  take(): string {
    const { text, token: taken } = this;
    const { gap, token } = this.lexicon;
    let at = (gap.lastIndex = this.end);
    while (gap.test(text)) at = gap.lastIndex;
    token.lastIndex = at;
    if (at === text.length) {
      const outer = this.suspended.pop();
      if (outer) {
        Object.assign(this, outer);
        return this.take();
      }
      this.token = '';
      return taken;
    }
    for (; this.nextNewline >= 0 && this.nextNewline < at; this.line++) {
      this.nextNewline = text.indexOf('\n', this.nextNewline + 1);
    }
    if (!token.test(text)) this.fail(`${quote(text.slice(at, at + 40).split('\n')[0])} is never closed`);
    this.token = text.slice(at, (this.end = token.lastIndex));
    return taken;
  }

  /** Where the next token is. */
  get place(): FileLine {
    return { file: this.file, line: this.line };
  }

  /** Puts another file's tokens in place of the next one. */
  include(included: string, includedText: string): void {
    const { file, text, line, end, nextNewline } = this;
    if (this.suspended.push({ file, text, line, end, nextNewline }) > MAX_NESTING)
      this.fail(`includes nest deeper than ${MAX_NESTING} levels, which is the limit`);
    if (this.suspended.some((outer) => outer.file === included)) this.fail(`${included} includes itself`);
    Object.assign(this, {
      file: included,
      text: includedText,
      line: 1,
      end: 0,
      nextNewline: includedText.indexOf('\n'),
    });
    this.take();
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.expected(quote(token));
  }

  /** Takes a token that has the given shape. */
  takeMatching(shape: RegExp, what: string): string {
    if (!shape.test(this.token)) this.expected(what);
    return this.take();
  }

  /** Takes everything up to `last`, and that too. */
  skipPast(last: string): void {
    while (!this.accept(last)) if (this.take() === '') this.expected(quote(last));
  }

  /** Takes an opening bracket, and everything up to its match. */
  skipBrackets(open: string, close: string): void {
    this.expect(open);
    for (let depth = 1; depth > 0;) {
      const token = this.take();
      if (token === '') this.expected(quote(close));
      depth += Number(token === open) - Number(token === close);
    }
  }

  /** Reads items with commas between them. */
  list<Item>(readItem: () => Item): Item[] {
    const items = [readItem()];
    while (this.accept(',')) items.push(readItem());
    return items;
  }

  /** Every recursion of a parser goes through here, so that no file can exhaust the call stack. */
  nested<Result>(read: () => Result): Result {
    if (this.depth >= MAX_NESTING) this.fail(`nesting is deeper than ${MAX_NESTING} levels, which is the limit`);
    this.depth++;
    try {
      return read();
    } finally {
      // A reader may go on after a part that it cannot read.
      this.depth--;
    }
  }

  expected(what: string): never {
    this.fail(`expected ${what}, but found ${this.token === '' ? 'the end of the text' : quote(this.token)}`);
  }

  fail(reason: string, line: number = this.line): never {
    throw new InputError(this.file, line, reason);
  }
}
