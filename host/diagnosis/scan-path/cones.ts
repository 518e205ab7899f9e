import { derived, sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { inputCone } from '../../../bist/netlist/fanout.js';

/** Non-zero for every net that a cell's capture depends on. */
export const coneOfCell = (circuit: Circuit, cell: number): Uint8Array =>
  cell < circuit.inputCount ? inputCone(circuit) : inputCone(circuit, circuit.captures[cell - circuit.inputCount]);

const knownDrivers = derived<Circuit, Map<number, Uint8Array>>(() => new Map());

/** The same for the scan cells alone. */
export function driversOf(circuit: Circuit, cell: number): Uint8Array {
  const drivers = knownDrivers(circuit).get(cell) ?? coneOfCell(circuit, cell).slice(0, sourceCount(circuit));
  knownDrivers(circuit).set(cell, drivers);
  return drivers;
}
