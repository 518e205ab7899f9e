/** Cells of FPGAs and of synthesis tools, whose function depends on how each instance is set up. */
import { fixed, not, substitute, type Logic } from '../logic.js';
import {
  busesAmong,
  makeCell,
  mapFunctions,
  type Cell,
  type CellDescription,
  type Direction,
  type Setup,
} from './cell.js';

export interface ConfigurableCell {
  /** Pins with spaces between them, in the order of positional connections. A bus is written as `DI[4]`. */
  readonly outputs: string;
  readonly inputs: string;
  /** The inputs that are 0, and those that are 1, when they are left open. */
  readonly pulledLow?: string;
  readonly pulledHigh?: string;
  describe(setup: Setup): CellDescription;
}

function pinsIn(list = ''): string[] {
  return (list.match(/\S+/g) ?? []).flatMap((pin) => {
    const [bus, width] = pin.split(/[[\]]/);
    return width ? Array.from({ length: Number(width) }, (_, bit) => `${bus}[${bit}]`) : pin;
  });
}

/** A parameter that must be a number. Without a `fallback`, the instance must set it. */
export function numberOf({ parameters, fail }: Setup, name: string, fallback?: bigint): bigint {
  const value = parameters.get(name) ?? fallback ?? fail(`does not set its parameter ${name}`);
  return typeof value === 'bigint' ? value : fail(`sets its parameter ${name} to ${value}, which is not a number`);
}

/**
 * A tied pin selects a mode of the cell, and is no logic to be tested. A clock or a next state that would become
 * constant stays, so that a dead register is noticed.
 */
function describeInstance(cell: ConfigurableCell, setup: Setup): CellDescription {
  const pulled = (list: string | undefined, level: boolean): [string, boolean][] =>
    pinsIn(list).flatMap((pin) => (setup.connected.has(pin) ? [] : [[pin, level]]));
  const ties = new Map([...pulled(cell.pulledLow, false), ...pulled(cell.pulledHigh, true), ...setup.ties]);
  const polarised = (pin: string): Logic<string> => (numberOf(setup, `IS_${pin}_INVERTED`, 0n) ? not(pin) : pin);
  return mapFunctions(cell.describe({ ...setup, ties }), (logic, role) => {
    const actual = substitute(logic, polarised);
    const folded = fixed(actual, ties);
    return role !== undefined && typeof folded === 'boolean' ? actual : folded;
  });
}

export function templateOf(name: string, cell: ConfigurableCell): Cell {
  const directed = (list: string, direction: Direction): [string, Direction][] =>
    pinsIn(list).map((pin) => [pin, direction]);
  const pins = new Map([...directed(cell.outputs, 'output'), ...directed(cell.inputs, 'input')]);
  const configure = (setup: Setup): Cell => makeCell(name, describeInstance(cell, setup), pins);
  return { name, pins, buses: busesAmong(pins.keys()), outputs: [], storage: [], configure };
}
