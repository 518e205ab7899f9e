import { choose, type Logic } from '../logic.js';
import type { CellDescription, CellStorage } from './cell.js';
import type { ConfigurableCell } from './configurable.js';
import { parsePinExpression } from './pin-expression.js';

/** Cells whose names follow one pattern. `describe` gets the pattern's groups, with '' for one that took no part. */
export type Family = readonly [name: RegExp, describe: (...groups: string[]) => CellDescription | ConfigurableCell];

/** The built-in cells of one library. */
export interface CellTable {
  /** Its one group is a cell's name without the library's prefix and the drive strength. */
  readonly name: RegExp;
  readonly families: readonly Family[];
  /** Where the library's Verilog models have their outputs. */
  readonly outputsFirst: boolean;
}

const optional = (text: string | undefined): Logic<string> | undefined => (text ? parsePinExpression(text) : undefined);

/** A cell without storage, from equations such as `Y=!(A&B)`. None gives a cell with no function, such as a filler. */
export function equations(...lines: string[]): CellDescription {
  const outputs = lines.map((line) => line.split('=')).map(([pin, text]) => ({ pin, value: parsePinExpression(text) }));
  return { outputs };
}

export function triState(equation: string, enable: string): CellDescription {
  return { outputs: [{ ...equations(equation).outputs[0], enable: parsePinExpression(enable) }] };
}

export const numbered = (prefix: string, count: number | string, first = 1): string[] =>
  Array.from({ length: Number(count) }, (_, index) => `${prefix}${first + index}`);

export const lettered = (count: number | string): string[] => Array.from('ABCDEFGHIJKLMNOP'.slice(0, Number(count)));

export const invertedIf = (condition: boolean | string, text: string): string => (condition ? `!(${text})` : text);

/** A choice between two values. An empty condition never holds. */
export const when = (condition: string, value: string, otherwise: string): string =>
  condition ? `(${condition}&${value} | !${condition}&${otherwise})` : otherwise;

/** `type` is AND, NAND, OR, NOR, XOR or XNOR, in either case. */
export function simpleGate(type: string, inputs: readonly string[]): string {
  const operator = /^x/i.test(type) ? '^' : /and/i.test(type) ? '&' : '|';
  return invertedIf(/^x?n/i.test(type), inputs.join(operator));
}

/**
 * `type` is AO, AOI, OA or OAI, and each digit of `sizes` is the number of pins of one first-level gate.
 * `pinsOf` names those pins, given the gate's letter, its size and the number of pins before it.
 */
export function twoLevel(
  type: string,
  sizes: string,
  pinsOf: (letter: string, size: number, before: number) => string[],
): string {
  const [inner, outer] = /^a/i.test(type) ? ['&', '|'] : ['|', '&'];
  let before = 0;
  const terms = lettered(sizes.length).map((letter, index) => {
    const pins = pinsOf(letter, Number(sizes[index]), before);
    before += pins.length;
    return `(${pins.join(inner)})`;
  });
  return invertedIf(/i$/i.test(type), terms.join(outer));
}

/** The first select pin chooses between neighbours. */
export function multiplexer(data: readonly string[], selects: readonly string[]): string {
  const terms = data.map((pin, row) => [pin, ...selects.map((select, bit) => invertedIf(!((row >> bit) & 1), select))]);
  return terms.map((term) => term.join('&')).join('|');
}

export const majority = (a: string, b: string, c: string): string => `${a}&${b} | ${a}&${c} | ${b}&${c}`;

/** The functions of a flip-flop or latch, whose stored bit is `IQ`. An empty string leaves a feature out. */
interface Register {
  readonly clock: string;
  readonly next?: string;
  readonly clear?: string;
  readonly preset?: string;
  /** The scan input and the scan enable, with a space between. */
  readonly scan?: string;
}

function register(kind: CellStorage['kind'], parts: Register, outputs: string[]): CellDescription {
  const [input, enable] = (parts.scan ?? '').split(' ');
  const next = parsePinExpression(parts.next ?? 'D');
  const bit = {
    kind,
    state: 'IQ',
    clock: parsePinExpression(parts.clock),
    next: input ? choose(enable, input, next) : next,
    clear: optional(parts.clear),
    preset: optional(parts.preset),
    scan: input ? { input, enable, shiftsAt: true } : undefined,
  };
  return { ...equations(...outputs.filter(Boolean)), storage: [bit] };
}

export const flipFlop = (parts: Register, ...outputs: string[]): CellDescription =>
  register('flip-flop', parts, outputs);

export const latch = (parts: Register, ...outputs: string[]): CellDescription => register('latch', parts, outputs);

/** A latch holds the enable steady through each pulse. The gated clock rests at `restsHigh`. */
export function clockGate(output: string, clock: string, enable: string, restsHigh = false): CellDescription {
  const gated = restsHigh ? `${clock} | !IQ` : `${clock} & IQ`;
  return register('clock gate', { clock: invertedIf(!restsHigh, clock), next: enable }, [`${output}=${gated}`]);
}

/** The outputs of a register that gives both its state and the inverse. */
export const BOTH_OUTPUTS = ['Q=IQ', 'QN=!IQ'];
