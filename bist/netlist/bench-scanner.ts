import { InputError, quote } from '../input/input-error.js';

const code = (character: string): number => character.charCodeAt(0);
export const [OPEN, CLOSE, COMMA, EQUALS] = ['(', ')', ',', '='].map(code);
const [NEWLINE, SPACE, HASH, SEMICOLON, NO_BREAK_SPACE] = ['\n', ' ', '#', ';', '\u00a0'].map(code);

/** Walks the text of a `.bench` file. The last word read lies from `start` to `at`. */
export class BenchScanner {
  line = 1;
  start = 0;
  at = 0;

  constructor(
    private readonly file: string,
    readonly text: string,
  ) {}

  /** Skips blank lines and comments. Returns whether a statement follows. */
  nextStatement(): boolean {
    for (; this.peek() === NEWLINE; this.line++) if (++this.at > this.text.length) return false;
    return true;
  }

  endStatement(): void {
    this.accept(SEMICOLON);
    if (this.peek() !== NEWLINE) this.expected('the end of the line');
  }

  /** The next character that is neither a space nor a comment. The text's end counts as a line's end. */
  peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const next = text.charCodeAt(this.at);
      if (next === HASH) {
        const end = text.indexOf('\n', this.at);
        this.at = end < 0 ? text.length : end;
        return NEWLINE;
      }
      if (next === NEWLINE || (next > SPACE && next !== NO_BREAK_SPACE)) return next;
    }
    return NEWLINE;
  }

  accept(character: number): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  expect(character: number): void {
    if (!this.accept(character)) this.expected(quote(String.fromCharCode(character)));
  }

  /** Reads a keyword, which an opening bracket ends. */
  keyword(what: string): string {
    return this.scan(what, false);
  }

  /** Reads a net's name, which may hold matched brackets, as `bus(3)` does. */
  name(): string {
    return this.scan("a net's name", true);
  }

  private scan(what: string, allowBrackets: boolean): string {
    this.peek();
    const { text } = this;
    let at = (this.start = this.at);
    for (let depth = 0; at < text.length; at++) {
      const next = text.charCodeAt(at);
      if (next > EQUALS ? next === NO_BREAK_SPACE : next <= SPACE || next === COMMA || next === EQUALS) break;
      if (next === OPEN && !allowBrackets) break;
      if (next === OPEN) depth++;
      else if (next === CLOSE && --depth < 0) break;
    }
    this.at = at;
    if (at === this.start) this.expected(what);
    return text.slice(this.start, at);
  }

  expected(what: string): never {
    const rest = this.text
      .slice(this.at, this.at + 40)
      .split('\n')[0]
      .trim();
    this.fail(`expected ${what}, but found ${rest === '' ? 'the end of the line' : quote(rest)}`);
  }

  fail(reason: string): never {
    throw new InputError(this.file, this.line, reason);
  }
}
