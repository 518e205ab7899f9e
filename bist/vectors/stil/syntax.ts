import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { quote, type FileLine } from '../../input/input-error.js';
import { readText } from '../../input/read-file.js';
import { Tokens, type Lexicon } from '../../input/tokens.js';
import { SIGNAL_NAME, Signals, unquote, type StilSignal } from './signals.js';
import { readWaveformTable, type WaveformTable } from './timing.js';

export interface Assignment {
  readonly signals: readonly number[];
  /** Waveform characters, or `#` and `%` for those that the caller passes. */
  readonly data: string;
}

export type Statement = { readonly place: FileLine } & (
  | { readonly kind: 'vector' | 'condition'; readonly assignments: readonly Assignment[] }
  | { readonly kind: 'call' | 'macro'; readonly name: string; readonly assignments: readonly Assignment[] }
  | { readonly kind: 'timing'; readonly name: string }
  | { readonly kind: 'shift'; readonly body: readonly Statement[] }
  | { readonly kind: 'loop'; readonly count: number; readonly body: readonly Statement[] }
);

export interface StilFile {
  readonly signals: readonly StilSignal[];
  readonly tables: ReadonlyMap<string, WaveformTable>;
  readonly routines: Record<'call' | 'macro', ReadonlyMap<string, readonly Statement[]>>;
  /** The statements of all the `Pattern` blocks, in file order. */
  readonly statements: readonly Statement[];
  /** How many steps running them may take. */
  readonly allowance: number;
}

const NEEDED_BLOCK = /^(?:Signals|SignalGroups|Timing|Procedures|MacroDefs|Pattern)$/;

const LEXICON: Lexicon = {
  gap: /\s+|\/\/.*|\/\*[^]*?\*\/|Ann\s*\{\*[^]*?\*\}/y,
  token: /"[^"]*"|'[^']*'|\[[^\]\n]{0,40}\]|(?!Ann\s*\{\*)[^\s{};:="'/[]+|(?!\/\*)[^"'A]/y,
};

/** Repeat counts, groups, loops and includes let a file stand for more than it holds, but not without limit. */
const allowanceFor = (characters: number): number => 2 ** 22 + 64 * characters;
const MAX_INCLUDES = 10_000;

class StilReader {
  readonly signals: Signals;
  readonly tables = new Map<string, WaveformTable>();
  readonly routines = { call: new Map<string, Statement[]>(), macro: new Map<string, Statement[]>() };
  readonly patterns: Statement[][] = [];

  private readonly included = new Map<string, string>();
  private includes = 0;
  private spent = 0;

  /** `characters` are those of all the files read so far. */
  constructor(
    private readonly tokens: Tokens,
    public characters: number,
  ) {
    this.signals = new Signals(tokens, (steps) => this.spend(steps));
  }

  readTopLevel(): void {
    const { tokens, signals } = this;
    if (tokens.accept('Include')) return this.readInclude();
    const keyword = tokens.takeMatching(/^[A-Z]/, 'a block such as Signals or Pattern');
    if (!NEEDED_BLOCK.test(keyword)) return this.skipRest();
    if (tokens.peek() !== '{') this.readName();
    if (keyword === 'Pattern') this.patterns.push(this.readBlock());
    else if (keyword === 'Timing') this.readEach(() => this.readTiming());
    else if (keyword.startsWith('Signal')) {
      this.readEach(() => {
        if (keyword === 'Signals') signals.readDeclaration();
        else signals.readGroup();
        if (!tokens.accept(';')) tokens.skipBrackets('{', '}');
      });
    } else
      this.readEach(() =>
        this.routines[keyword === 'Procedures' ? 'call' : 'macro'].set(this.readName(), this.readBlock()),
      );
  }

  /** `IfNeed` lets a reader pass over a file that it has no use for, so that file may be missing. */
  private readInclude(): void {
    const { tokens } = this;
    const written = unquote(tokens.takeMatching(/^"/, "a file's name in quotes")).replaceAll('\\', '/');
    const block = tokens.accept('IfNeed') ? tokens.takeMatching(SIGNAL_NAME, 'the kind of a block') : undefined;
    if (tokens.peek() !== ';') tokens.expected('";"');
    if (block !== undefined && !NEEDED_BLOCK.test(block)) return tokens.expect(';');
    if (++this.includes > MAX_INCLUDES) tokens.fail(`there are more than ${MAX_INCLUDES} includes, which is the limit`);
    const path = isAbsolute(written) ? written : join(dirname(tokens.file), written);
    const file =
      [path, `${path}.gz`].find((name) => existsSync(name)) ??
      tokens.fail(`there is no file ${path} to include. Paths are relative to this file.`);
    const text = this.textOf(file);
    this.spend(text.length);
    tokens.include(file, text);
    // An included file starts by naming its version, as any other does.
    if (tokens.accept('STIL')) this.skipRest();
  }

  private textOf(file: string): string {
    const path = realpathSync(file);
    let text = this.included.get(path);
    if (text === undefined) {
      this.included.set(path, (text = readText(file)));
      this.characters += text.length;
    }
    return text;
  }

  private readTiming(): void {
    const { tokens } = this;
    if (!tokens.accept('WaveformTable')) return this.skipRest();
    const table: WaveformTable = new Map();
    this.tables.set(this.readName(), table);
    this.readEach(() => {
      if (!tokens.accept('Waveforms')) return this.skipRest();
      tokens.expect('{');
      readWaveformTable(tokens, this.signals, table);
    });
  }

  private readBlock(): Statement[] {
    const statements: Statement[] = [];
    this.readEach(() => statements.push(...this.readStatement()));
    return statements;
  }

  private readStatement(): Statement[] {
    const { tokens } = this;
    const { place } = tokens;
    const word = tokens.takeMatching(SIGNAL_NAME, 'a statement');
    if (tokens.accept(':')) return [];
    if (/^(?:V|Vector)$/.test(word)) return [{ place, kind: 'vector', assignments: this.readAssignments() }];
    if (/^(?:C|Condition|F|Fixed)$/.test(word))
      return [{ place, kind: 'condition', assignments: this.readAssignments() }];
    if (/^(?:W|WaveformTable)$/.test(word)) return [{ place, kind: 'timing', name: this.readName() }];
    if (word === 'Shift') return [{ place, kind: 'shift', body: this.readBlock() }];
    if (word === 'Loop')
      return [{ place, kind: 'loop', count: Number(tokens.takeMatching(/^\d+$/, 'a count')), body: this.readBlock() }];
    if (word === 'Call' || word === 'Macro') {
      const name = this.readName();
      return [
        {
          place,
          kind: word === 'Call' ? 'call' : 'macro',
          name,
          assignments: tokens.peek() === ';' ? [] : this.readAssignments(),
        },
      ];
    }
    if (!/^(?:E|Equivalent|ScanChain|ActiveScanChains|IddqTestPoint|IDDQ|BreakPoint|Stop|X)$/.test(word)) {
      tokens.fail(`the statement ${quote(word)} is not supported`, place.line);
    }
    this.skipRest();
    return [];
  }

  private readAssignments(): Assignment[] {
    const { tokens } = this;
    const assignments: Assignment[] = [];
    this.readEach(() => {
      const signals = this.signals.readReference();
      const words = [];
      tokens.expect('=');
      while (!tokens.accept(';')) words.push(tokens.takeMatching(/^[\w#%\\]/, 'waveform characters or ";"'));
      assignments.push({ signals, data: this.expand(words.join(' ')) });
    });
    return assignments;
  }

  /** `\r3 01` is `010101`. The flags \w and \j change nothing that a logic simulation sees. */
  private expand(data: string): string {
    const repeated = data
      .replace(/\\[wj]/g, ' ')
      .replace(/\\r(\d+)\s+([^\s\\]+)/g, (_, count: string, part: string) => {
        this.spend(Number(count) * part.length);
        return part.repeat(Number(count));
      });
    const stray = /\\.?|[^\w#% ]/.exec(repeated);
    if (stray) this.tokens.fail(`${quote(stray[0])} is not supported in vector data`);
    return repeated.replaceAll(' ', '');
  }

  private readName(): string {
    return unquote(this.tokens.takeMatching(SIGNAL_NAME, 'a name'));
  }

  /** Reads a pair of braces, and whatever is between them. */
  private readEach(readItem: () => void): void {
    const { tokens } = this;
    tokens.expect('{');
    while (!tokens.accept('}')) {
      if (tokens.accept('Include')) this.readInclude();
      else if (!tokens.accept(';')) tokens.nested(readItem);
    }
  }

  /** Passes over the rest of a statement, which ends in a semicolon or a block. */
  private skipRest(): void {
    const { tokens } = this;
    while (tokens.peek() !== '{' && tokens.peek() !== ';') tokens.takeMatching(/^[^}]/, '";" or "{"');
    if (!tokens.accept(';')) tokens.skipBrackets('{', '}');
  }

  private spend(steps: number): void {
    if ((this.spent += steps) > allowanceFor(this.characters))
      this.tokens.fail('repeats and groups expand to too much data');
  }
}

/** Reads the part of the Standard Test Interface Language that ATPG tools write scan patterns in. */
export function parseStil(file: string, text: string): StilFile {
  const tokens = new Tokens(file, text, LEXICON);
  const reader = new StilReader(tokens, text.length);
  while (tokens.peek() !== '') reader.readTopLevel();
  const { signals, tables, routines, patterns } = reader;
  return {
    signals: signals.all,
    tables,
    routines,
    statements: patterns.flat(),
    allowance: allowanceFor(reader.characters),
  };
}
