import { and, choose, not, OPERATORS, or, xor, type Logic } from '../logic.js';

/** One bit of an expression, over a module's nets. */
export type Bit = Logic<number>;

/** Stands where a net would, for a bit written as x or z. */
export const UNKNOWN = -1;

export const MAX_WIDTH = 2 ** 20;

/**
 * An expression. Verilog widens operands to fit their context, and extends their signs only if the whole context is
 * signed. So the bits wait until both are known.
 */
export interface Value {
  readonly width: number;
  readonly isSigned?: boolean;
  /** Least significant first. `width` is no less than the value's own. */
  bits(width: number, signed: boolean): Bit[];
  /** When it drives at all: false for z, and a condition for `c ? a : z`. Absent means always. */
  readonly enable?: Bit;
}

/** `padding` extends the bits where the sign does not. */
export function valueOfBits(own: Bit[], isSigned = false, padding: Bit = false): Value {
  const padded = (width: number, signed: boolean): Bit[] =>
    own.concat(new Array<Bit>(width - own.length).fill(signed && isSigned ? own[own.length - 1] : padding));
  return { width: own.length, isSigned, bits: (width, signed) => (width === own.length ? own : padded(width, signed)) };
}

/** What assigning a value to so many bits gives. */
export const resized = (value: Value, width: number): Bit[] =>
  value.bits(Math.max(width, value.width), value.isSigned === true).slice(0, width);

export const allSigned = (values: readonly Value[]): boolean => values.every(({ isSigned }) => isSigned);

export const bitsOf = (value: Value): Bit[] => value.bits(value.width, value.isSigned === true);

export const truthOf = (value: Value): Bit => or(bitsOf(value));

export const widest = (values: readonly Value[]): number =>
  values.reduce((most, { width }) => Math.max(most, width), 0);

export function bitsOfNumber(number: bigint, width: number): Bit[] {
  const digits = BigInt.asUintN(width, number).toString(2).padStart(width, '0');
  return Array.from(digits, (digit) => digit === '1').reverse();
}

/** Undefined unless the bits are constant. */
export function numberOfBits(bits: readonly Bit[], signed: boolean): bigint | undefined {
  if (!bits.every((bit) => typeof bit === 'boolean')) return undefined;
  const number = BigInt(`0b0${bits.map(Number).reverse().join('')}`);
  return signed ? BigInt.asIntN(bits.length, number) : number;
}

export const valueOfInteger = (integer: number): Value => valueOfBits(bitsOfNumber(BigInt(integer), 32), true);

/** Undefined unless the value is constant. It wraps at 32 bits, as Verilog's integers do. */
export function integerOf(value: Value): number | undefined {
  const number = numberOfBits(bitsOf(value), value.isSigned === true);
  return number === undefined ? undefined : Number(BigInt.asIntN(32, number));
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
  const sized = resized(valueOfBits(bits.slice(0, literal === "'1" ? 1 : width), false, padding), width);
  const isSigned = !literal.includes("'") || /'s/i.test(literal);
  return {
    ...valueOfBits(sized, isSigned, size ? false : padding),
    enable: /^[z?]+$/.test(digits) ? false : undefined,
  };
}

export function bitwise(operator: keyof typeof OPERATORS, operands: readonly Value[]): Value {
  return {
    width: widest(operands),
    isSigned: allSigned(operands),
    bits(width, signed) {
      const rows = operands.map((operand) => operand.bits(width, signed));
      return rows[0].map((_, bit) => OPERATORS[operator](rows.map((row) => row[bit])));
    },
  };
}

/** The bits of two operands, made as wide as each other. */
export const aligned = (operands: readonly Value[]): Bit[][] =>
  operands.map((operand) => operand.bits(widest(operands), allSigned(operands)));

/** Nothing here is ever x or z, so `===` with such a bit is false. */
export function equal(left: Value, right: Value, isExact: boolean): Bit {
  const [bits, others] = aligned([left, right]);
  const same = (a: Bit, b: Bit): Bit => (isExact && (a === UNKNOWN || b === UNKNOWN) ? a === b : not(xor([a, b])));
  return and(bits.map((bit, index) => same(bit, others[index])));
}

export function conditional(condition: Bit, ifTrue: Value, ifFalse: Value): Value {
  const enable = choose(condition, ifTrue.enable ?? true, ifFalse.enable ?? true);
  const [first, second] = [ifTrue.enable === false ? ifFalse : ifTrue, ifFalse.enable === false ? ifTrue : ifFalse];
  return {
    width: widest([ifTrue, ifFalse]),
    enable: enable === true ? undefined : enable,
    isSigned: allSigned([ifTrue, ifFalse]),
    bits(width, signed) {
      const others = second.bits(width, signed);
      return first === second
        ? others
        : first.bits(width, signed).map((bit, index) => choose(condition, bit, others[index]));
    },
  };
}

/** A barrel shifter. Yosys writes a look-up table as a constant shifted by its inputs. */
export function shiftValue(value: Value, amount: Value, operator: string): Value {
  const direction = operator.startsWith('>') ? 1 : -1;
  function bits(width: number, signed: boolean): Bit[] {
    const unshifted = value.bits(width, signed);
    const fill = operator === '>>>' && signed && unshifted[width - 1];
    const stage = (row: Bit[], select: Bit, index: number): Bit[] =>
      select === false ? row : row.map((bit, at) => choose(select, row[at + direction * 2 ** index] ?? fill, bit));
    return bitsOf(amount).reduce(stage, unshifted);
  }
  return { width: value.width, isSigned: value.isSigned, bits };
}
