import { quote } from '../../input/input-error.js';
import { and, not, OPERATORS, or } from '../logic.js';
import { NAME, readName, type Range, type Scope } from './scope.js';
import {
  bitsOf,
  bitwise,
  conditional,
  equal,
  integerOf,
  shift,
  truthOf,
  valueOfBits,
  valueOfInteger,
  valueOfLiteral,
  widest,
  type Bit,
  type Value,
} from './value.js';

const LEVELS = ['||', '&&', '|', '^ ~^ ^~', '&', '== != === !==', '< <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));
const BITWISE: Partial<Record<string, 'and' | 'or' | 'xor'>> = { '&': 'and', '|': 'or', '^': 'xor' };
const UNARY = /^(?:[!~+-]|~?[&|^]|\^~)$/;

const ARITHMETIC: Partial<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};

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

  readRange(): Range | undefined {
    const { tokens } = this.scope;
    if (!tokens.accept('[')) return undefined;
    const left = this.readInteger();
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
    if (operator === '<<' || operator === '>>') {
      return this.metered(shift(left, right, operator === '>>' ? 1 : -1), right.width);
    }
    this.scope.spend(widest(operands), 2);
    if (operator === '&&' || operator === '||') return oneBit((operator === '&&' ? and : or)(operands.map(truthOf)));
    if (/^[=!]=/.test(operator)) return oneBit(operator.startsWith('=') ? equal(left, right) : not(equal(left, right)));
    const [first, second] = operands.map(integerOf);
    const compute = ARITHMETIC[operator];
    if (!compute || first === undefined || second === undefined) this.scope.refuse(`the operator ${quote(operator)}`);
    return valueOfInteger(compute(first, second));
  }

  private readUnary(): Value {
    const { tokens } = this.scope;
    if (!UNARY.test(tokens.peek())) return this.readPrimary();
    const operator = tokens.take();
    const operand = tokens.nested(() => this.readUnary());
    if (operator === '~') return this.metered(bitwise('not', [operand]));
    if (operator === '+' || operator === '-') return this.apply(operator, [valueOfInteger(0), operand]);
    const reduced = OPERATORS[BITWISE[operator.replace('~', '')] ?? 'or'](bitsOf(operand));
    return oneBit(/[!~]/.test(operator) ? not(reduced) : reduced);
  }

  private readPrimary(): Value {
    const { tokens } = this.scope;
    const token = tokens.peek();
    if (NAME.test(token)) return this.readSignal();
    if (tokens.accept('{')) return this.readConcatenation();
    if (tokens.accept('(')) {
      const inner = this.read();
      tokens.expect(')');
      return inner;
    }
    if (token.startsWith('$')) this.scope.refuse(quote(token));
    const literal = valueOfLiteral(tokens.takeMatching(/^\d|^'./, 'a net or a constant'));
    this.scope.spend(literal?.width ?? 0);
    return literal ?? tokens.fail(`${quote(token)} is not a number of at most 2^20 bits`);
  }

  /** A name that was never declared is a wire of one bit. */
  private readSignal(): Value {
    const { scope } = this;
    const name = readName(scope.tokens, 'a net');
    const range = this.readRange();
    const parameter = scope.parameters.get(name);
    scope.spend(parameter?.width ?? 0);
    if (parameter && !range) return parameter;
    const signal = range ? undefined : scope.declare(name);
    const nets = signal?.nets ?? scope.select(name, range ?? [0, 0]);
    scope.spend(nets.length);
    if (!signal?.isSigned) return valueOfBits(nets);
    return {
      width: nets.length,
      bits: (width) => (width > nets.length ? scope.refuse(`widening signed ${quote(name)}`) : nets),
    };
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
    const bits = (width: number): Bit[] => {
      this.scope.spend(width, cost);
      return value.bits(width);
    };
    return { ...value, bits };
  }
}
