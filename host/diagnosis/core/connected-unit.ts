import type { Plan } from '../../../bist/plan/plan.js';
import type { Progress } from '../../../bist/progress.js';
import { encodeExperiment } from '../../../proto/experiment-codec.js';
import {
  answerBytes,
  clocksOf,
  flawOf,
  mostRuns,
  WORKSHOP_BUFFER_BYTES,
  type ScanShape,
} from '../../../proto/experiment-limits.js';
import {
  runCount,
  withRuns,
  type Experiment,
  type RetestEnding,
  type TimedObservation,
} from '../../../proto/experiment.js';
import { MAX_PAGE_BYTES, MAX_WRITE_BYTES } from '../../../proto/messages.js';
import { LinkError } from '../../link/link-error.js';
import type { Workshop } from '../../link/workshop.js';
import type { Effort } from './result.js';
import { shapeOf } from './runs.js';
import type { AnsweringUnit } from './tester-session.js';

export interface RetestLimits {
  readonly budget: Effort;
  /** The bytes of observations that there is room to keep. */
  readonly room?: number;
  readonly signal?: AbortSignal;
  /** Called with all observations whenever there is one more. */
  readonly keep?: (observations: readonly TimedObservation[]) => void;
  /** Told how many runs of the experiment at hand are answered. */
  readonly progress?: Progress;
}

/** Upper bounds, in bytes, on the framing of one page and on the other frames of an experiment. */
const PAGE_OVERHEAD = 40;
const EXPERIMENT_OVERHEAD = 300;
/** Answers are asked for in batches of about this long, which is the most that a lost line or Ctrl-C can cost. */
const BATCH_SECONDS = 3;

const runsFrom = (experiment: Experiment, first: number, count: number): Experiment =>
  withRuns(
    experiment,
    Array.from({ length: count }, (_, run) => first + run),
  );

/** Asks a connected unit, in batches that fit its buffers, until the budget is spent or the unit is gone. */
export class ConnectedUnit implements AnsweringUnit {
  readonly observations: TimedObservation[] = [];
  ending: RetestEnding = 'complete';
  /** Why the unit was lost. */
  failure?: LinkError;
  private readonly shape: ScanShape;
  private readonly left: { patterns: number; wireSeconds: number; bytes: number };

  constructor(
    private readonly plan: Plan,
    private readonly workshop: Workshop,
    private readonly options: RetestLimits,
  ) {
    this.shape = shapeOf(plan);
    this.left = { ...options.budget, bytes: options.room ?? Infinity };
  }

  async answer(experiment: Experiment): Promise<TimedObservation> {
    const runs = runCount(experiment);
    const answers: Uint8Array[] = [];
    let wireMicroseconds = 0;
    while (answers.length < runs) {
      const batch = await this.answerBatch(experiment, answers.length);
      if (!batch) break;
      answers.push(...batch.answers);
      wireMicroseconds += batch.wireMicroseconds;
      this.options.progress?.(answers.length, runs);
    }
    return { experiment: runsFrom(experiment, 0, answers.length), answers, wireMicroseconds };
  }

  /** Once one run has gone unanswered, all later ones do. */
  private async answerBatch(experiment: Experiment, first: number): Promise<TimedObservation | undefined> {
    if (this.ending === 'complete' && this.options.signal?.aborted) this.ending = 'interrupted';
    if (this.ending !== 'complete') return undefined;
    const batch = this.largestBatch(experiment, first);
    if (!batch) return void (this.ending = 'budget-spent');
    try {
      return await this.perform(batch);
    } catch (error) {
      if (!(error instanceof LinkError) || this.observations.length === 0) throw error;
      [this.ending, this.failure] = ['unit-lost', error];
      return undefined;
    }
  }

  private async perform(experiment: Experiment): Promise<TimedObservation> {
    const flaw = flawOf(experiment, this.shape);
    if (flaw) throw new RangeError(`a unit cannot carry out this experiment: ${flaw}`);
    const { traffic } = this.workshop.client;
    const before = traffic.sent + traffic.received;
    const answers = await this.workshop.perform(experiment, this.sizesOf(experiment).answers);
    const bytes = traffic.sent + traffic.received - before;
    const wireMicroseconds = Math.round(1e6 * this.secondsFor(experiment, bytes));
    const observation = { experiment, answers, wireMicroseconds };
    this.left.patterns -= answers.length;
    this.left.wireSeconds -= wireMicroseconds / 1e6;
    this.left.bytes -= bytes;
    this.observations.push(observation);
    this.options.keep?.(this.observations);
    return observation;
  }

  private largestBatch(experiment: Experiment, first: number): Experiment | undefined {
    let [fitting, most] = [0, Math.min(runCount(experiment) - first, mostRuns(experiment), this.left.patterns)];
    for (let count = most; fitting < most; count = Math.ceil((fitting + most) / 2)) {
      if (this.fits(runsFrom(experiment, first, count))) fitting = count;
      else most = count - 1;
    }
    return fitting > 0 ? runsFrom(experiment, first, fitting) : undefined;
  }

  private fits(batch: Experiment): boolean {
    const { question, answers } = this.sizesOf(batch);
    const pages = Math.ceil(question / MAX_WRITE_BYTES) + Math.ceil(answers / MAX_PAGE_BYTES);
    const bytes = question + answers + pages * PAGE_OVERHEAD + EXPERIMENT_OVERHEAD;
    const seconds = this.secondsFor(batch, bytes);
    // Each batch of a sequence would send its inputs again.
    const isShort = seconds <= BATCH_SECONDS || batch.kind === 'sequence' || runCount(batch) === 1;
    const isAffordable = seconds <= this.left.wireSeconds && bytes <= this.left.bytes;
    return isShort && isAffordable && Math.max(question, answers) <= WORKSHOP_BUFFER_BYTES;
  }

  private sizesOf(experiment: Experiment): { question: number; answers: number } {
    const answers = runCount(experiment) * answerBytes(experiment, this.shape);
    return { question: encodeExperiment(experiment).length, answers };
  }

  private secondsFor(experiment: Experiment, bytes: number): number {
    return this.workshop.client.secondsOnWire(bytes) + clocksOf(experiment, this.shape) / this.plan.settings.clockHz;
  }
}
