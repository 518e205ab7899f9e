// A shared compactor shows only the parity of its chains. To read a whole unload through it, a run is repeated in several
// passes, each of which unmasks one chain of every output.
import { entryOf } from '../../../bist/derived.js';
import type { Compactor } from '../../../bist/scan/compactor.js';
import { bitAt, cellsOfUnload, makeStream, signatureOfCells } from '../../../bist/stumps/scan-streams.js';
import type { Stumps } from '../../../bist/stumps/stumps.js';
import { withRuns, type Experiment } from '../../../proto/experiment.js';
import { signatureIn, type Run } from './runs.js';

/** If the passes of a run contradict its signature, they are read up to so often, and so many mixtures are tried. */
export const MOST_READINGS = 8;
const MOST_MIXTURES = 4096;

/** One compacted unload for each pass. */
type Reading = readonly Uint8Array[];

export interface JoinedRun extends Run {
  /** Whether its bits contradict the signature that the unit gave for the same run. */
  isInconsistent?: boolean;
}

/** A run that was read in passes. An intermittent defect acts in some passes only, so there may be several readings. */
interface Passes {
  readonly run: JoinedRun & { bits: Uint8Array };
  readonly readings: Reading[];
  signature?: bigint;
}

const keyOf = ({ applied, captures }: Run): string =>
  `${captures} ${typeof applied === 'number' ? applied : `${applied.shifts} ${Buffer.from(applied.bits).toString('latin1')}`}`;

/** The different answers to one pass, the commonest first. */
function variantsOf(readings: readonly Reading[], pass: number): Uint8Array[] {
  const answers = readings.map((reading) => reading[pass]);
  const alike = answers.map((answer) => answers.filter((other) => Buffer.compare(answer, other) === 0));
  return [...new Set(alike.sort((a, b) => b.length - a.length).map(([first]) => first))];
}

export class ChainByChain {
  private readonly masks: Uint8Array[];

  constructor(
    private readonly stumps: Stumps,
    private readonly compactor: Compactor,
  ) {
    const { width } = compactor;
    this.masks = Array.from({ length: width }, (_, pass) => compactor.maskOf((chain) => chain % width === pass));
  }

  /** The experiment that reads the given runs of another in passes. */
  inPasses(experiment: Experiment, runs: readonly number[]): Experiment {
    const repeated = runs.flatMap((run) => this.masks.map(() => run));
    return { ...withRuns(experiment, repeated), masks: runs.flatMap(() => this.masks) };
  }

  /**
   * Replaces each complete set of passes by the unload that a unit without a compactor would have given. A signature of
   * the same run that follows is its check, and further passes of a run that fails the check are further readings.
   */
  join(runs: readonly Run[]): JoinedRun[] {
    const joined: JoinedRun[] = [];
    const known = new Map<string, Passes[]>();
    for (let at = 0; at < runs.length; at++) {
      const [run, reading] = [runs[at], this.readingAt(runs, at)];
      const earlier = entryOf(known, keyOf(run), () => []);
      const unchecked = earlier.find(({ signature }) => signature === undefined);
      if (reading) {
        at += reading.length - 1;
        const inconsistent = earlier.filter((one) => one.run.isInconsistent && one.readings.length < MOST_READINGS);
        const again = inconsistent.sort((a, b) => a.readings.length - b.readings.length).at(0);
        const passes = again ?? { run: { ...run, mask: undefined }, readings: [] };
        passes.readings.push(reading);
        this.rebuild(passes);
        if (again) continue;
        earlier.push(passes);
        joined.push(passes.run);
      } else if (run.readout === 'signature' && unchecked) {
        unchecked.signature = signatureIn(run);
        this.rebuild(unchecked);
      } else joined.push(run);
    }
    return joined;
  }

  private readingAt(runs: readonly Run[], at: number): Reading | undefined {
    const isPass = (wanted: Uint8Array, pass: number): boolean => {
      const run = runs.at(at + pass);
      return run?.mask !== undefined && Buffer.compare(run.mask, wanted) === 0 && keyOf(run) === keyOf(runs[at]);
    };
    return this.masks.every(isPass) ? runs.slice(at, at + this.masks.length).map(({ bits }) => bits) : undefined;
  }

  private rebuild({ run, readings, signature }: Passes): void {
    run.bits = this.unloadOf(signature === undefined ? readings[0] : this.mixtureWith(signature, readings));
    run.isInconsistent = signature !== undefined && this.signatureOf(run.bits) !== signature;
  }

  /**
   * Picks an answer for each pass so that together they give the signature. The MISR is linear, so the passes add up.
   * If no mixture fits, each pass gets its commonest answer.
   */
  private mixtureWith(signature: bigint, readings: readonly Reading[]): Reading {
    const variants = readings[0].map((_, pass) => variantsOf(readings, pass));
    const usual = variants.map(([commonest]) => commonest);
    const base = this.signatureOf(this.unloadOf(usual));
    const mixtures = new Map([[base, usual]]);
    variants.forEach(([, ...others], pass) => {
      const earlier = [...mixtures];
      for (const other of mixtures.size < MOST_MIXTURES ? others : []) {
        const change = base ^ this.signatureOf(this.unloadOf(usual.with(pass, other)));
        for (const [sum, mixture] of earlier) mixtures.set(sum ^ change, mixture.with(pass, other));
      }
    });
    return mixtures.get(signature) ?? usual;
  }

  private unloadOf(reading: Reading): Uint8Array {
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
