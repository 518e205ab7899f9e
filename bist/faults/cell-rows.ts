import { quote } from '../input/input-error.js';
import { inputsOf, type Circuit } from '../netlist/circuit.js';
import { coverOfTable, evaluateCover, tableOfGate, tabulate } from '../netlist/truth-table.js';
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

/** One bit for each row that a wrong gate has wrong. */
export function wrongRowsOf(circuit: Circuit, defect: Behaviour): bigint {
  if (defect.kind !== 'wrong-gate') return 0n;
  const table = tabulate(inputsOf(circuit, defect.site).length, (values) => evaluateCover(defect.cover, values));
  return table ^ tableOfGate(circuit, defect.site);
}

/** The rows, or the sequences, under which a defect inverts the output of the gate that it is in. */
export function conditionsOfDefect(circuit: Circuit, defect: Behaviour): readonly string[] {
  if ('sequences' in defect) return defect.sequences;
  const [inputs, wrong] = [inputsOf(circuit, defect.site).length, wrongRowsOf(circuit, defect)];
  return [...Array(2 ** inputs).keys()]
    .filter((row) => (wrong >> BigInt(row)) & 1n)
    .map((row) => formatRow(row, inputs));
}

/** The defect that inverts a gate's output under the given rows, or under the given sequences. */
export function cellDefect(circuit: Circuit, site: number, conditions: readonly string[]): Behaviour {
  if (conditions.some((condition) => condition.includes('-')))
    return { kind: 'wrong-sequence', site, sequences: conditions };
  const table = conditions.reduce((rows, row) => rows ^ (1n << BigInt(rowNumber(row))), tableOfGate(circuit, site));
  return { kind: 'wrong-gate', site, cover: coverOfTable(table, inputsOf(circuit, site).length) };
}
