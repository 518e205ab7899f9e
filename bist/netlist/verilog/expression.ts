import { quote } from '../../input/input-error.js';
import { and, not, OPERATORS, or } from '../logic.js';
import { calculate } from './arithmetic.js';
import { NAME, readName, type Range, type Scope } from './scope.js';
import {
  bitsOf,
  bitwise,
  conditional,
  equal,
  integerOf,
  resized,
  shiftValue,
  truthOf,
  valueOfBits,
  valueOfInteger,
  valueOfLiteral,
  widest,
  type Bit,
  type Value,
} from './value.js';

const LEVELS = ['||', '&&', '|', '^ ~^ ^~', '&', '== != === !==', '< <= > >=', '<< >> <<< >>>', '+ -', '* / %', '**'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));
const BITWISE: Partial<Record<string, 'and' | 'or' | 'xor'>> = { '&': 'and', '|': 'or', '^': 'xor' };
const UNARY = /^(?:[!~+-]|~?[&|^]|\^~)$/;
const CONVERSION = /^(?:\$?(?:un)?signed|\$clog2)$/;

const oneBit = (bit: Bit): Value => valueOfBits([bit]);

/** Reads expressions of gates and wires. Arithmetic is for constants only. */
export class ExpressionReader {
  constructor(private readonly scope: Scope) {}

  read(): Value {
    const { tokens } = this.scope;
    return tokens.nested(() => {
      const condition = this.readOperations(this.readUnary(), 0);
      if (!tokens.accept('?')) return condition;
      const ifTrue = this.read();
      tokens.expect(':');
      return this.metered(conditional(truthOf(condition), ifTrue, this.read()));
    });
  }

  /** The nets on the left of an assignment. */
  readTarget(): number[] {
    const bits = bitsOf(this.readPrimary());
    if (!bits.every((bit): bit is number => typeof bit === 'number' && bit >= 0))
      this.scope.tokens.fail('only nets can be assigned to');
    return bits;
  }

  /** Which way `[base +: width]` runs depends on the `declared` range. */
  readRange(declared: Range = [0, 0]): Range | undefined {
    const { tokens } = this.scope;
    if (!tokens.accept('[')) return undefined;
    const left = this.readInteger();
    if (tokens.peek() === '+:' || tokens.peek() === '-:') {
      const step = tokens.take() === '+:' ? 1 : -1;
      const ends = [left, left + step * (this.readInteger() - 1)];
      tokens.expect(']');
      const [low, high] = [Math.min(...ends), Math.max(...ends)];
      return declared[0] < declared[1] ? [low, high] : [high, low];
    }
    const right = tokens.accept(':') ? this.readInteger() : left;
    tokens.expect(']');
    return [left, right];
  }

  private readInteger(): number {
    const { tokens } = this.scope;
    const first = tokens.peek();
    if (!/^\d{1,9}$/.test(first)) return this.constant(this.read());
    // Nearly every index is a plain number, which need not be taken apart into bits.
    tokens.take();
    if (!PRECEDENCE.has(tokens.peek())) return Number(first);
    return this.constant(this.readOperations(valueOfInteger(Number(first)), 0));
  }

  private constant(value: Value): number {
    return integerOf(value) ?? this.scope.refuse('a variable index or count');
  }

  /** A run of one bitwise operator becomes one operation, however long. Any other chain counts as nesting. */
  private readOperations(left: Value, lowest: number): Value {
    const { tokens } = this.scope;
    const operator = tokens.peek();
    const level = PRECEDENCE.get(operator);
    if (level === undefined || level < lowest) return left;
    const operands = [left];
    while ((operands.length === 1 || BITWISE[operator]) && tokens.accept(operator)) {
      operands.push(this.readOperations(this.readUnary(), level + 1));
    }
    return tokens.nested(() => this.readOperations(this.apply(operator, operands), lowest));
  }

  private apply(operator: string, operands: Value[]): Value {
    const [left, right] = operands;
    const gate = BITWISE[operator];
    if (gate) return this.metered(bitwise(gate, operands), operands.length);
    if (operator === '~^' || operator === '^~') return this.metered(bitwise('not', [bitwise('xor', operands)]), 3);
    if (/^(?:<<|>>)/.test(operator)) return this.metered(shiftValue(left, right, operator), right.width);
    this.scope.spend(widest(operands), 2);
    if (operator === '&&' || operator === '||') return oneBit((operator === '&&' ? and : or)(operands.map(truthOf)));
    if (/^[=!]=/.test(operator)) {
      const same = equal(left, right, operator.length === 3);
      return oneBit(operator.startsWith('=') ? same : not(same));
    }
    const { line } = this.scope.tokens;
    return this.metered(
      calculate(operator, left, right, () => this.scope.refuse(`the operator ${quote(operator)}`, line)),
    );
  }

  private readUnary(): Value {
    const { tokens } = this.scope;
    if (!UNARY.test(tokens.peek())) return this.readPrimary();
    const operator = tokens.take();
    const operand = tokens.nested(() => this.readUnary());
    if (operator === '~') return this.metered(bitwise('not', [operand]));
    if (operator === '+') return operand;
    if (operator === '-') return this.apply(operator, [valueOfBits([false], true), operand]);
    const reduced = OPERATORS[BITWISE[operator.replace('~', '')] ?? 'or'](bitsOf(operand));
    return oneBit(/[!~]/.test(operator) ? not(reduced) : reduced);
  }

  private readPrimary(): Value {
    const { tokens } = this.scope;
    const token = tokens.peek();
    if (CONVERSION.test(token)) return this.readConversion();
    if (NAME.test(token)) return this.readSizeCast(this.readSignal());
    if (tokens.accept('{')) return this.readConcatenation();
    if (token === '(') return this.readSizeCast(this.readBracketed());
    if (token.startsWith('$')) this.scope.refuse(quote(token));
    const literal = valueOfLiteral(tokens.takeMatching(/^\d|^'./, 'a net or a constant'));
    this.scope.spend(literal?.width ?? 0);
    return this.readSizeCast(literal ?? tokens.fail(`${quote(token)} is not a number of at most 2^20 bits`));
  }

  /** `$signed(a)`, `$unsigned(a)` and `$clog2(n)`, and the casts `signed'(a)` and `unsigned'(a)`. */
  private readConversion(): Value {
    const { scope } = this;
    const name = scope.tokens.take();
    if (!name.startsWith('$')) scope.tokens.expect("'");
    const operand = this.readBracketed();
    if (name !== '$clog2') return valueOfBits(bitsOf(operand), !name.includes('unsigned'));
    return valueOfInteger(32 - Math.clz32(Math.max(1, this.constant(operand) >>> 0) - 1));
  }

  /** The rest of a cast such as `4'(a)`, if one follows. */
  private readSizeCast(size: Value): Value {
    if (!this.scope.tokens.accept("'")) return size;
    const width = this.constant(size);
    if (width < 1) this.scope.tokens.fail(`a value cannot be cast to ${width} bits`);
    this.scope.spend(width);
    const operand = this.readBracketed();
    return valueOfBits(resized(operand, width), operand.isSigned);
  }

  private readBracketed(): Value {
    this.scope.tokens.expect('(');
    const inner = this.read();
    this.scope.tokens.expect(')');
    return inner;
  }

  /** A name that was never declared is a wire of one bit. */
  private readSignal(): Value {
    const { scope } = this;
    const name = readName(scope.tokens, 'a net');
    if (scope.tokens.peek() === '(') scope.refuse(`the call of ${quote(name)}`);
    const parameter = scope.parameters.get(name);
    const range = this.readRange(parameter?.range ?? scope.signals.get(name)?.range);
    if (parameter) {
      const value = parameter.use();
      scope.spend(value.width);
      return range
        ? valueOfBits(scope.slice(name, bitsOf(value), parameter.range ?? [value.width - 1, 0], range))
        : value;
    }
    const signal = range ? undefined : scope.declare(name);
    const nets = signal?.nets ?? scope.select(name, range ?? [0, 0]);
    scope.spend(nets.length);
    return valueOfBits(nets, signal?.isSigned);
  }

  private readConcatenation(): Value {
    const { scope } = this;
    const parts = scope.tokens.list(() => this.read());
    if (parts.length === 1 && scope.tokens.accept('{')) {
      const count = Math.max(0, this.constant(parts[0]));
      const part = scope.tokens.nested(() => this.readConcatenation());
      scope.tokens.expect('}');
      scope.spend(count * Math.max(1, part.width));
      return { ...valueOfBits(new Array<Bit[]>(count).fill(bitsOf(part)).flat()), enable: part.enable };
    }
    scope.tokens.expect('}');
    scope.spend(parts.reduce((width, part) => width + part.width, 0));
    const enable = parts.every((part) => part.enable === parts[0].enable) ? parts[0].enable : undefined;
    return { ...valueOfBits(parts.reverse().flatMap(bitsOf)), enable };
  }

  /** Charges for a value's bits when they are worked out, since only then is their number known. */
  private metered(value: Value, cost = 1): Value {
    const bits = (width: number, signed: boolean): Bit[] => {
      this.scope.spend(width, cost);
      return value.bits(width, signed);
    };
    return { ...value, bits };
  }
}
