import { quote, type FileLine } from '../../input/input-error.js';
import { didYouMean } from '../../input/nearest.js';
import type { Tokens } from '../../input/tokens.js';

const MAX_SIGNALS = 2 ** 17;

export interface StilSignal {
  readonly name: string;
  readonly place: FileLine;
  /** `In`, `Out`, `InOut`, `Supply` or `Pseudo`. */
  readonly type: string;
}

export const unquote = (token: string): string => (token.startsWith('"') ? token.slice(1, -1) : token);

export const SIGNAL_NAME = /^["\w]/;

/** One name in an expression such as `"a" + b[0..7] - c`, with the sign before it and the indices after it. */
const TERM = /([+-]?)\s*("[^"]*"|\w+)(?:\s*\[\s*(\d+)\s*(?:\.\.\s*(\d+)\s*)?\])?/g;

/** A file's signals and the groups of them. A signal is known by its number. */
export class Signals {
  readonly all: StilSignal[] = [];
  private readonly named = new Map<string, readonly number[]>();

  constructor(
    private readonly tokens: Tokens,
    private readonly spend: (steps: number) => void,
  ) {}

  readDeclaration(): void {
    const { tokens } = this;
    const { place } = tokens;
    const names = this.termsOf(this.takeExpression()).flatMap((term) => term.names);
    const type = tokens.takeMatching(/^(?:In|Out|InOut|Supply|Pseudo)$/, 'In, Out, InOut, Supply or Pseudo');
    if (this.all.length + names.length > MAX_SIGNALS)
      tokens.fail(`there are more than ${MAX_SIGNALS} signals, which is the limit`);
    for (const name of names) this.named.set(name, [this.all.push({ name, place, type }) - 1]);
  }

  readGroup(): void {
    const name = unquote(this.tokens.takeMatching(SIGNAL_NAME, "a group's name"));
    this.tokens.expect('=');
    this.named.set(name, this.readReference());
  }

  readReference(): readonly number[] {
    const { line } = this.tokens;
    const signals = new Set<number>();
    for (const { sign, names } of this.termsOf(this.takeExpression())) {
      for (const name of names) {
        const members = this.named.get(name) ?? this.failOnName(name, line);
        this.spend(members.length);
        for (const signal of members) signals[sign === '-' ? 'delete' : 'add'](signal);
      }
    }
    return [...signals];
  }

  private takeExpression(): string {
    const { tokens } = this;
    const text = tokens.takeMatching(/^['"\w]/, 'a signal or a group');
    return tokens.peek().startsWith('[') ? text + tokens.take() : text;
  }

  private termsOf(expression: string): { sign: string; names: string[] }[] {
    return Array.from(expression.matchAll(TERM), (match) => {
      const [, sign, name] = match;
      const first = Number(match[3]);
      const last = Number(match.at(4) ?? first);
      if (Number.isNaN(first)) return { sign, names: [unquote(name)] };
      const length = Math.abs(last - first) + 1;
      this.spend(8 * length);
      return {
        sign,
        names: Array.from({ length }, (_, step) => `${unquote(name)}[${first + Math.sign(last - first) * step}]`),
      };
    });
  }

  private failOnName(name: string, line: number): never {
    this.tokens.fail(`${quote(name)} is neither a signal nor a group.${didYouMean(name, this.named.keys())}`, line);
  }
}
