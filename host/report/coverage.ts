import type { ModelCoverage, Tally } from '../../bist/faults/coverage.js';
import { gateCount, outputCount, type Circuit } from '../../bist/netlist/circuit.js';
import { formatCount, formatPercent, plural } from '../numbers/format.js';
import { table } from './common/terminal.js';

export interface CircuitSummary {
  readonly name: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly flipFlops: number;
  readonly gates: number;
}

export function summariseCircuit(circuit: Circuit): CircuitSummary {
  const { name, inputCount: inputs, flopCount: flipFlops } = circuit;
  return { name, inputs, outputs: outputCount(circuit), flipFlops, gates: gateCount(circuit) };
}

export function describeCircuit({ name, inputs, outputs, flipFlops, gates }: CircuitSummary): string {
  return `${name}: ${[plural(gates, 'gate'), plural(flipFlops, 'flip-flop'), plural(inputs, 'input'), plural(outputs, 'output')].join(', ')}`;
}

/** Rounded down, so that only full coverage reads as 100%. */
export const formatCoverage = ({ faults, detected }: Tally): string =>
  faults === 0 ? '-' : formatPercent(Math.floor((1e4 * detected) / faults) / 1e4);

function rowsOf(model: string, { stems, pins, collapsed }: ModelCoverage): string[][] {
  const uncollapsed = { faults: stems.faults + pins.faults, detected: stems.detected + pins.detected };
  return Object.entries({ stems, pins, uncollapsed, collapsed }).map(([list, tally], row) => [
    row === 0 ? model : '',
    list,
    formatCount(tally.faults),
    formatCount(tally.detected),
    formatCoverage(tally),
  ]);
}

export function coverageTable(stuckAt: ModelCoverage, transition?: ModelCoverage): string[] {
  const header = ['model', 'fault list', 'faults', 'detected', 'coverage'];
  return table([header, ...rowsOf('stuck-at', stuckAt), ...(transition ? rowsOf('transition', transition) : [])], 'll');
}
