import type { DefectKind } from '../../bist/faults/defect.js';
import type { Progress } from '../../bist/progress.js';
import { withSessions, type Plan } from '../../bist/stumps/plan.js';
import type { Subject } from '../tuning/subject.js';
import { wholeTestOf, type Resolution, type Row } from '../tuning/sweep.js';
import { summarise } from './campaign/summary.js';
import { runTrial, type Experiment, type TrialOutcome } from './campaign/trial.js';

export interface ResolutionOptions {
  readonly defects: number;
  readonly kinds: readonly DefectKind[];
  readonly activation: number;
  /** Only these rows are measured. */
  readonly wanted: readonly Row[];
  readonly seed: number;
  readonly progress?: Progress;
}

/** Every setting draws from the same sequence of defects, so that chance favours none. */
async function measure(plan: Plan, options: ResolutionOptions, onTrial: () => void): Promise<Resolution> {
  const { defects, kinds, activation, seed } = options;
  const experiment: Experiment = {
    defects: { kinds, count: 1, placement: 'uniform', branches: true, activations: [activation] },
    upsetShare: 0,
    methods: ['likelihood'],
    seed,
  };
  const trials: TrialOutcome[] = [];
  while (trials.length < defects) {
    trials.push(await runTrial(plan, experiment, trials.length));
    onTrial();
  }
  const { first, alone } = summarise(trials, 0);
  return { defects, located: first, alone };
}

/** Injects defects under each row's setting, and scores the diagnosis of one test. */
export async function withResolution(
  rows: readonly Row[],
  subject: Subject,
  plan: Plan,
  options: ResolutionOptions,
): Promise<Row[]> {
  // A defect that always acts answers every retry alike, so the number of retries makes no difference to it.
  const retries = (row: Row): number => (options.activation === 1 ? Math.min(row.attempts, 2) : row.attempts);
  const keyOf = (row: Row): string => `${row.sessions} ${row.reference} ${retries(row)}`;
  const distinct = new Map(options.wanted.map((row) => [keyOf(row), row]));
  const measured = new Map<string, Resolution>();
  let done = 0;
  const onTrial = (): void => options.progress?.(++done, distinct.size * options.defects);
  for (const [key, row] of distinct) {
    measured.set(key, await measure(withSessions(plan, wholeTestOf(subject, row)), options, onTrial));
  }
  return rows.map((row) => ({ ...row, resolution: measured.get(keyOf(row)) }));
}
