import protobuf from 'protobufjs/minimal.js';
import { MAX_RUNS } from './experiment-limits.js';
import {
  runCount,
  type Experiment,
  type ReadoutMode,
  type Retest,
  type RetestEnding,
  type Stimulus,
} from './experiment.js';
import { bisd as wire } from './generated/experiment.js';
import { Enumeration, MalformedError, whole } from './wire-values.js';

/** An experiment that only a newer version can understand. */
export class UnknownExperimentError extends MalformedError {}

const READOUTS = new Enumeration<ReadoutMode, wire.Experiment.Readout>('readout', {
  signature: wire.Experiment.Readout.SIGNATURE,
  unload: wire.Experiment.Readout.UNLOAD,
});

const ENDINGS = new Enumeration<RetestEnding, wire.Retest.Ending>('ending', {
  interrupted: wire.Retest.Ending.INTERRUPTED,
  complete: wire.Retest.Ending.COMPLETE,
  'budget-spent': wire.Retest.Ending.BUDGET_SPENT,
  'unit-lost': wire.Retest.Ending.UNIT_LOST,
});

function rangesOf(patterns: readonly number[]): number[] {
  const ranges: number[] = [];
  patterns.forEach((pattern, index) => {
    if (pattern === patterns[index - 1] + 1) ranges[ranges.length - 1]++;
    else ranges.push(whole(pattern), 1);
  });
  return ranges;
}

function patternsOf(ranges: readonly number[]): number[] {
  const patterns: number[] = [];
  if (ranges.length % 2 !== 0) throw new MalformedError('a range of patterns has no count');
  for (let at = 0; at < ranges.length; at += 2) {
    if (patterns.length + ranges[at + 1] > MAX_RUNS) throw new MalformedError(`it has more than ${MAX_RUNS} runs`);
    for (let step = 0; step < ranges[at + 1]; step++) patterns.push(ranges[at] + step);
  }
  return patterns;
}

const REPEAT = new Uint8Array();

/** Reading one chain at a time sends each stream many times in a row. */
const withoutRepeats = (streams: readonly Uint8Array[]): Uint8Array[] =>
  streams.map((stream, run) => (run > 0 && Buffer.compare(stream, streams[run - 1]) === 0 ? REPEAT : stream));

function withRepeats(streams: readonly Uint8Array[]): Uint8Array[] {
  let last: Uint8Array = REPEAT;
  return streams.map((stream) => (last = stream.length > 0 ? stream : last));
}

function experimentToWire(experiment: Experiment): wire.Experiment.$Properties {
  if (!experiment.masks) return unmaskedToWire(experiment);
  const short = experiment.kind === 'streams' && { streams: withoutRepeats(experiment.streams) };
  return { ...unmaskedToWire({ ...experiment, ...short }), masks: [...experiment.masks] };
}

function unmaskedToWire(experiment: Experiment): wire.Experiment.$Properties {
  const readout = READOUTS.numberOf(experiment.readout);
  switch (experiment.kind) {
    case 'plan':
      return { readout, plan: { ranges: rangesOf(experiment.patterns), captures: experiment.captures } };
    case 'streams':
      return { readout, streams: { ...experiment, streams: [...experiment.streams] } };
    case 'sequence':
      return { readout, sequence: { ...experiment, inputs: [...experiment.inputs], stops: [...experiment.stops] } };
    case 'paths':
      return { readout, paths: { settings: [...experiment.settings] } };
  }
}

/** A view on a Buffer would not compare equal to the bytes that were encoded. */
const plain = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

function stimulusFromWire(decoded: wire.Experiment): Stimulus {
  if (decoded.plan) {
    const { ranges, captures } = new wire.Experiment.Plan(decoded.plan);
    return { kind: 'plan', patterns: patternsOf(ranges), captures };
  }
  if (decoded.streams) {
    const { shifts, streams, captures } = new wire.Experiment.Streams(decoded.streams);
    const sent = streams.map(plain);
    return { kind: 'streams', shifts, streams: decoded.masks.length > 0 ? withRepeats(sent) : sent, captures };
  }
  if (decoded.paths) return { kind: 'paths', settings: new wire.Experiment.Paths(decoded.paths).settings };
  if (!decoded.sequence) throw new MalformedError('an experiment has no stimulus');
  const { shifts, stream, inputs, stops } = new wire.Experiment.Sequence(decoded.sequence);
  return { kind: 'sequence', shifts, stream: plain(stream), inputs: inputs.map(plain), stops };
}

function experimentFromWire(properties: wire.Experiment.$Properties | null | undefined): Experiment {
  const decoded = new wire.Experiment(properties ?? {});
  if ([properties, decoded.plan, decoded.streams, decoded.sequence, decoded.paths].some((part) => part?.$unknowns))
    throw new UnknownExperimentError('an experiment has a field that this version does not know');
  return {
    ...stimulusFromWire(decoded),
    readout: READOUTS.nameOf(decoded.readout),
    ...(decoded.masks.length > 0 && { masks: decoded.masks.map(plain) }),
  };
}

function decodeKeepingUnknowns<Message>(bytes: Uint8Array, decode: (reader: protobuf.Reader) => Message): Message {
  try {
    return decode(Object.assign(protobuf.Reader.create(bytes), { discardUnknown: false }));
  } catch (error) {
    throw new MalformedError('it is not valid protobuf', { cause: error });
  }
}

export const encodeExperiment = (experiment: Experiment): Uint8Array =>
  wire.Experiment.encode(experimentToWire(experiment)).finish();

/** Like `decodeRetest`, it throws a MalformedError and nothing else. */
export const decodeExperiment = (bytes: Uint8Array): Experiment =>
  experimentFromWire(decodeKeepingUnknowns(bytes, (reader) => wire.Experiment.decode(reader)));

/** Cuts what a unit sent for an experiment into one answer a run. */
export function splitAnswers(experiment: Experiment, bytes: Uint8Array): Uint8Array[] {
  const [runs, all] = [runCount(experiment), plain(bytes)];
  const size = all.length / runs;
  if (!Number.isInteger(size) || size === 0) throw new MalformedError(`${all.length} bytes cannot answer ${runs} runs`);
  return Array.from({ length: runs }, (_, run) => all.subarray(run * size, (run + 1) * size));
}

export function encodeRetest({ method, observations, ending }: Retest): Uint8Array {
  return wire.Retest.encode({
    method,
    observations: observations.map(({ experiment, answers, wireMicroseconds }) => ({
      experiment: experimentToWire(experiment),
      answers: Buffer.concat(answers),
      wireMicroseconds: whole(wireMicroseconds),
    })),
    ending: ENDINGS.numberOf(ending),
  }).finish();
}

export function decodeRetest(bytes: Uint8Array): Retest {
  const retest = decodeKeepingUnknowns(bytes, (reader) => wire.Retest.decode(reader));
  const observations = retest.observations.map((properties) => {
    const { experiment: asked, answers, wireMicroseconds } = new wire.Retest.Observation(properties);
    const experiment = experimentFromWire(asked);
    return { experiment, answers: splitAnswers(experiment, answers), wireMicroseconds };
  });
  return { method: retest.method, observations, ending: ENDINGS.nameOf(retest.ending) };
}
