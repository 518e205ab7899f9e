/** User-defined primitives, on which vendors build the simulation models of their cells. */
import { InputError, quote } from '../../input/input-error.js';
import type { Tokens } from '../../input/tokens.js';
import { blackBoxCell, makeCell, type Cell, type CellDescription, type Direction } from '../cells/cell.js';
import { railsAmong } from '../cells/power-pins.js';
import { withScanPins } from '../cells/scan-pins.js';
import { ANY, FALLING, HIGH, LOW, RISING, storageOfTable, type TableRow } from '../cells/state-table.js';
import { Module } from '../design/module.js';
import { logicOfRows } from '../logic.js';
import { MAX_TABLE_INPUTS } from '../truth-table.js';
import { readName } from './scope.js';

/** Nothing is ever x during a test, so an entry that needs an x matches nothing. */
const LEVELS: Record<string, number> = { 0: LOW, 1: HIGH, x: 0, '?': ANY, b: ANY };
const EDGES: Partial<Record<string, number>> = { r: RISING, p: RISING, f: FALLING, n: FALLING, '*': RISING | FALLING };
const OUTPUTS: Record<string, TableRow['next']> = { 0: false, 1: true, '-': 'hold', x: undefined };

const ENTRY = /\([01x?b]{2}\)|[01x?brfpn*]/g;
const ROW = new RegExp(`^((?:${ENTRY.source})+)(?::([01x?b]))?:([01x-])$`);

interface WrittenRow {
  readonly line: number;
  readonly text: string;
}

function changesOf(entry: string): number {
  if (entry.length === 1) return EDGES[entry] ?? LEVELS[entry];
  const [from, to] = [LEVELS[entry[1]], LEVELS[entry[2]]];
  return (from & LOW && to & HIGH ? RISING : 0) | (from & HIGH && to & LOW ? FALLING : 0);
}

function rowOf(
  file: string,
  { line, text }: WrittenRow,
  inputCount: number,
): TableRow & { hasEdge: boolean; isSequential: boolean } {
  const fields: (string | undefined)[] = ROW.exec(text.toLowerCase()) ?? [];
  const [, inputs = '', state, next = 'x'] = fields;
  const entries = inputs.match(ENTRY) ?? [];
  if (entries.length !== inputCount)
    throw new InputError(file, line, `expected a row with ${inputCount} inputs, but found ${quote(text)}`);
  return {
    inputs: entries.map(changesOf),
    state: LEVELS[state ?? '?'],
    next: OUTPUTS[next],
    hasEdge: /[(rfpn*]/.test(inputs),
    isSequential: state !== undefined,
  };
}

/** A combination that the table lacks gives x, which is taken as 0. */
function combinational(
  output: string,
  inputs: readonly string[],
  rows: readonly TableRow[],
): CellDescription | undefined {
  if (inputs.length > MAX_TABLE_INPUTS) return undefined;
  const isOne = (vector: number): boolean =>
    rows.some(
      (row) => row.next === true && row.inputs.every((entry, input) => entry & ((vector >> input) & 1 ? HIGH : LOW)),
    );
  return { outputs: [{ pin: output, value: logicOfRows(inputs, isOne) }] };
}

function sequential(output: string, inputs: readonly string[], rows: readonly TableRow[]): CellDescription | undefined {
  const state = inputs.includes('IQ') || output === 'IQ' ? 'state' : 'IQ';
  const bit = storageOfTable(state, inputs, rows);
  return bit && { outputs: [{ pin: output, value: state }], storage: withScanPins([bit]) };
}

/** A primitive that is no gate, latch or flip-flop with one clock edge is a black box. */
function cellOf({ name, file, ports }: Module, written: readonly WrittenRow[]): Cell {
  const [output, ...inputs] = ports.map((port) => port.name);
  const rails = railsAmong(inputs);
  const signals = inputs.filter((pin) => !rails.has(pin));
  const isPowered = ({ inputs: entries }: TableRow): boolean =>
    inputs.every((pin, at) => !rails.has(pin) || entries[at] & (rails.get(pin) ? HIGH ^ RISING : LOW ^ FALLING));
  // Rows of levels take precedence over rows with an edge.
  const rows = written
    .map((row) => rowOf(file, row, inputs.length))
    .filter((row) => isPowered(row) && row.state !== 0 && !row.inputs.includes(0))
    .map((row) => ({ ...row, inputs: row.inputs.filter((_, at) => !rails.has(inputs[at])) }))
    .sort((a, b) => Number(a.hasEdge) - Number(b.hasEdge));
  // Some primitives only keep track of x. With no row left that gives a value, they store nothing.
  const stores = rows.some(({ isSequential, next }) => isSequential && typeof next === 'boolean');
  const description = (stores ? sequential : combinational)(output, signals, rows);
  const pins = new Map<string, Direction>([[output, 'output'], ...signals.map((pin) => [pin, 'input'] as const)]);
  return description ? makeCell(name, description, pins) : blackBoxCell(name, pins);
}

function readTable(tokens: Tokens): WrittenRow[] {
  const rows: WrittenRow[] = [];
  while (!tokens.accept('endtable')) {
    const { line } = tokens;
    let text = '';
    while (!tokens.accept(';')) text += tokens.takeMatching(/^(?!end)./, '";"');
    rows.push({ line, text });
  }
  return rows;
}

/** Reads from `primitive` to `endprimitive`. The table is worked out only if the design uses it. */
export function readPrimitive(tokens: Tokens, previous: Module | undefined): Module {
  const { file, line } = tokens;
  tokens.expect('primitive');
  const module = new Module(readName(tokens, "a primitive's name"), file, line, previous);
  tokens.expect('(');
  tokens.list(() => {
    while (/^(?:input|output|reg)$/.test(tokens.peek())) tokens.take();
    const name = readName(tokens, "a port's name");
    if (tokens.accept('=')) tokens.take();
    module.ports.push({ name, direction: module.ports.length === 0 ? 'output' : 'input', nets: [module.addNet(name)] });
  });
  while (!tokens.accept('table')) tokens.takeMatching(/^(?!endprimitive$)./, '"table"');
  const rows = readTable(tokens);
  tokens.expect('endprimitive');
  if (tokens.accept(':')) tokens.take();
  let cell: Cell | undefined;
  module.primitive = () => (cell ??= cellOf(module, rows));
  return module;
}
