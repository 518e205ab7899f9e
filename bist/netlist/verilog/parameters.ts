import { InputError, quote } from '../../input/input-error.js';
import type { Parameter } from '../cells/cell.js';
import { ExpressionReader } from './expression.js';
import { readName, type Range, type Scope } from './scope.js';
import { takeArgument } from './tokens.js';
import { bitsOf, numberOfBits, resized, UNKNOWN, valueOfBits, type Value } from './value.js';

/** The width and sign of each type that has them. */
const TYPES = new Map<string, readonly [width: number, isSigned: boolean]>(
  Object.entries({
    byte: [8, true],
    shortint: [16, true],
    int: [32, true],
    integer: [32, true],
    longint: [64, true],
    time: [64, false],
  }),
);
const BIT_TYPE = /^(?:bit|logic|reg)$/;
const QUALIFIER = /^(?:parameter|localparam|(?:un)?signed|real|realtime|string)$/;

/** The words and the range before a parameter's name. Those after a comma share them. */
interface Declaration {
  readonly words: readonly string[];
  readonly range?: Range;
}

interface Defparam {
  readonly line: number;
  readonly path: readonly string[];
  readonly value: Parameter;
}

const numberOf = (value: Value): bigint | undefined =>
  numberOfBits(
    bitsOf(value).map((bit) => bit !== UNKNOWN && bit),
    value.isSigned === true,
  );

/** Reads the parameters that a module declares, and the values that it gives to those of its instances. */
export class ParameterReader {
  private readonly defparams: Defparam[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly expressions: ExpressionReader,
  ) {}

  readDeclarations(): void {
    const { tokens } = this.scope;
    let declaration: Declaration = { words: [] };
    tokens.list(() => {
      const words: string[] = [];
      while (QUALIFIER.test(tokens.peek()) || BIT_TYPE.test(tokens.peek()) || TYPES.has(tokens.peek()))
        words.push(tokens.take());
      const range = this.expressions.readRange();
      if (words.length > 0 || range) declaration = { words, range };
      const name = readName(tokens, "a parameter's name");
      tokens.expect('=');
      this.declare(name, declaration, takeArgument(tokens));
    });
  }

  /** Reads what follows the `#` of an instance. */
  readOverrides(): Map<string, Parameter> {
    const { tokens } = this.scope;
    const overrides = new Map<string, Parameter>();
    // A delay may be one name without brackets.
    if (!tokens.accept('(')) return overrides.set('#0', this.parameterOf([tokens.take()]));
    let place = 0;
    tokens.list(() => {
      const name = tokens.accept('.') ? readName(tokens, "a parameter's name") : undefined;
      if (name !== undefined) tokens.expect('(');
      const words = takeArgument(tokens);
      if (name !== undefined) tokens.expect(')');
      if (words.length > 0) overrides.set(name ?? `#${place}`, this.parameterOf(words));
      place++;
    });
    tokens.expect(')');
    return overrides;
  }

  /** Reads what follows `defparam`. It may come before its instance, so it waits for the end of the module. */
  readDefparams(): void {
    const { tokens } = this.scope;
    tokens.list(() => {
      const { line } = tokens;
      const path: string[] = [];
      do {
        const name = readName(tokens, "an instance's or a parameter's name");
        const index = this.expressions.readRange();
        path.push(index ? `${name}[${index[0]}]` : name);
      } while (tokens.accept('.'));
      tokens.expect('=');
      this.defparams.push({ line, path, value: this.parameterOf(takeArgument(tokens)) });
    });
    tokens.expect(';');
  }

  applyDefparams(): void {
    const { module, tokens } = this.scope;
    if (this.defparams.length === 0) return;
    const places = new Map(module.instances.map(({ name }, place) => [name, place]));
    for (const { line, path, value } of this.defparams) {
      const own = path.length === 3 && path[0] === module.name ? path.slice(1) : path;
      if (own.length !== 2) this.scope.refuse(`"defparam" on ${quote(path.join('.'))}, across modules,`, line);
      const place =
        places.get(own[0]) ?? tokens.fail(`"defparam" names ${quote(own[0])}, which is no instance here`, line);
      module.setParameter(place, own[1], value);
    }
  }

  /** Strings and real numbers are of no use to a netlist, but cells have them. They are refused only where they are used. */
  private declare(name: string, declaration: Declaration, words: readonly string[]): void {
    const { scope } = this;
    const written = this.evaluate(words);
    const value = written && this.typed(written, declaration);
    const parameter = { value: (value && numberOf(value)) ?? words.join(' '), isRead: false };
    if (!declaration.words.includes('localparam')) scope.module.parameters.set(name, parameter);
    function use(): Value {
      parameter.isRead = true;
      return value ?? scope.refuse(`the parameter ${quote(name)}, which is not a whole number,`);
    }
    scope.parameters.set(name, { range: declaration.range, use });
  }

  /** A parameter has the width and sign of its value, unless it declares a type or a range. */
  private typed(value: Value, { words, range }: Declaration): Value {
    const type = words
      .map((word) => TYPES.get(word) ?? (BIT_TYPE.test(word) ? ([1, false] as const) : undefined))
      .find(Boolean);
    const [width, isSigned] = range
      ? [Math.abs(range[0] - range[1]) + 1, false]
      : (type ?? [value.width, value.isSigned]);
    this.scope.spend(width);
    return valueOfBits(resized(value, width), words.includes('signed') || (isSigned && !words.includes('unsigned')));
  }

  private parameterOf(words: readonly string[]): Parameter {
    const value = this.evaluate(words);
    return (value && numberOf(value)) ?? words.join(' ');
  }

  /** Undefined unless the words make a whole number. */
  private evaluate(words: readonly string[]): Value | undefined {
    if (words.some((word) => /^"|^\d+\./.test(word))) return undefined;
    const scope = this.scope.forConstant(words);
    try {
      const value = new ExpressionReader(scope).read();
      return scope.tokens.peek() === '' && numberOf(value) !== undefined ? value : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}
