import { Gate, type Cover } from './circuit.js';
import { allRows, coverOfTable, cubesBetween, MAX_TABLE_INPUTS } from './truth-table.js';

/** A Boolean expression. Its variables are the names of a cell's pins, or the numbers of a module's nets. */
export type Logic<Variable extends string | number> = boolean | Variable | Operation<Variable>;

export interface Operation<Variable extends string | number> {
  readonly operator: 'not' | 'and' | 'or' | 'xor';
  readonly operands: readonly Logic<Variable>[];
  /** The nodes that a walk visits. Operands can be shared, so this may far exceed the nodes that exist. */
  readonly size: number;
}

type Name = string | number;

export const sizeOf = (logic: Logic<Name>): number => (typeof logic === 'object' ? logic.size : 1);

function operation<V extends Name>(operator: Operation<V>['operator'], operands: readonly Logic<V>[]): Logic<V> {
  if (operator !== 'not' && operands.length < 2) return operands.at(0) ?? operator === 'and';
  return { operator, operands, size: operands.reduce<number>((size, operand) => size + sizeOf(operand), 1) };
}

const varies = (logic: Logic<Name>): boolean => typeof logic !== 'boolean';

export function not<V extends Name>(logic: Logic<V>): Logic<V> {
  if (typeof logic === 'boolean') return !logic;
  return typeof logic === 'object' && logic.operator === 'not' ? logic.operands[0] : operation('not', [logic]);
}

export const and = <V extends Name>(operands: readonly Logic<V>[]): Logic<V> =>
  operands.includes(false) ? false : operation('and', operands.filter(varies));

export const or = <V extends Name>(operands: readonly Logic<V>[]): Logic<V> =>
  operands.includes(true) ? true : operation('or', operands.filter(varies));

export function xor<V extends Name>(operands: readonly Logic<V>[]): Logic<V> {
  const sum = operation('xor', operands.filter(varies));
  return operands.filter((operand) => operand === true).length % 2 === 1 ? not(sum) : sum;
}

export const choose = <V extends Name>(select: Logic<V>, ifOne: Logic<V>, ifZero: Logic<V>): Logic<V> =>
  ifOne === ifZero ? ifOne : or([and([select, ifOne]), and([not(select), ifZero])]);

export const OPERATORS = { and, or, xor, not: <V extends Name>([only]: readonly Logic<V>[]): Logic<V> => not(only) };

export function substitute<From extends Name, To extends Name>(
  logic: Logic<From>,
  replace: (variable: From) => Logic<To>,
): Logic<To> {
  if (typeof logic === 'boolean') return logic;
  if (typeof logic !== 'object') return replace(logic);
  return OPERATORS[logic.operator](logic.operands.map((operand) => substitute(operand, replace)));
}

/** What remains when some variables have known values. */
export const fixed = <V extends Name>(logic: Logic<V>, values: ReadonlyMap<V, boolean>): Logic<V> =>
  substitute(logic, (variable) => values.get(variable) ?? variable);

/** In order of first appearance. */
export function variablesOf<V extends Name>(logic: Logic<V>, found = new Set<V>()): Set<V> {
  if (typeof logic === 'object') for (const operand of logic.operands) variablesOf(operand, found);
  else if (typeof logic !== 'boolean') found.add(logic);
  return found;
}

/** What one gate of a `Circuit` computes. */
export interface GateFunction {
  readonly kind: Gate;
  readonly cover?: Cover;
}

const inverts = (kind: Gate): boolean =>
  kind === Gate.Nand || kind === Gate.Nor || kind === Gate.Xnor || kind === Gate.Not || kind === Gate.One;

/** Evaluates a gate on many patterns at once: each is one bit of a bigint, and `ones` has all those bits set. */
export function evaluateLanes({ kind, cover }: GateFunction, inputs: readonly bigint[], ones: bigint): bigint {
  if (cover)
    return cover.cubes.reduce((sum, cube) => sum | matchCube(cube, inputs, ones), 0n) ^ (cover.inverted ? ones : 0n);
  let value = inputs.at(0) ?? 0n;
  for (let pin = 1; pin < inputs.length; pin++) {
    if (kind === Gate.And || kind === Gate.Nand) value &= inputs[pin];
    else if (kind === Gate.Or || kind === Gate.Nor) value |= inputs[pin];
    else value ^= inputs[pin];
  }
  return inverts(kind) ? value ^ ones : value;
}

function matchCube(cube: string, inputs: readonly bigint[], ones: bigint): bigint {
  let match = ones;
  for (let pin = 0; pin < cube.length; pin++) {
    if (cube[pin] !== '-') match &= cube[pin] === '1' ? inputs[pin] : inputs[pin] ^ ones;
  }
  return match;
}

export const GATE_OF_OPERATOR = { not: Gate.Not, and: Gate.And, or: Gate.Or, xor: Gate.Xor };

/** The truth table of each pin on its own. */
function columns(inputs: number): bigint[] {
  if (inputs === 0) return [];
  const half = BigInt(2 ** (inputs - 1));
  return [...columns(inputs - 1).map((column) => column | (column << half)), allRows(inputs - 1) << half];
}

function tableOf<V extends Name>(logic: Logic<V>, columnOf: (variable: V) => bigint, ones: bigint): bigint {
  if (typeof logic === 'boolean') return logic ? ones : 0n;
  if (typeof logic !== 'object') return columnOf(logic);
  const operands = logic.operands.map((operand) => tableOf(operand, columnOf, ones));
  return evaluateLanes({ kind: GATE_OF_OPERATOR[logic.operator] }, operands, ones);
}

const PLAIN_KINDS: Gate[][] = [
  [Gate.Zero, Gate.One],
  [Gate.Buffer, Gate.Not],
  [Gate.And, Gate.Nand, Gate.Or, Gate.Nor, Gate.Xor, Gate.Xnor],
];

/** The one gate that computes `logic` from `inputs`. It is of a plain kind if it can be, since those simulate faster. */
export function gateFunctionOf<V extends Name>(logic: Logic<V>, inputs: readonly V[]): GateFunction {
  const ones = allRows(inputs.length);
  const pins = columns(inputs.length);
  const table = tableOf(logic, (variable) => pins[inputs.indexOf(variable)], ones);
  const kind = PLAIN_KINDS[Math.min(inputs.length, 2)].find((kind) => evaluateLanes({ kind }, pins, ones) === table);
  return kind === undefined ? { kind: Gate.Cover, cover: coverOfTable(table, inputs.length) } : { kind };
}

export function logicOfCubes<V extends Name>(cubes: readonly string[], inputs: readonly Logic<V>[]): Logic<V> {
  const product = (cube: string): Logic<V> =>
    and(inputs.map((input, pin) => cube[pin] === '-' || (cube[pin] === '1' ? input : not(input))));
  return or(cubes.map(product));
}

/** What a gate makes of its inputs. */
export function logicOfGate<V extends Name>({ kind, cover }: GateFunction, inputs: readonly Logic<V>[]): Logic<V> {
  const combine = kind === Gate.And || kind === Gate.Nand ? and : kind === Gate.Or || kind === Gate.Nor ? or : xor;
  const plain = cover ? logicOfCubes(cover.cubes, inputs) : combine(inputs);
  return (cover?.inverted ?? inverts(kind)) ? not(plain) : plain;
}

/** A function from its truth table. Input i gives bit i of a row's number, and a row without a value does not matter. */
export function logicOfRows<V extends Name>(
  inputs: readonly V[],
  valueOf: (row: number) => boolean | undefined,
): Logic<V> {
  const values = Array.from({ length: 2 ** inputs.length }, (_, row) => valueOf(row)).reverse();
  const [ones, zeros] = [true, false].map((level) =>
    BigInt(`0b${values.map((value) => Number(value === level)).join('')}`),
  );
  return logicOfCubes(cubesBetween(ones, zeros, inputs.length), inputs);
}

/** The same function without the variables that it does not depend on. One that is too wide for a table stays as it is. */
export function simplified<V extends Name>(logic: Logic<V>): Logic<V> {
  const inputs = [...variablesOf(logic)];
  if (inputs.length > MAX_TABLE_INPUTS) return logic;
  const [ones, pins] = [allRows(inputs.length), columns(inputs.length)];
  const table = tableOf(logic, (variable) => pins[inputs.indexOf(variable)], ones);
  return logicOfCubes(cubesBetween(table, table ^ ones, inputs.length), inputs);
}
