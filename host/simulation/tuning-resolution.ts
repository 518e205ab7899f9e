import type { DefectKind } from '../../bist/faults/defect.js';
import { withSessions, type Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { Random } from '../../bist/random.js';
import { wilsonInterval, type Estimate } from '../numbers/statistics.js';
import type { Subject } from '../tuning/subject.js';
import { wholeTestOf, type Resolution, type Row } from '../tuning/sweep.js';
import { runFieldTrial, type FieldExperiment } from './field-trial.js';
import type { DefectScore } from './scoring.js';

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
  const experiment: FieldExperiment = {
    defects: { kinds, count: 1, placement: 'uniform', branches: true, activations: [activation] },
    upsetShare: 0,
    methods: ['likelihood'],
  };
  const scores: DefectScore[] = [];
  for (let trial = 0; trial < defects; trial++) {
    const { results } = await runFieldTrial(plan, experiment, new Random(seed, plan.circuit.name, trial));
    scores.push(...results[0].scores);
    onTrial();
  }
  const shareOf = (key: keyof DefectScore): Estimate =>
    wilsonInterval(scores.filter((score) => score[key]).length, defects);
  return { defects, located: shareOf('first'), alone: shareOf('alone') };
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
