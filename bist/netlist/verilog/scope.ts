import { quote } from '../../input/input-error.js';
import type { Tokens } from '../../input/tokens.js';
import type { Direction } from '../cells/cell.js';
import { Module, NeedsSynthesis } from '../design/module.js';
import { verilogTokens } from './tokens.js';
import { MAX_WIDTH, type Value } from './value.js';

/** `[left:right]`. The right index is the least significant bit, whichever is larger. */
export type Range = readonly [left: number, right: number];

export interface Signal {
  readonly nets: number[];
  readonly range?: Range;
  direction?: Direction;
  isSigned?: boolean;
}

/** A parameter. `use` gives its value, and notes that the module depends on it. */
export interface Constant {
  readonly range?: Range;
  readonly use: () => Value;
}

/** The indices of a range, least significant first. */
export function indicesOf([left, right]: Range): number[] {
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, bit) => (left < right ? right - bit : right + bit));
}

export const NAME = /^(?:[a-zA-Z_\u0080-\uffff]|\\.)/;

export function readName(tokens: Tokens, what: string): string {
  const name = tokens.takeMatching(NAME, what);
  return name.startsWith('\\') ? name.slice(1) : name;
}

/** What all the files of one design may expand to, so that a short text cannot ask for endless work. */
export interface Allowance {
  bits: number;
}

/** The names that one module declares. */
export class Scope {
  /** Nets declared as `trireg`, which keep their charge while nothing drives them. */
  readonly chargeNets = new Set<number>();

  constructor(
    readonly tokens: Tokens,
    readonly module: Module,
    private readonly allowance: Allowance,
    readonly parameters = new Map<string, Constant>(),
    readonly signals = new Map<string, Signal>(),
  ) {}

  /** This scope, for reading words that were taken earlier. */
  reading(words: readonly string[]): Scope {
    return new Scope(this.tokensOf(words), this.module, this.allowance, this.parameters, this.signals);
  }

  /** The same for a constant: it has the parameters, and adds no nets to the module. */
  forConstant(words: readonly string[]): Scope {
    return new Scope(this.tokensOf(words), new Module('', this.tokens.file, 1), this.allowance, this.parameters);
  }

  /** A port is declared once with its direction, and may be again as a wire or register. */
  declare(name: string, range?: Range): Signal {
    const known = this.signals.get(name);
    if (known && range && String(range) !== String(known.range)) {
      this.tokens.fail(`${quote(name)} was used or declared with another width before`);
    }
    if (known) return known;
    if (range) this.spend(Math.abs(range[0] - range[1]) + 1);
    const names = range ? indicesOf(range).map((index) => `${name}[${index}]`) : [name];
    const signal = { nets: names.map((bit) => this.module.addNet(bit)), range };
    this.signals.set(name, signal);
    return signal;
  }

  select(name: string, selection: Range): number[] {
    const { nets, range } = this.signals.get(name) ?? this.tokens.fail(`${quote(name)} is not declared`);
    return this.slice(name, nets, range ?? [0, 0], selection);
  }

  /** The part of a net or a parameter, declared as `[most:least]`, that `[left:right]` selects. */
  slice<Item>(name: string, bits: readonly Item[], [most, least]: Range, [left, right]: Range): Item[] {
    const [high, low] = [left, right].map((index) => (most < least ? least - index : index - least));
    if (low < 0 || high < low || high >= bits.length) {
      const selection = left === right ? left : `${left}:${right}`;
      this.tokens.fail(`${quote(`${name}[${selection}]`)} does not fit the declared range [${most}:${least}]`);
    }
    return bits.slice(low, high + 1);
  }

  /** Accounts for work on `width` bits, `times` over. */
  spend(width: number, times = 1): void {
    if (width > MAX_WIDTH) this.tokens.fail(`a value is wider than ${MAX_WIDTH} bits, which is the limit`);
    if ((this.allowance.bits -= width * times) < 0) this.tokens.fail('buses and expressions expand to too many bits');
  }

  refuse(what: string, line: number = this.tokens.line): never {
    throw new NeedsSynthesis(
      this.tokens.file,
      line,
      `${what} is not structural Verilog. Synthesise the design to gates first.`,
    );
  }

  private tokensOf(words: readonly string[]): Tokens {
    return verilogTokens(this.tokens.file, words.join(' '), this.tokens.line);
  }
}
