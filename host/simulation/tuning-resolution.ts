import type { DefectKind } from '../../bist/faults/defect.js';
import { withSessions, type Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { Random } from '../../bist/random.js';
import { timingOf } from '../../bist/stumps/cost.js';
import { diagnose } from '../diagnosis/diagnose.js';
import { wilsonInterval, type Estimate } from '../numbers/statistics.js';
import { rowsKeeping, type Limits } from '../tuning/recommend.js';
import { keyCyclesToDiagnose } from '../tuning/slot-model.js';
import type { Subject } from '../tuning/subject.js';
import { settingsOf, type Resolution, type Row } from '../tuning/sweep.js';
import { pullInProcess } from './in-process-link.js';
import { drawDefects, type DefectMix } from './random-defects.js';
import { scoreDefect } from './scoring.js';
import { buildUnit, runKeyCycles } from './simulated-unit.js';

export interface DefectSample {
  readonly defects: number;
  readonly kinds: readonly DefectKind[];
  readonly activation: number;
  readonly seed: number;
}

export interface ResolutionOptions extends DefectSample {
  readonly limits: Limits;
  readonly progress?: Progress;
}

/** Every plan of one circuit gets the same defects, so that chance favours none. The units keep to the plan's budgets. */
export async function measureResolution(
  plan: Plan,
  { defects, kinds, activation, seed }: DefectSample,
  onTrial: () => void,
): Promise<Resolution> {
  const { circuit, settings, stumps } = plan;
  const mix: DefectMix = { kinds, count: 1, placement: 'uniform', branches: true, activations: [activation] };
  const keyCycles = keyCyclesToDiagnose(settings, timingOf(stumps));
  const counts = { detected: 0, located: 0, alone: 0 };
  for (let trial = 0; trial < defects; trial++) {
    const random = new Random(seed, circuit.name, trial);
    const chip = { defects: drawDefects(circuit, mix, random), seed: random.uint32() };
    const diagnosis = await diagnose(plan, await pullInProcess(runKeyCycles(buildUnit(plan, chip), keyCycles)));
    const { first, alone } = scoreDefect(circuit, diagnosis, chip.defects[0], true);
    counts.detected += Number(diagnosis.verdict === 'permanent' || diagnosis.verdict === 'intermittent');
    counts.located += Number(first);
    counts.alone += Number(alone);
    onTrial();
  }
  const shareOf = (key: keyof typeof counts): Estimate => wilsonInterval(counts[key], defects);
  return { defects, keyCycles, detected: shareOf('detected'), located: shareOf('located'), alone: shareOf('alone') };
}

/** Injects defects under each row's setting, and scores the diagnosis. */
export async function withResolution(
  rows: readonly Row[],
  subject: Subject,
  plan: Plan,
  options: ResolutionOptions,
): Promise<Row[]> {
  // A defect that always acts answers every retry alike, so the number of retries makes no difference to it.
  const retries = (row: Row): number => (options.activation === 1 ? Math.min(row.attempts, 2) : row.attempts);
  const keyOf = (row: Row): string => `${row.sessions} ${row.reference} ${retries(row)}`;
  // Diagnosis is slow, so it is spared the settings that are ruled out already, unless it is itself in question.
  const { limits } = options;
  const wanted = limits.minResolution === undefined ? rowsKeeping(rows, limits, subject.settings.rule) : rows;
  const distinct = new Map(wanted.map((row) => [keyOf(row), row]));
  const measured = new Map<string, Resolution>();
  let done = 0;
  const onTrial = (): void => options.progress?.(++done, distinct.size * options.defects);
  for (const [key, row] of distinct) {
    measured.set(key, await measureResolution(withSessions(plan, settingsOf(subject, row)), options, onTrial));
  }
  return rows.map((row) => ({ ...row, resolution: measured.get(keyOf(row)) }));
}
