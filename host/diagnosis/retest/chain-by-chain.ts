/** Reads whole unloads through a shared compactor: each run is repeated, with one chain of every output unmasked. */
import type { Compactor } from '../../../bist/scan/compactor.js';
import { bitAt, makeStream } from '../../../bist/stumps/scan-streams.js';
import { runCount, withRuns, type Experiment, type Observation } from '../../../proto/experiment.js';

function joined(compactor: Compactor, passes: readonly Uint8Array[]): Uint8Array {
  const { bits, outputs, width } = compactor;
  return makeStream(compactor, bits / outputs, (chain, shift) =>
    bitAt(passes[chain % width], shift * outputs + compactor.outputOf(chain)),
  );
}

/** Gives what a unit without a compactor would have, for the runs whose passes were all answered. */
export async function readChainByChain(
  compactor: Compactor,
  experiment: Experiment,
  observe: (masked: Experiment) => Promise<Observation>,
): Promise<Observation> {
  const { width } = compactor;
  const runs = [...Array(runCount(experiment)).keys()];
  const oneHot = Array.from({ length: width }, (_, pass) => compactor.maskOf((chain) => chain % width === pass));
  // A stored retest may answer only some passes. Each has a mask object of its own, by which it is known again.
  const masks = runs.map(() => oneHot.map((mask) => mask.subarray()));
  const repeated = runs.flatMap((run) => oneHot.map(() => run));
  const { experiment: answered, answers } = await observe({ ...withRuns(experiment, repeated), masks: masks.flat() });
  const answerTo = new Map(answered.masks?.map((mask, pass) => [mask, answers[pass]]));
  const passes = masks.map((own) => own.flatMap((mask) => answerTo.get(mask) ?? []));
  const whole = runs.filter((run) => passes[run].length === width);
  return { experiment: withRuns(experiment, whole), answers: whole.map((run) => joined(compactor, passes[run])) };
}
