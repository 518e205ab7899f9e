import { Gate, type Circuit, type Cover } from './circuit.js';

/** A truth table is a bigint: bit r is the output for row r, and pin i gives bit i of r. */
export const MAX_TABLE_INPUTS = 16;

export const allRows = (inputs: number): bigint => (1n << BigInt(2 ** inputs)) - 1n;

/**
 * An irredundant sum of products that lies between `lower` and `upper` (Minato and Morreale). Returns its cubes and
 * the function that they make.
 */
function sumOfProducts(lower: bigint, upper: bigint, inputs: number): [string[], bigint] {
  if (lower === 0n) return [[], 0n];
  if (upper === allRows(inputs)) return [['-'.repeat(inputs)], upper];
  const half = BigInt(2 ** (inputs - 1));
  const low = allRows(inputs - 1);
  const [lower0, lower1, upper0, upper1] = [lower & low, lower >> half, upper & low, upper >> half];
  const [cubes0, made0] = sumOfProducts(lower0 & ~upper1, upper0, inputs - 1);
  const [cubes1, made1] = sumOfProducts(lower1 & ~upper0, upper1, inputs - 1);
  const [either, made] = sumOfProducts((lower0 & ~made0) | (lower1 & ~made1), upper0 & upper1, inputs - 1);
  return [
    [...cubes0.map((cube) => `${cube}0`), ...cubes1.map((cube) => `${cube}1`), ...either.map((cube) => `${cube}-`)],
    made0 | made | ((made1 | made) << half),
  ];
}

/** The cubes of a function that is 1 in the rows of `ones`, 0 in those of `zeros`, and whatever is simplest elsewhere. */
export const cubesBetween = (ones: bigint, zeros: bigint, inputs: number): string[] =>
  sumOfProducts(ones, zeros ^ allRows(inputs), inputs)[0];

/** The shorter of a table's two covers: that of its ones, or that of its zeros. */
export function coverOfTable(table: bigint, inputs: number): Cover {
  const [ones, zeros] = [table, table ^ allRows(inputs)].map((rows) => sumOfProducts(rows, rows, inputs)[0]);
  return zeros.length < ones.length ? { cubes: zeros, inverted: true } : { cubes: ones, inverted: false };
}

export function evaluateCover(cover: Cover, inputs: readonly boolean[]): boolean {
  const matches = (cube: string): boolean => inputs.every((value, pin) => cube[pin] !== (value ? '0' : '1'));
  return cover.cubes.some(matches) !== cover.inverted;
}

/** What each kind of gate computes, said plainly. Sources and covers have no fixed function. */
export const GATE_FUNCTIONS: Record<number, (inputs: readonly boolean[]) => boolean> = {
  [Gate.And]: (inputs) => !inputs.includes(false),
  [Gate.Nand]: (inputs) => inputs.includes(false),
  [Gate.Or]: (inputs) => inputs.includes(true),
  [Gate.Nor]: (inputs) => !inputs.includes(true),
  [Gate.Xor]: (inputs) => inputs.filter(Boolean).length % 2 === 1,
  [Gate.Xnor]: (inputs) => inputs.filter(Boolean).length % 2 === 0,
  [Gate.Buffer]: ([input]) => input,
  [Gate.Not]: ([input]) => !input,
  [Gate.Zero]: () => false,
  [Gate.One]: () => true,
  [Gate.Capture]: ([input]) => input,
};

export function evaluateGate(circuit: Circuit, gate: number, inputs: readonly boolean[]): boolean {
  const kind = circuit.kinds[gate];
  return kind === Gate.Cover
    ? evaluateCover(circuit.covers[circuit.coverOf[gate]], inputs)
    : GATE_FUNCTIONS[kind](inputs);
}

export function tabulate(inputs: number, evaluate: (inputs: readonly boolean[]) => boolean): bigint {
  const outputs = Array.from({ length: 2 ** inputs }, (_, row) =>
    Number(evaluate(Array.from({ length: inputs }, (_, pin) => ((row >> pin) & 1) === 1))),
  );
  return BigInt(`0b${outputs.reverse().join('')}`);
}

export function tableOfGate(circuit: Circuit, gate: number): bigint {
  return tabulate(circuit.firstPin[gate + 1] - circuit.firstPin[gate], (inputs) => evaluateGate(circuit, gate, inputs));
}
