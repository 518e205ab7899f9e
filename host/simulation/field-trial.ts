import { formatDefect } from '../../bist/faults/injection.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Random } from '../../bist/random.js';
import { sessionCycles, timingOf } from '../../bist/stumps/cost.js';
import type { Diagnosis, Method, Verdict } from '../diagnosis/core/result.js';
import { diagnose } from '../diagnosis/diagnose.js';
import { pullInProcess } from './in-process-link.js';
import { drawChip } from './random-chip.js';
import type { DefectMix } from './random-defects.js';
import { scoreClaims, scoreDefect, type ClaimScore, type DefectScore } from './scoring.js';
import { buildUnit, runKeyCycles } from './simulated-unit.js';

export interface FieldExperiment {
  readonly defects: DefectMix;
  /** The share of sessions that an upset strikes. */
  readonly upsetShare: number;
  readonly methods: readonly Method[];
}

export interface FieldResult {
  readonly verdict: Verdict;
  /** One for each defect that changed a response. */
  readonly scores: readonly DefectScore[];
  readonly silent: number;
  readonly claims: readonly ClaimScore[];
  /** The same for every listed suspect, not only the first of each defect. */
  readonly suspects: readonly ClaimScore[];
  readonly signatures: Diagnosis['signatures'];
  readonly seconds: number;
}

function upsetRate({ settings, stumps }: Plan, share: number): number {
  return (-Math.log(1 - share) * settings.clockHz) / 1000 / sessionCycles(settings, timingOf(stumps), 0);
}

/** Injects, tests with the real firmware, pulls over the link, diagnoses and scores. Only the scoring sees the truth. */
export async function runFieldTrial(
  plan: Plan,
  experiment: FieldExperiment,
  random: Random,
): Promise<{ chip: object; results: FieldResult[] }> {
  const { circuit } = plan;
  const { defects, detected, seed, silent } = drawChip(plan, experiment.defects, random);
  const unit = buildUnit(plan, { defects, seed, upsetRate: upsetRate(plan, experiment.upsetShare) });
  const dump = await pullInProcess(runKeyCycles(unit, 1));

  const results: FieldResult[] = [];
  for (const method of experiment.methods) {
    const started = performance.now();
    const diagnosis = await diagnose(plan, dump, { method });
    results.push({
      seconds: (performance.now() - started) / 1000,
      verdict: diagnosis.verdict,
      scores: detected.map((defect) => scoreDefect(circuit, diagnosis, defect, defects.length === 1)),
      silent,
      claims: scoreClaims(circuit, diagnosis, defects),
      suspects: scoreClaims(circuit, diagnosis, defects, Infinity),
      signatures: diagnosis.signatures,
    });
  }
  return { chip: { injected: defects.map((defect) => formatDefect(circuit, defect)), seed }, results };
}
