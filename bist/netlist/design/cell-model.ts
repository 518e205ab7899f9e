/** Turns the Verilog model of a library cell into a cell, so that faults sit on its pins and its scan pins are known. */
import { derived, entryOf } from '../../derived.js';
import { InputError } from '../../input/input-error.js';
import { makeCell, type Cell, type CellDescription, type Direction } from '../cells/cell.js';
import { railsAmong } from '../cells/power-pins.js';
import { isScanPinName, withScanPins } from '../cells/scan-pins.js';
import { logicOfGate, simplified, variablesOf, type Logic } from '../logic.js';
import { findLoop } from '../ordering.js';
import { MAX_TABLE_INPUTS } from '../truth-table.js';
import { graphOf, type Design } from './design.js';
import { elaborate } from './elaborate.js';
import type { LinkedModule } from './linked-module.js';

/** Nets and instances. The model of an eight-bit scan register stays well below it. */
const MAX_MODEL_SIZE = 500;
/** Notes that a cell may have without losing anything. */
const HARMLESS_NOTES = /^(?:power port|spare cell|physical cell type)$/;

/** Undefined if something that the model needs is undriven, or depends on too many pins. */
function describe(design: Design, rails: ReadonlyMap<string, boolean>): CellDescription | undefined {
  const stateOf = (bit: number): string => (design.registers.length > 1 ? `IQ${bit}` : 'IQ');
  const known = new Map<number, Logic<string>>([
    ...design.inputs.map(({ net, name }) => [net, rails.get(name) ?? name] as const),
    ...design.registers.map(({ state }, bit) => [state, stateOf(bit)] as const),
  ]);
  const unusable = new Set<number>();
  const logicOf = (net: number): Logic<string> =>
    entryOf(known, net, () => {
      const driver = design.drivers[net];
      const logic = driver && logicOfGate(driver.gate, driver.inputs.map(logicOf));
      if (logic !== undefined && variablesOf(logic).size <= MAX_TABLE_INPUTS) return simplified(logic);
      unusable.add(net);
      return false;
    });
  const control = (net: number | undefined): Logic<string> | undefined =>
    (net !== undefined && logicOf(net)) || undefined;
  const outputs = design.outputs.map(({ name, net }) => ({ pin: name, value: logicOf(net) }));
  const storage = design.registers.map(({ kind, clock, next, clear, preset }, bit) => ({
    kind,
    state: stateOf(bit),
    clock: logicOf(clock),
    next: logicOf(next),
    clear: control(clear),
    preset: control(preset),
  }));
  return unusable.size === 0 ? { outputs, storage: withScanPins(storage) } : undefined;
}

/** A model may be miswired for the sake of simulation. That is an error only if it has to be used as it is. */
function wiringOf(linked: LinkedModule): Design | undefined {
  try {
    return elaborate(linked, [], false);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The cell that a small module amounts to. One with tri-state nets, black boxes, scan cells or loops has none. */
export const cellOfModel = derived((linked: LinkedModule): Cell | undefined => {
  const { name, ports, netNames } = linked.module;
  const rails = railsAmong(ports.map((port) => port.name));
  const signals = ports.filter((port) => !rails.has(port.name));
  if (linked.size > MAX_MODEL_SIZE || linked.unknown.size > 0) return undefined;
  if (signals.some(({ direction }) => direction === 'inout')) return undefined;
  const design = wiringOf(linked);
  if (!design || design.notes.some(({ subject }) => !HARMLESS_NOTES.test(subject))) return undefined;
  if (design.registers.some(({ scan }) => scan) || findLoop(graphOf(design)).length > 0) return undefined;
  const description = describe(design, rails);
  if (!description) return undefined;

  const members = signals.map((port) => [port.name, port.nets.map((net) => netNames[net])] as const);
  const pins = new Map(
    signals.flatMap(({ direction }, port) => members[port][1].map((pin): [string, Direction] => [pin, direction])),
  );
  const buses = new Map(members.filter(([port, [first]]) => port !== first));
  return { ...makeCell(name, description, pins), buses };
});

/**
 * A module is a scan cell if it is little more than flip-flops with scan multiplexers. A block of the design that has
 * scan ports holds more logic than that, and keeps its own gates.
 */
export const scanCellOfModel = derived((linked: LinkedModule): Cell | undefined => {
  const { ports, isCellModel } = linked.module;
  const cell = ports.some(({ name }) => isScanPinName(name)) ? cellOfModel(linked) : undefined;
  if (!cell || cell.storage.length === 0 || !cell.storage.every(({ scan }) => scan)) return undefined;
  const states = cell.storage.map(({ state }) => state);
  const dataPins = states.length === 1 ? 4 : 1;
  const isBare =
    cell.storage.every(({ functional }) => functional.inputs.length <= dataPins) &&
    cell.outputs.every(({ value }) => value.inputs.filter((pin) => !isScanPinName(pin)).length === 1) &&
    cell.outputs.every(({ value }) => value.inputs.some((pin) => states.includes(pin)));
  return isCellModel || isBare ? cell : undefined;
});
