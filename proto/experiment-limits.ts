/** What a unit takes at once. A host cuts larger experiments to fit. */
import { runCount, type Experiment, type PathStimulus } from './experiment.js';

/** For an encoded experiment, and again for its answers. */
export const WORKSHOP_BUFFER_BYTES = 2 ** 18;
export const MAX_RUNS = 4096;
const MAX_CAPTURES = 16;
const MAX_SEQUENCE_RUNS = 512;
const MAX_SEQUENCE_CAPTURES = 16_384;

const VERDICT_BITS = 4;
/** A setting of the paths takes up to four flushes, each of two periods and the way through a chain. */
const settingClocks = (chainLength: number): number => 4 * (2 * 64 + chainLength + 1);

/** All that an experiment needs to know of a design. */
export interface ScanShape {
  readonly chains: number;
  /** Cells in the longest chain. */
  readonly chainLength: number;
  readonly inputs: number;
  readonly signatureBits: number;
  /** In the unit's test. */
  readonly patterns: number;
  /** The outputs of the shared compactors, if there are any. */
  readonly compactors?: number;
  /** The controls of the reconfigurable paths, if there are any. */
  readonly pathControls?: number;
}

const bytesFor = (bits: number): number => Math.ceil(bits / 8);

export const answerBytes = ({ kind, readout }: Experiment, shape: ScanShape): number =>
  kind === 'paths'
    ? bytesFor(VERDICT_BITS * shape.chains)
    : bytesFor(readout === 'unload' ? (shape.compactors ?? shape.chains) * shape.chainLength : shape.signatureBits);

export const mostRuns = ({ kind }: Experiment): number => (kind === 'sequence' ? MAX_SEQUENCE_RUNS : MAX_RUNS);

/** The scan clocks of all its runs. */
export function clocksOf(experiment: Experiment, { chainLength }: ScanShape): number {
  if (experiment.kind === 'paths') return runCount(experiment) * settingClocks(chainLength);
  const shifts = experiment.kind === 'plan' ? chainLength + 1 : experiment.shifts;
  const captures =
    experiment.kind === 'sequence'
      ? experiment.stops.reduce((sum, stop) => sum + stop, 0)
      : experiment.captures * runCount(experiment);
  return captures + (shifts + chainLength) * runCount(experiment);
}

function flawOfMasks(experiment: Experiment, { chains, compactors }: ScanShape): string | undefined {
  const { masks, readout } = experiment;
  if (!compactors || readout !== 'unload') return masks && 'only unloads through a shared compactor take masks';
  if (masks?.length !== runCount(experiment)) return 'an unload through a shared compactor needs a mask';
  return masks.some(({ length }) => length !== bytesFor(chains)) ? 'a mask does not have one bit a chain' : undefined;
}

function flawOfPaths(
  { settings, readout }: Experiment & PathStimulus,
  { pathControls }: ScanShape,
): string | undefined {
  if (pathControls === undefined) return 'the chains have no multiplexers';
  if (readout !== 'signature') return 'paths are not unloaded';
  return settings.some((setting) => setting >= 2 ** pathControls) ? 'the paths have no such control' : undefined;
}

/** Why a unit of this shape cannot carry the experiment out, if it cannot. */
export function flawOf(experiment: Experiment, shape: ScanShape): string | undefined {
  const runs = runCount(experiment);
  if (runs < 1 || runs > mostRuns(experiment)) return `it must have 1 to ${mostRuns(experiment)} runs`;
  const flaw = flawOfMasks(experiment, shape);
  if (flaw) return flaw;
  if (runs * answerBytes(experiment, shape) > WORKSHOP_BUFFER_BYTES)
    return `its answers exceed ${WORKSHOP_BUFFER_BYTES} bytes`;
  if (experiment.kind === 'paths') return flawOfPaths(experiment, shape);
  if (experiment.kind !== 'sequence' && experiment.captures > MAX_CAPTURES)
    return `it has more than ${MAX_CAPTURES} captures`;
  if (experiment.kind === 'plan')
    return experiment.patterns.some((pattern) => pattern >= shape.patterns)
      ? 'the test has no such pattern'
      : undefined;

  const streams = experiment.kind === 'streams' ? experiment.streams : [experiment.stream];
  if (streams.some(({ length }) => length !== bytesFor(experiment.shifts * shape.chains)))
    return 'a stream does not have one bit for each shift of each chain';
  if (experiment.kind === 'streams') return undefined;

  const { inputs, stops } = experiment;
  if (inputs.length > MAX_SEQUENCE_CAPTURES) return `it has more than ${MAX_SEQUENCE_CAPTURES} captures`;
  if (inputs.some(({ length }) => length !== bytesFor(shape.inputs))) return 'a capture does not have one bit an input';
  return stops.some((stop) => stop > inputs.length) ? 'a run goes on after its last inputs' : undefined;
}
