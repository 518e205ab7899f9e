import type { Plan } from '../../../bist/plan/plan.js';
import { compactorOf } from '../../../bist/scan/compactor.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import type { ScanRun } from '../../../bist/sim/captures.js';
import {
  cellsOfUnload,
  loadOfStream,
  streamOfLoad,
  streamOfPattern,
  unloadShifts,
  type CellBits,
  type Load,
} from '../../../bist/stumps/scan-streams.js';
import { sessionPatterns } from '../../../bist/stumps/settings.js';
import { shiftCount, type Stumps } from '../../../bist/stumps/stumps.js';
import type { ScanShape } from '../../../proto/experiment-limits.js';
import type { Experiment, Observation, ReadoutMode, Stimulus } from '../../../proto/experiment.js';

/** A narrower signature is right by chance too often to stand for a run's bits. */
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

/** What each run does to a chip whose chains are healthy. */
export function runsOf(stumps: Stumps, stimulus: Stimulus): ScanRun[] {
  if (stimulus.kind === 'paths') return [];
  if (stimulus.kind === 'sequence') {
    const load = loadOfStream(stumps, stimulus.stream, stimulus.shifts);
    return stimulus.stops.map((captures) => ({ load, captures }));
  }
  const loads =
    stimulus.kind === 'plan'
      ? stimulus.patterns.map((pattern) => loadOfStream(stumps, streamOfPattern(stumps, pattern), shiftCount(stumps)))
      : stimulus.streams.map((stream) => loadOfStream(stumps, stream, stimulus.shifts));
  return loads.map((load) => ({ load, captures: stimulus.captures }));
}

/** For an observation of the plan's patterns: those that were answered. */
export const patternsIn = ({ experiment }: Observation): readonly number[] =>
  experiment.kind === 'plan' ? experiment.patterns : [];

/** For an observation of unloads: what each run showed of each cell. */
export const observedCells = (stumps: Stumps, { answers }: Observation): CellBits[] =>
  answers.map((unload) => cellsOfUnload(stumps, unload));

/** For an observation of signatures. */
export const observedSignatures = ({ answers }: Observation): bigint[] =>
  answers.map((bytes) => bytes.reduceRight((signature, byte) => (signature << 8n) | BigInt(byte), 0n));
