import { and, choose, not, OPERATORS, or, xor, type Logic } from '../logic.js';

/** One bit of an expression, over a module's nets. */
export type Bit = Logic<number>;

/** Stands where a net would, for a bit written as x or z. */
export const UNKNOWN = -1;

export const MAX_WIDTH = 2 ** 20;

/** An expression. Verilog widens operands to fit their context, so the bits wait until the width is known. */
export interface Value {
  readonly width: number;
  /** Least significant first. `width` is no less than the value's own. */
  bits(width: number): Bit[];
  /** When it drives at all: false for z, and a condition for `c ? a : z`. Absent means always. */
  readonly enable?: Bit;
}

export function valueOfBits(own: Bit[], padding: Bit = false): Value {
  const padded = (width: number): Bit[] => own.concat(new Array<Bit>(width - own.length).fill(padding));
  return { width: own.length, bits: (width) => (width === own.length ? own : padded(width)) };
}

export const bitsOf = (value: Value): Bit[] => value.bits(value.width);

export const truthOf = (value: Value): Bit => or(bitsOf(value));

export const widest = (values: readonly Value[]): number =>
  values.reduce((most, { width }) => Math.max(most, width), 0);

export const valueOfInteger = (integer: number): Value =>
  valueOfBits(Array.from({ length: 32 }, (_, bit) => ((integer >> bit) & 1) === 1));

/** Undefined unless the value is constant. It wraps at 32 bits, as Verilog's integers do. */
export function integerOf(value: Value): number | undefined {
  const bits = bitsOf(value);
  if (!bits.every((bit) => typeof bit === 'boolean')) return undefined;
  return bits.slice(0, 32).reduce((integer, bit, index) => integer | (Number(bit) << index), 0);
}

const DIGIT_BITS: Record<string, number> = { b: 1, o: 3, h: 4 };

/** A literal such as `12`, `4'b10xz` or `'hff`. Undefined if a digit does not suit the base, or the size is too large. */
export function valueOfLiteral(literal: string): Value | undefined {
  const [, size, base = 'd', digits = ''] =
    /^(?:(\d*)'s?([bodh])?)?(.+)$/.exec(literal.toLowerCase().replace(/[\s_]/g, '')) ?? [];
  const width = size ? Number(size) : Math.max(32, 4 * digits.length * Number(digits.length > 9));
  const isUnknown = (digit: string): boolean => /[xz?]/.test(digit);
  if (width < 1 || width > MAX_WIDTH || digits.length > MAX_WIDTH) return undefined;
  if (base === 'd' && !isUnknown(digits[0]) && !/^\d{1,1000}$/.test(digits)) return undefined;

  const digitBits = DIGIT_BITS[base] ?? 4;
  const bits: Bit[] = [];
  for (const digit of Array.from(
    base === 'd' && !isUnknown(digits[0]) ? BigInt(digits).toString(16) : digits,
  ).reverse()) {
    const number = isUnknown(digit) ? 0 : parseInt(digit, 2 ** digitBits);
    if (Number.isNaN(number)) return undefined;
    for (let bit = 0; bit < digitBits; bit++) bits.push(isUnknown(digit) ? UNKNOWN : ((number >> bit) & 1) === 1);
  }
  const padding = isUnknown(digits[0]) ? UNKNOWN : literal === "'1";
  const sized = valueOfBits(bits.slice(0, literal === "'1" ? 1 : width), padding).bits(width);
  return { ...valueOfBits(sized, size ? false : padding), enable: /^[z?]+$/.test(digits) ? false : undefined };
}

export function bitwise(operator: keyof typeof OPERATORS, operands: readonly Value[]): Value {
  return {
    width: widest(operands),
    bits(width) {
      const rows = operands.map((operand) => operand.bits(width));
      return rows[0].map((_, bit) => OPERATORS[operator](rows.map((row) => row[bit])));
    },
  };
}

export function equal(left: Value, right: Value): Bit {
  const width = widest([left, right]);
  const others = right.bits(width);
  return and(left.bits(width).map((bit, index) => not(xor([bit, others[index]]))));
}

export function conditional(condition: Bit, ifTrue: Value, ifFalse: Value): Value {
  const enable = choose(condition, ifTrue.enable ?? true, ifFalse.enable ?? true);
  const [first, second] = [ifTrue.enable === false ? ifFalse : ifTrue, ifFalse.enable === false ? ifTrue : ifFalse];
  return {
    width: widest([ifTrue, ifFalse]),
    enable: enable === true ? undefined : enable,
    bits(width) {
      const others = second.bits(width);
      return first === second ? others : first.bits(width).map((bit, index) => choose(condition, bit, others[index]));
    },
  };
}

/** A barrel shifter. Yosys writes a look-up table as a constant shifted by its inputs. */
export function shift(value: Value, amount: Value, direction: 1 | -1): Value {
  const stage = (bits: Bit[], select: Bit, index: number): Bit[] =>
    select === false ? bits : bits.map((bit, at) => choose(select, bits[at + direction * 2 ** index] ?? false, bit));
  return { width: value.width, bits: (width) => bitsOf(amount).reduce(stage, value.bits(width)) };
}
