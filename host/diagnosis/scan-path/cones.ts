import { derived, entryOf } from '../../../bist/derived.js';
import { sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { inputCone } from '../../../bist/netlist/fanout.js';

/** Non-zero for every net that the capture of one of the cells depends on. */
export const coneOfCells = (circuit: Circuit, cells: readonly number[]): Uint8Array =>
  inputCone(
    circuit,
    ...cells.flatMap((cell) => (cell < circuit.inputCount ? [] : circuit.captures[cell - circuit.inputCount])),
  );

const knownDrivers = derived<Circuit, Map<number, Uint8Array>>(() => new Map());

/** The same for the scan cells alone. */
export function driversOf(circuit: Circuit, cell: number): Uint8Array {
  return entryOf(knownDrivers(circuit), cell, () => coneOfCells(circuit, [cell]).slice(0, sourceCount(circuit)));
}
