import type { ModelCoverage, Tally } from '../../bist/faults/coverage.js';
import { gateCount, outputCount, type Circuit } from '../../bist/netlist/circuit.js';
import type { CoverageGap, GapKind } from '../../bist/netlist/coverage-gaps.js';
import { formatCount, formatPercent, plural } from '../numbers/format.js';
import { table } from './common/terminal.js';
import { describeNote } from './test-notes.js';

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

const GAP_WORDS: Record<GapKind, readonly [subject: string, meaning: string]> = {
  'black-box': ['black box', 'no function is known, so the logic inside is not in the fault list'],
  'missing-include': ['included file', 'not found, so any logic in it is not in the fault list'],
  'dead-register': ['dead register', 'held in reset or never clocked, but counted as working'],
  'untraced-scan-cell': [
    'untraced scan cell',
    'on no chain that could be traced, so scan enable is taken for an ordinary signal',
  ],
  'untested-cell': ['cell', 'not in the fault list, as serving only clocks, resets or scan paths, or nothing'],
};

/** A label and a line for each gap, to stand next to a coverage figure. Every design with a clock tree has untested cells. */
export const gapRows = (gaps: readonly CoverageGap[]): [string, string][] =>
  gaps.map(({ kind, names }) => {
    const [subject, action] = GAP_WORDS[kind];
    return [kind === 'untested-cell' ? 'left out' : 'warning', describeNote({ subject, action, names })];
  });

/** The same as sentences. */
export const describeGaps = (gaps: readonly CoverageGap[]): string[] =>
  gapRows(gaps).map(([label, text]) => `${label[0].toUpperCase()}${label.slice(1)}: ${text}.`);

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
