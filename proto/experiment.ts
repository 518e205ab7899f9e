/**
 * What a workshop asks of a unit on the bench, and what it sees.
 *
 * An experiment is a list of runs. Each run starts from reset, with 0 in every scan cell. It shifts a stream in, captures
 * so many times, and shifts the cells out while zeros follow. No run depends on another.
 *
 * - Bits are packed lowest first. In a stream or an unload, chain c's bit of shift s is bit `s * chains + c`.
 * - A stream's last bit ends in the cell at scan-in. The cells as they were one shift earlier launch the first capture,
 *   and each capture launches the next.
 * - An unload has as many shifts as the longest chain, and starts with the cells at scan-out. A shorter chain reads 0
 *   once its last cell has left.
 * - An output's wrapper cell captures every time. An input's keeps its value between captures, and takes 0 in the last.
 */

/** A signature is what the run's unload leaves in a MISR that starts at zero. */
export type ReadoutMode = 'signature' | 'unload';

/** One run for each of the plan's patterns that is named. Consecutive numbers cost next to nothing on the wire. */
export interface PlanStimulus {
  readonly kind: 'plan';
  readonly patterns: readonly number[];
  readonly captures: number;
}

/** One run for each stream. Without a capture it is a flush. */
export interface StreamStimulus {
  readonly kind: 'streams';
  readonly shifts: number;
  readonly streams: readonly Uint8Array[];
  readonly captures: number;
}

/** One run for each stop: all shift the same stream in, or none if `shifts` is 0, and capture `stop` times. */
export interface SequenceStimulus {
  readonly kind: 'sequence';
  readonly shifts: number;
  readonly stream: Uint8Array;
  /** For each capture, one bit an input. The wrapper cells take them from the pins' side, past the chains. */
  readonly inputs: readonly Uint8Array[];
  readonly stops: readonly number[];
}

/** One run for each setting of the multiplexers' controls: the flushes of the field test, with a verdict for each path. */
export interface PathStimulus {
  readonly kind: 'paths';
  readonly settings: readonly number[];
}

export type Stimulus = PlanStimulus | StreamStimulus | SequenceStimulus | PathStimulus;

/** A setting of the hardware, such as a mask or a clock period, belongs here as an optional field. */
export type Experiment = Stimulus & {
  readonly readout: ReadoutMode;
  /** For each run, a bit for each chain: 1 if it reaches its shared compactor. An unload then has outputs for chains. */
  readonly masks?: readonly Uint8Array[];
};

export interface Observation {
  readonly experiment: Experiment;
  /** One for each run: its unload, or the bits of its signature. */
  readonly answers: readonly Uint8Array[];
}

export function runCount(stimulus: Stimulus): number {
  if (stimulus.kind === 'plan') return stimulus.patterns.length;
  if (stimulus.kind === 'paths') return stimulus.settings.length;
  return stimulus.kind === 'streams' ? stimulus.streams.length : stimulus.stops.length;
}

/** The same experiment with only some of its runs. */
export function withRuns(whole: Experiment, runs: readonly number[]): Experiment {
  const pick = <Item>(items: readonly Item[]): Item[] => runs.map((run) => items[run]);
  const experiment = whole.masks ? { ...whole, masks: pick(whole.masks) } : whole;
  if (experiment.kind === 'plan') return { ...experiment, patterns: pick(experiment.patterns) };
  if (experiment.kind === 'streams') return { ...experiment, streams: pick(experiment.streams) };
  if (experiment.kind === 'paths') return { ...experiment, settings: pick(experiment.settings) };
  return { ...experiment, stops: pick(experiment.stops) };
}

export interface TimedObservation extends Observation {
  readonly wireMicroseconds: number;
}

export type RetestEnding = 'complete' | 'budget-spent' | 'interrupted' | 'unit-lost';

/** One sitting with a unit on the bench, as its dump keeps it. */
export interface Retest {
  readonly method: string;
  readonly observations: readonly TimedObservation[];
  readonly ending: RetestEnding;
}
