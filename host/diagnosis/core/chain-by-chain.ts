/** Reads whole unloads through a shared compactor: each run is repeated, with one chain of every output unmasked. */
import type { Compactor } from '../../../bist/scan/compactor.js';
import { bitAt, cellsOfUnload, makeStream, signatureOfCells } from '../../../bist/stumps/scan-streams.js';
import type { Stumps } from '../../../bist/stumps/stumps.js';
import { runCount, withRuns, type Experiment, type Observation } from '../../../proto/experiment.js';
import { observedSignatures } from './runs.js';

/** For a run whose passes do not fit together: how often they are read, and the mixtures of readings that are tried. */
const [MOST_READINGS, MOST_MIXTURES] = [8, 4096];

/** One compacted unload for each pass. */
type Reading = readonly Uint8Array[];

/** The different answers to one pass, the commonest first. */
function variantsOf(readings: readonly Reading[], pass: number): Uint8Array[] {
  const answers = readings.map((reading) => reading[pass]);
  const alike = answers.map((answer) => answers.filter((other) => Buffer.compare(answer, other) === 0));
  return [...new Set(alike.sort((a, b) => b.length - a.length).map(([first]) => first))];
}

export class ChainByChain {
  constructor(
    private readonly stumps: Stumps,
    private readonly compactor: Compactor,
    private readonly observe: (experiment: Experiment) => Promise<Observation>,
  ) {}

  /** Gives what a steady unit without a compactor would have, for the runs whose passes were all answered. */
  async read(experiment: Experiment): Promise<Observation> {
    const readings = await this.readPasses(experiment, [...Array(runCount(experiment)).keys()]);
    const answers = Array.from(readings.values(), (reading) => this.joined(reading));
    return { experiment: withRuns(experiment, [...readings.keys()]), answers };
  }

  /**
   * An intermittent defect acts in some passes and not in others, and they then join to a response that no run gave. So
   * each run is also made for its signature, and its passes are read again until some mixture of them has that.
   */
  async readWhole(asked: Experiment): Promise<Observation> {
    const first = await this.readPasses(asked, [...Array(runCount(asked)).keys()]);
    const experiment = withRuns(asked, [...first.keys()]);
    const readings = Array.from(first.values(), (reading) => [reading]);
    const signatures = observedSignatures(await this.observe({ ...experiment, readout: 'signature' }));
    const answers = readings.map(([reading]) => this.joined(reading));
    const isOpen = (run: number): boolean => this.signatureOf(answers[run]) !== signatures[run];

    let open = signatures.length === answers.length ? [...answers.keys()].filter(isOpen) : [];
    for (let count = 1; count < MOST_READINGS && open.length > 0; count++) {
      const again = await this.readPasses(experiment, open);
      for (const [run, reading] of again) {
        readings[run].push(reading);
        answers[run] = this.joined(this.mixtureWith(signatures[run], readings[run]));
      }
      open = [...again.keys()].filter(isOpen);
    }
    return { experiment, answers };
  }

  private async readPasses(experiment: Experiment, runs: readonly number[]): Promise<Map<number, Reading>> {
    const { width } = this.compactor;
    const oneHot = Array.from({ length: width }, (_, pass) => this.compactor.maskOf((chain) => chain % width === pass));
    // A stored retest may answer only some passes. Each has a mask object of its own, by which it is known again.
    const masks = runs.map(() => oneHot.map((mask) => mask.subarray()));
    const repeated = runs.flatMap((run) => oneHot.map(() => run));
    const seen = await this.observe({ ...withRuns(experiment, repeated), masks: masks.flat() });
    const answerTo = new Map(seen.experiment.masks?.map((mask, index) => [mask, seen.answers[index]]));
    const readings = runs.map((run, at) => [run, masks[at].flatMap((mask) => answerTo.get(mask) ?? [])] as const);
    return new Map(readings.filter(([, reading]) => reading.length === width));
  }

  /** If no mixture has the signature, it takes each pass's commonest answer. The MISR is linear, so passes add up. */
  private mixtureWith(signature: bigint, readings: readonly Reading[]): Reading {
    const variants = readings[0].map((_, pass) => variantsOf(readings, pass));
    const usual = variants.map(([commonest]) => commonest);
    const base = this.signatureOf(this.joined(usual));
    const mixtures = new Map([[base, usual]]);
    variants.forEach(([, ...others], pass) => {
      const earlier = [...mixtures];
      for (const other of mixtures.size < MOST_MIXTURES ? others : []) {
        const change = base ^ this.signatureOf(this.joined(usual.with(pass, other)));
        for (const [sum, mixture] of earlier) mixtures.set(sum ^ change, mixture.with(pass, other));
      }
    });
    return mixtures.get(signature) ?? usual;
  }

  private joined(reading: Reading): Uint8Array {
    const { compactor } = this;
    const { bits, outputs, width } = compactor;
    return makeStream(compactor, bits / outputs, (chain, shift) =>
      bitAt(reading[chain % width], shift * outputs + compactor.outputOf(chain)),
    );
  }

  private signatureOf(unload: Uint8Array): bigint {
    return signatureOfCells(this.stumps, cellsOfUnload(this.stumps, unload));
  }
}
