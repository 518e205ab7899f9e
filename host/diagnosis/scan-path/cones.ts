import { derived, sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { reachable } from '../../../bist/netlist/ordering.js';

/** Non-zero for every net that a cell's capture depends on. */
export function coneOfCell({ firstPin, pins, captures, inputCount }: Circuit, cell: number): Uint8Array {
  const roots = cell < inputCount ? [] : [captures[cell - inputCount]];
  return reachable({ starts: firstPin.subarray(0, -1), ends: firstPin.subarray(1), pins }, roots);
}

const knownDrivers = derived<Circuit, Map<number, Uint8Array>>(() => new Map());

/** The same for the scan cells alone. */
export function driversOf(circuit: Circuit, cell: number): Uint8Array {
  const drivers = knownDrivers(circuit).get(cell) ?? coneOfCell(circuit, cell).slice(0, sourceCount(circuit));
  knownDrivers(circuit).set(cell, drivers);
  return drivers;
}
