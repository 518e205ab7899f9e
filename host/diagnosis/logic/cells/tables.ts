import { formatRow } from '../../../../bist/faults/cell-rows.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { solveWide } from '../../core/linear-system.js';
import { inputCountOf, type CellFit } from './cell.js';

/**
 * All the defects of one cell that fit some signatures. Each is a set of wrong rows, one bit a row: `wrong`, XOR any of
 * the sets in `free`, which are independent.
 */
export interface TruthTables {
  readonly cell: number;
  readonly wrong: bigint;
  readonly free: readonly bigint[];
}

export const hasRow = (rows: bigint, row: number): boolean => ((rows >> BigInt(row)) & 1n) === 1n;

export const tableCount = ({ free }: TruthTables): number => 2 ** free.length;

/** Whether a row is wrong in all of the tables or in none. It is undefined if they differ. */
export const isRowWrong = ({ wrong, free }: TruthTables, row: number): boolean | undefined =>
  free.some((rows) => hasRow(rows, row)) ? undefined : hasRow(wrong, row);

/** Keeps the tables in which a row is wrong, or those in which it is right. */
export function withRow(tables: TruthTables, row: number, isWrong: boolean): TruthTables | undefined {
  const pivot = tables.free.find((rows) => hasRow(rows, row));
  if (pivot === undefined) return hasRow(tables.wrong, row) === isWrong ? tables : undefined;
  return {
    cell: tables.cell,
    wrong: hasRow(tables.wrong, row) === isWrong ? tables.wrong : tables.wrong ^ pivot,
    free: tables.free.filter((rows) => rows !== pivot).map((rows) => (hasRow(rows, row) ? rows ^ pivot : rows)),
  };
}

/** Solves for the rows whose syndromes, one vector each, add up to the observed ones. It overwrites both arguments. */
export function solveTables(
  cell: number,
  syndromes: readonly Int32Array[],
  observed: Int32Array,
): TruthTables | undefined {
  const solution = solveWide(syndromes, observed);
  return solution && { cell, wrong: solution.columns, free: solution.free };
}

export function fitOfTables(circuit: Circuit, tables: TruthTables): CellFit {
  const inputs = inputCountOf(circuit, tables.cell);
  const rowsThatAre = (wrong: boolean): string[] =>
    [...Array(2 ** inputs).keys()]
      .filter((row) => isRowWrong(tables, row) === wrong)
      .map((row) => formatRow(row, inputs))
      .sort();
  return {
    net: tables.cell,
    model: 'wrong-gate',
    conditions: { failing: rowsThatAre(true), passing: rowsThatAre(false) },
  };
}
