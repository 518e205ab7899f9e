/** Given loads, followed by any number of captures. */
import { sourceCount, type Circuit } from '../netlist/circuit.js';
import { vectorWords } from '../stumps/linear-map.js';
import { bitAt, packBits, type CellBits, type Load } from '../stumps/scan-streams.js';
import { cellCount } from '../stumps/stumps.js';
import type { InjectedFault } from './hooks.js';
import { LANE_WORDS, LANES } from './lanes.js';
import { vectorPatterns, type Patterns } from './patterns.js';
import type { Simulator } from './simulator.js';

const CAPTURES_A_TURN = 8;

export interface ScanRun {
  readonly load: Load;
  readonly captures: number;
}

export interface RunConditions {
  /** The defects that act in one capture of the block of runs that starts at `first`. */
  readonly defects?: (capture: number, first: number) => readonly InjectedFault[];
  /** For each capture, the packed values of the inputs, alike for all runs. Otherwise they stay as loaded. */
  readonly inputs?: readonly Uint8Array[];
}

export function patternsOfLoads(circuit: Circuit, loads: readonly Load[]): Patterns {
  const sources = sourceCount(circuit);
  const rowBytes = 4 * vectorWords(sources);
  const rowsOf = (cycle: keyof Load): Int32Array => {
    const rows = new Uint8Array(loads.length * rowBytes);
    loads.forEach((load, row) => rows.set(packBits(load[cycle].subarray(0, sources)), row * rowBytes));
    return new Int32Array(rows.buffer);
  };
  return vectorPatterns(sources, rowsOf('cells'), rowsOf('launch'));
}

/** After a run: the flip-flops take what they captured, the inputs stay, and this cycle launches the next. */
export function clockFlipFlops(simulator: Simulator): void {
  const { circuit, kernel } = simulator;
  const stimulus = kernel.words('stimulus');
  kernel.words('launchStimulus').set(stimulus);
  for (let flop = 0; flop < circuit.flopCount; flop++)
    stimulus.set(simulator.valueOf(circuit.captures[flop]), (circuit.inputCount + flop) * LANE_WORDS);
}

/** After a run: what one lane's cells would unload. */
function capturedCells({ circuit, values }: Simulator, lane: number): CellBits {
  const { captures, inputCount } = circuit;
  const cells = new Uint8Array(cellCount(circuit));
  for (let index = 0; index < captures.length; index++)
    cells[inputCount + index] = (values[captures[index] * LANE_WORDS + (lane >> 5)] >>> lane) & 1;
  return cells;
}

function driveInputs({ circuit, kernel }: Simulator, inputs: Uint8Array): void {
  const stimulus = kernel.words('stimulus');
  for (let input = 0; input < circuit.inputCount; input++)
    stimulus.fill(-bitAt(inputs, input), input * LANE_WORDS, (input + 1) * LANE_WORDS);
}

/** Lets the caller have a turn, in which it may use the simulator for something else. */
function* pause({ kernel }: Simulator): Generator<void> {
  const [stimulus, launch] = [kernel.words('stimulus').slice(), kernel.words('launchStimulus').slice()];
  yield;
  kernel.words('stimulus').set(stimulus);
  kernel.words('launchStimulus').set(launch);
}

/** Like `simulateRuns`, but it pauses now and then. */
export function* stepRuns(
  simulator: Simulator,
  runs: readonly ScanRun[],
  { defects, inputs }: RunConditions = {},
): Generator<void, CellBits[]> {
  const results = runs.map(({ load }) => load.cells);
  const patterns = patternsOfLoads(
    simulator.circuit,
    runs.map(({ load }) => load),
  );
  for (let first = 0; first < runs.length; first += LANES) {
    const block = runs.slice(first, first + simulator.load(patterns, first));
    const most = Math.max(...block.map(({ captures }) => captures));
    for (let capture = 0; capture < most; capture++) {
      if (capture > 0) clockFlipFlops(simulator);
      if (capture % CAPTURES_A_TURN === CAPTURES_A_TURN - 1) yield* pause(simulator);
      if (inputs) driveInputs(simulator, inputs[capture]);
      simulator.run(defects?.(capture, first));
      block.forEach(({ captures }, lane) => {
        if (captures === capture + 1) results[first + lane] = capturedCells(simulator, lane);
      });
    }
  }
  return results;
}

/** What the cells hold at the end of each run. */
export function simulateRuns(simulator: Simulator, runs: readonly ScanRun[], conditions?: RunConditions): CellBits[] {
  const steps = stepRuns(simulator, runs, conditions);
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}
