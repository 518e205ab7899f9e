import type { Plan } from '../../../bist/plan/plan.js';
import { compactorOf } from '../../../bist/scan/compactor.js';
import {
  runCount,
  type Experiment,
  type Retest,
  type RetestEnding,
  type TimedObservation,
} from '../../../proto/experiment.js';
import { ChainByChain, MOST_READINGS } from './chain-by-chain.js';
import {
  passOf,
  type BenchEvidence,
  type EvidenceSource,
  type Flush,
  type PatternSignature,
  type Unload,
} from './evidence.js';
import { Replay } from './replay.js';
import type { Effort, RetestStep, RetestSummary } from './result.js';
import { goldenSignatures, runsOf, signatureIn, type Run } from './runs.js';
import { TimeLimit } from './time-limit.js';

/** A unit that carries out experiments. It may answer only the first runs, or none, once its `ending` is not `complete`. */
export interface AnsweringUnit {
  readonly ending: RetestEnding;
  answer(experiment: Experiment): Promise<TimedObservation>;
}

const effortOf = (observations: readonly TimedObservation[]): Effort => ({
  patterns: observations.reduce((sum, { answers }) => sum + answers.length, 0),
  wireSeconds: observations.reduce((sum, { wireMicroseconds }) => sum + wireMicroseconds, 0) / 1e6,
});

/**
 * The one way to ask a connected unit for more, and the record of all that it has answered.
 *
 * A session on a stored retest holds all of that retest as `evidence` from the start, and answers no question. So a stage
 * first takes in the evidence that is there, and then asks for what it lacks.
 */
export class TesterSession {
  private known: BenchEvidence = { signatures: [], unloads: [], flushes: [], pathFlushes: [] };
  private readonly observations: TimedObservation[] = [];
  private readonly steps: RetestStep[] = [];
  /** How many observations the earlier steps of the report have accounted for. */
  private reported = 0;
  private readonly chainByChain: ChainByChain | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly unit: AnsweringUnit | Retest,
    private readonly threads = 1,
    private readonly timeLimit = new TimeLimit(),
  ) {
    const compactor = compactorOf(plan);
    this.chainByChain = compactor && new ChainByChain(plan.stumps, compactor);
    if ('answer' in unit) return;
    this.observations = [...unit.observations];
    const runs = unit.observations.flatMap(runsOf);
    this.absorb(this.chainByChain?.join(runs) ?? runs, unit.observations);
    this.endStep('read the stored retest', `made by the method ${unit.method}`);
  }

  get evidence(): BenchEvidence {
    return this.known;
  }

  get isConnected(): boolean {
    return 'answer' in this.unit;
  }

  /** Whether the retest ended before its last question was answered. */
  get isCutShort(): boolean {
    return this.unit.ending !== 'complete';
  }

  get summary(): RetestSummary {
    return { ending: this.unit.ending, ...effortOf(this.observations), steps: this.steps };
  }

  /**
   * Returns the new evidence. That has fewer runs than were asked for, or none, once the budget is spent or the unit is gone.
   *
   * Behind a shared compactor, an unload without masks is read one chain at a time. The passes are then checked against
   * the run's signature, unless the caller `takesChainsSingly` and so needs no two of them to fit together.
   */
  async ask(experiment: Experiment, { takesChainsSingly = false } = {}): Promise<BenchEvidence> {
    const { chainByChain } = this;
    const before = this.observations.length;
    const runs =
      chainByChain && experiment.readout === 'unload' && !experiment.masks
        ? await this.readInPasses(chainByChain, experiment, takesChainsSingly)
        : await this.perform(experiment);
    return this.absorb(runs, this.observations.slice(before));
  }

  /**
   * Ends a step of the report, which accounts for all that was observed since the last one. `purpose` is a few words,
   * such as "flush the chains", and `outcome` is what was learnt. `suspects` counts those that are still tied.
   */
  endStep(purpose: string, outcome: string, suspects?: number, simulations = 0): void {
    const counts = { ...(suspects !== undefined && { suspects }), ...(simulations > 0 && { simulations }) };
    this.steps.push({ purpose, ...effortOf(this.observations.slice(this.reported)), outcome, ...counts });
    this.reported = this.observations.length;
  }

  private async perform(experiment: Experiment): Promise<Run[]> {
    if (!('answer' in this.unit) || runCount(experiment) === 0) return [];
    const observation = await this.timeLimit.excluding(this.unit.answer(experiment));
    this.observations.push(observation);
    return runsOf(observation);
  }

  private async readInPasses(reader: ChainByChain, experiment: Experiment, isUnchecked: boolean): Promise<Run[]> {
    const runs = await this.perform(reader.inPasses(experiment, [...Array(runCount(experiment)).keys()]));
    if (!isUnchecked) runs.push(...(await this.perform({ ...experiment, readout: 'signature' })));
    for (let readings = 1; ; readings++) {
      const joined = reader.join(runs).filter(({ mask }) => !mask);
      const doubtful = [...joined.keys()].filter((run) => joined[run].isInconsistent);
      if (doubtful.length === 0 || readings === MOST_READINGS) return joined;
      runs.push(...(await this.perform(reader.inPasses(experiment, doubtful))));
    }
  }

  /** Sorts runs into the kinds of evidence, and adds them to what is known. */
  private absorb(runs: readonly Run[], observations: readonly TimedObservation[]): BenchEvidence {
    const source = this.isConnected ? 'connected-unit' : 'stored-retest';
    const withBits = runs.filter(({ readout }) => readout === 'unload');
    const fresh: BenchEvidence = {
      signatures: this.compare(
        source,
        runs.filter(({ readout }) => readout === 'signature'),
      ),
      unloads: withBits.filter(({ captures }) => captures > 0).map((run): Unload => ({ ...run, source })),
      flushes: withBits.flatMap(({ applied, captures, mask, bits }): Flush[] =>
        captures === 0 && !mask && typeof applied !== 'number' ? [{ source, applied, bits }] : [],
      ),
      pathFlushes: observations.flatMap(({ experiment, answers }) =>
        experiment.kind === 'paths'
          ? answers.map((verdicts, run) => ({ source, setting: experiment.settings[run], verdicts }))
          : [],
      ),
    };
    const { signatures, unloads, flushes, pathFlushes } = this.known;
    this.known = {
      signatures: signatures.concat(fresh.signatures),
      unloads: unloads.concat(fresh.unloads),
      flushes: flushes.concat(fresh.flushes),
      pathFlushes: pathFlushes.concat(fresh.pathFlushes),
    };
    return fresh;
  }

  /** Compares the signatures of the plan's patterns with the golden ones. */
  private compare(source: EvidenceSource, runs: readonly Run[]): PatternSignature[] {
    const { stumps, settings } = this.plan;
    return [...new Set(runs.map(({ captures }) => captures))].flatMap((captures) => {
      const own = runs.filter((run) => run.captures === captures && typeof run.applied === 'number');
      const patterns = own.map(({ applied }) => applied as number);
      const golden = goldenSignatures(Replay.of(this.plan, this.threads).simulator, stumps, patterns, captures);
      return patterns.map((pattern, run) => {
        const [value, pass] = [
          signatureIn(own[run]),
          passOf(source, { first: pattern, count: 1, factor: 1n }, settings.misrWidth),
        ];
        return {
          ...pass,
          kind: value === golden[run] ? 'pass' : 'record',
          syndrome: value ^ golden[run],
          pattern,
          captures,
          value,
        };
      });
    });
  }
}
