import { MAX_WRONG_GATE_INPUTS } from '../../../../bist/faults/injection.js';
import { Gate, type Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { LANE_WORDS } from '../../../../bist/sim/lanes.js';
import type { CellConditions } from '../../core/result.js';
import type { RawDefect, RawSite } from '../fail-log/method.js';

export const inputCountOf = ({ firstPin }: Circuit, cell: number): number => firstPin[cell + 1] - firstPin[cell];

/** Whether a net is the output of a gate whose truth table is short enough to list. */
export function isCell(circuit: Circuit, net: number): boolean {
  const inputs = inputCountOf(circuit, net);
  return circuit.kinds[net] !== Gate.Capture && inputs > 0 && inputs <= MAX_WRONG_GATE_INPUTS;
}

/**
 * Tries cells from the last to the first, and returns what the trials give, first cell first. A cell that only one gate
 * reads can do nothing that that gate's output could not, so it is passed over if the gate's trial gave nothing.
 */
export function tryCells<Outcome>(
  circuit: Circuit,
  cells: readonly number[],
  trial: (cell: number) => Outcome | undefined,
): Outcome[] {
  const { stemOf, firstReader, readers } = fanoutOf(circuit);
  const [outcomes, refuted] = [new Array<Outcome>(), new Set<number>()];
  for (const cell of cells.toSorted((a, b) => b - a)) {
    const outcome = stemOf[cell] !== cell && refuted.has(readers[firstReader[cell]]) ? undefined : trial(cell);
    if (outcome === undefined) refuted.add(cell);
    else outcomes.push(outcome);
  }
  return outcomes.reverse();
}

/** The row of its truth table that a cell's inputs select in one pattern. */
export function rowOfLane({ firstPin, pins }: Circuit, cell: number, values: Int32Array, lane: number): number {
  let row = 0;
  for (let pin = firstPin[cell + 1] - 1; pin >= firstPin[cell]; pin--)
    row = 2 * row + ((values[pins[pin] * LANE_WORDS + (lane >> 5)] >>> lane) & 1);
  return row;
}

/** A cell, and the conditions under which it would have to be wrong to give exactly what was observed. */
export interface CellFit extends RawSite {
  readonly model: 'wrong-gate' | 'wrong-sequence';
  readonly conditions: CellConditions;
}

/** The bits that it takes to write a fit down. A random table fits n bits with a probability of 2^-n. */
const bitsOfFit = ({ conditions }: CellFit): number => conditions.failing.length + conditions.passing.length;

/** One defect, with the cells that fit by their rows as one suspect, and those that need sequences as another. */
export function cellSuspects(fits: readonly CellFit[]): RawDefect[] {
  const simplestFirst = fits.toSorted((a, b) => bitsOfFit(a) - bitsOfFit(b) || b.net - a.net);
  const weightOf = (cells: readonly CellFit[]): number =>
    cells.reduce((sum, cell) => sum + 2 ** (bitsOfFit(simplestFirst[0]) - bitsOfFit(cell)), 0);
  const suspects = ['wrong-gate', 'wrong-sequence']
    .map((model) => simplestFirst.filter((fit) => fit.model === model))
    .filter((sites) => sites.length > 0)
    .map((sites) => ({ sites, probability: weightOf(sites) / weightOf(fits) }));
  return suspects.length > 0 ? [suspects.sort((a, b) => b.probability - a.probability)] : [];
}
