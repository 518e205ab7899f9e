import type { Plan } from '../../../bist/plan/plan.js';
import { compactorOf } from '../../../bist/scan/compactor.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import { clockFlipFlops } from '../../../bist/sim/captures.js';
import { LANES } from '../../../bist/sim/lanes.js';
import { numberedPatterns } from '../../../bist/sim/patterns.js';
import type { Simulator } from '../../../bist/sim/simulator.js';
import {
  loadOfStream,
  streamOfLoad,
  streamOfPattern,
  unloadShifts,
  type Load,
} from '../../../bist/stumps/scan-streams.js';
import { sessionPatterns } from '../../../bist/stumps/settings.js';
import { shiftCount, type Stumps } from '../../../bist/stumps/stumps.js';
import type { ScanShape } from '../../../proto/experiment-limits.js';
import type { Experiment, Observation, ReadoutMode } from '../../../proto/experiment.js';
import type { Stream, Unload } from './evidence.js';

/** A narrower signature aliases too often to prove that a run's bits were right. */
const TRUSTED_SIGNATURE_BITS = 20;

export const trustsSignatures = ({ settings }: Plan): boolean => settings.misrWidth >= TRUSTED_SIGNATURE_BITS;

/** The first so many patterns of these sessions, in their order. A session counts once. */
export function patternsOfSessions({ settings }: Plan, sessions: Iterable<number>, most: number): number[] {
  const patterns: number[] = [];
  for (const session of new Set(sessions)) {
    const { first, count } = sessionPatterns(settings, session);
    for (let at = 0; at < count && patterns.length < most; at++) patterns.push(first + at);
  }
  return patterns;
}

export const shapeOf = ({ circuit, stumps, settings }: Plan): ScanShape => ({
  chains: stumps.chains.length,
  chainLength: unloadShifts(stumps),
  inputs: circuit.inputCount,
  signatureBits: settings.misrWidth,
  patterns: settings.patterns,
  compactors: compactorOf({ settings, stumps })?.outputs,
  pathControls: layoutOf({ settings, stumps })?.controls,
});

export const loadsExperiment = (
  stumps: Stumps,
  loads: readonly Load[],
  captures = 1,
  readout: ReadoutMode = 'unload',
): Experiment => ({
  kind: 'streams',
  shifts: shiftCount(stumps),
  streams: loads.map((load) => streamOfLoad(stumps, load)),
  captures,
  readout,
});

/** One run of an experiment, with its answer. */
export interface Run extends Omit<Unload, 'source'> {
  readonly readout: ReadoutMode;
}

/** The runs of an observation. Flushes of reconfigurable paths and sequences of captures have none. */
export function runsOf({ experiment, answers }: Observation): Run[] {
  if (experiment.kind === 'paths' || experiment.kind === 'sequence') return [];
  const { captures, readout, masks } = experiment;
  return answers.map((bits, run) => {
    const applied =
      experiment.kind === 'plan'
        ? experiment.patterns[run]
        : { shifts: experiment.shifts, bits: experiment.streams[run] };
    return { applied, captures, readout, mask: masks?.[run], bits };
  });
}

/** What the scan cells hold once a pattern or a stream has been shifted into fault-free chains. */
export const loadOf = (stumps: Stumps, applied: number | Stream): Load =>
  typeof applied === 'number'
    ? loadOfStream(stumps, streamOfPattern(stumps, applied), shiftCount(stumps))
    : loadOfStream(stumps, applied.bits, applied.shifts);

/** The value of a run that was read as a signature. */
export const signatureIn = ({ bits }: Run): bigint =>
  bits.reduceRight((signature, byte) => (signature << 8n) | BigInt(byte), 0n);

/** The golden signature of each of some patterns on its own. */
export function goldenSignatures(
  simulator: Simulator,
  stumps: Stumps,
  numbers: readonly number[],
  captures: number,
): BigUint64Array {
  const [patterns, signatures] = [numberedPatterns(stumps, numbers), new BigUint64Array(numbers.length)];
  for (let first = 0; first < numbers.length; first += LANES) {
    const count = simulator.load(patterns, first);
    for (let capture = 1; capture < captures; capture++) clockFlipFlops(simulator.run());
    signatures.set(simulator.run().signatures().subarray(0, count), first);
  }
  return signatures;
}
