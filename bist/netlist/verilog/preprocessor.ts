import { InputError, quote } from '../../input/input-error.js';
import { MAX_TEXT_BYTES } from '../../input/read-file.js';

const MAX_MACRO_LENGTH = 4096;

/** A directive or macro, or else something inside which a backtick means nothing. */
const DIRECTIVE = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"|\\\S+|`(\w+)/g;
const WITH_ARGUMENTS = /^(?:timescale|default_\w+|unconnected_drive|pragma|line|begin_keywords|uselib)$/;
const WITHOUT_EFFECT =
  /^(?:(?:end)?protect|(?:no)?accelerate|resetall|nounconnected_drive|end_keywords|delay_mode_\w+|(?:no)?suppress_faults|(?:en|dis)able_portfaults)$/;

/** What an included file shares with the one that includes it. */
export interface Context {
  readonly macros: Map<string, string>;
  include(name: string, from: string): void;
}

class Preprocessor {
  private readonly output: string[] = [];
  /** The lines of the directives that start and end the models of cells. */
  readonly cellMarks: { readonly line: number; readonly starts: boolean }[] = [];
  private at = 0;
  private line = 1;
  private expanded = 0;
  /** For each open `ifdef`: whether the branch at hand is read, and whether a later one still may be. */
  private readonly conditions: { active: boolean; open: boolean }[] = [];

  constructor(
    private readonly file: string,
    private readonly text: string,
    private readonly context: Context,
  ) {}

  run(): string {
    for (const { 0: match, 1: name, index } of this.text.matchAll(DIRECTIVE)) {
      if (!match.startsWith('`') || index < this.at) continue;
      this.emitUpTo(index, this.isActive);
      this.at += match.length;
      if (/^(?:ifn?def|elsif|else|endif)$/.test(name)) this.branch(name);
      else if (this.isActive) this.obey(name);
    }
    if (this.conditions.length > 0) this.fail('an `ifdef has no `endif');
    this.emitUpTo(this.text.length, true);
    return this.output.join('');
  }

  private get isActive(): boolean {
    return this.conditions.at(-1)?.active ?? true;
  }

  /** Line ends are always kept, so that errors name the right line. */
  private emitUpTo(end: number, keep: boolean): void {
    const part = this.text.slice(this.at, end);
    this.output.push(keep ? part : part.replace(/[^\n]+/g, ''));
    for (let at = part.indexOf('\n'); at >= 0; at = part.indexOf('\n', at + 1)) this.line++;
    this.at = end;
  }

  private read(shape: RegExp, what: string): string {
    shape.lastIndex = this.at;
    const match = shape.exec(this.text) ?? this.fail(`expected ${what}`);
    this.emitUpTo(shape.lastIndex, false);
    return match[1];
  }

  private readName(): string {
    return this.read(/\s*(\w+)/y, "a macro's name");
  }

  private branch(name: string): void {
    if (name.startsWith('if')) this.conditions.push({ active: false, open: this.isActive });
    const condition = this.conditions.at(-1) ?? this.fail(`\`${name} has no \`ifdef`);
    if (name === 'endif') this.conditions.pop();
    else {
      const holds = name === 'else' || this.context.macros.has(this.readName()) !== (name === 'ifndef');
      condition.active = condition.open && holds;
      condition.open &&= !holds;
    }
  }

  private obey(name: string): void {
    if (name === 'define') this.define();
    else if (/^(?:end)?celldefine$/.test(name)) this.cellMarks.push({ line: this.line, starts: name === 'celldefine' });
    else if (name === 'undef') this.context.macros.delete(this.readName());
    else if (name === 'include')
      this.context.include(this.read(/\s*"([^"\n]+)"/y, "a file's name in quotes"), this.file);
    else if (WITH_ARGUMENTS.test(name)) this.read(/(.*?)(?=\/[/*]|$)/my, 'arguments');
    else if (!WITHOUT_EFFECT.test(name)) this.output.push(this.expand(name));
  }

  /** A macro's text is expanded when it is defined, so none can call itself. */
  private define(): void {
    const name = this.readName();
    const body = this.read(/([^]*?)(?=\/\/|(?<!\\)\n|$)/y, "a macro's text").replaceAll('\\\n', ' ');
    const text = body.replace(/`(\w+)/g, (use, inner: string) =>
      this.context.macros.has(inner) ? this.expand(inner) : use,
    );
    if (text.length > MAX_MACRO_LENGTH)
      this.fail(`a macro is longer than ${MAX_MACRO_LENGTH} characters, which is the limit`);
    this.context.macros.set(name, text.trim());
  }

  private expand(name: string): string {
    const text = this.context.macros.get(name) ?? this.fail(`macro ${quote(`\`${name}`)} is not defined`);
    if ((this.expanded += text.length) > MAX_TEXT_BYTES / 16) this.fail('macros expand to too much text');
    return text;
  }

  private fail(reason: string): never {
    throw new InputError(this.file, this.line, reason);
  }
}

export interface Preprocessed {
  readonly plainText: string;
  /** Whether a line lies between `celldefine and `endcelldefine. Lines are asked for in order. */
  readonly isInCell: (line: number) => boolean;
}

/** Obeys compiler directives, and returns the text without them. */
export function preprocess(file: string, text: string, context: Context): Preprocessed {
  const preprocessor = new Preprocessor(file, text, context);
  const plainText = text.includes('`') ? preprocessor.run() : text;
  const marks = preprocessor.cellMarks;
  let passed = 0;
  function isInCell(line: number): boolean {
    // A module on the line of the closing directive comes before it.
    while (passed < marks.length && marks[passed].line < line + Number(marks[passed].starts)) passed++;
    return passed > 0 && marks[passed - 1].starts;
  }
  return { plainText, isInCell };
}
