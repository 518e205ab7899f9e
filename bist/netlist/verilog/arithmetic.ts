/** Arithmetic on constants, with Verilog's rules for width and sign. */
import {
  aligned,
  allSigned,
  bitsOf,
  bitsOfNumber,
  numberOfBits,
  UNKNOWN,
  valueOfBits,
  widest,
  type Bit,
  type Value,
} from './value.js';

/** Wider arithmetic is no part of a netlist, and would be slow. */
const MAX_ARITHMETIC_WIDTH = 1024;

function power(base: bigint, exponent: bigint, width: number): bigint | undefined {
  if (exponent < 0n) return base === 0n ? undefined : base * base === 1n ? base ** (-exponent % 2n) : 0n;
  const square = (result: bigint, digit: string): bigint =>
    BigInt.asUintN(width, result * result * (digit === '1' ? base : 1n));
  return Array.from(exponent.toString(2)).reduce(square, 1n);
}

/** Each gives undefined where Verilog gives x. */
const OPERATIONS: Record<string, (left: bigint, right: bigint, width: number) => bigint | undefined> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0n ? undefined : left / right),
  '%': (left, right) => (right === 0n ? undefined : left % right),
  '**': power,
};

const COMPARISONS: Partial<Record<string, (left: bigint, right: bigint) => boolean>> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

/** `refuse` is called if an operand is not constant, or is too wide. That may be when the bits are asked for. */
export function calculate(operator: string, left: Value, right: Value, refuse: () => never): Value {
  const numberOf = (bits: readonly Bit[], signed: boolean): bigint =>
    (bits.length <= MAX_ARITHMETIC_WIDTH ? numberOfBits(bits, signed) : undefined) ?? refuse();
  const compare = COMPARISONS[operator];
  if (compare) {
    const [first, second] = aligned([left, right]).map((bits) => numberOf(bits, allSigned([left, right])));
    return valueOfBits([compare(first, second)]);
  }
  // An exponent has no say in the width or the sign of the result.
  const operands = operator === '**' ? [left] : [left, right];
  function bits(width: number, signed: boolean): Bit[] {
    const second =
      operator === '**'
        ? numberOf(bitsOf(right), right.isSigned === true)
        : numberOf(right.bits(width, signed), signed);
    const result = OPERATIONS[operator](numberOf(left.bits(width, signed), signed), second, width);
    return result === undefined ? new Array<Bit>(width).fill(UNKNOWN) : bitsOfNumber(result, width);
  }
  return { width: widest(operands), isSigned: allSigned(operands), bits };
}
