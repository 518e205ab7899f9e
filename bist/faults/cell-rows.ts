import { quote } from '../input/input-error.js';
import { inputsOf, type Circuit } from '../netlist/circuit.js';
import { coverOfTable, tableOfGate } from '../netlist/truth-table.js';
import type { Behaviour } from './defect.js';

// A row of a gate's truth table is written as the values of its inputs, the first input first: `01`. A sequence is the
// row of the cycle before and then the present one: `01-11`.

export const formatRow = (row: number, inputs: number): string =>
  Array.from({ length: inputs }, (_, pin) => (row >> pin) & 1).join('');

export const formatSequence = (previous: number, row: number, inputs: number): string =>
  `${formatRow(previous, inputs)}-${formatRow(row, inputs)}`;

const rowNumber = (row: string): number => parseInt(Array.from(row).reverse().join(''), 2);

/** Reads rows or sequences that are joined by `+`. Throws a RangeError unless each has the shape of `example`. */
export function parseConditions(text: string, example: string): string[] {
  const conditions = text.split('+').map((condition) => condition.trim());
  const shapeOf = (condition: string): string => condition.replaceAll('1', '0');
  const odd = conditions.find((condition) => shapeOf(condition) !== shapeOf(example));
  if (odd === undefined) return [...new Set(conditions)];
  throw new RangeError(`expected this gate's input values in the form ${example}, joined by +, not ${quote(odd)}`);
}

/** The defect that inverts a gate's output under the given rows, or under the given sequences. */
export function cellDefect(circuit: Circuit, site: number, conditions: readonly string[]): Behaviour {
  if (conditions.some((condition) => condition.includes('-')))
    return { kind: 'wrong-sequence', site, sequences: conditions };
  const table = conditions.reduce((rows, row) => rows ^ (1n << BigInt(rowNumber(row))), tableOfGate(circuit, site));
  return { kind: 'wrong-gate', site, cover: coverOfTable(table, inputsOf(circuit, site).length) };
}
