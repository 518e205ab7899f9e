import { isDeepStrictEqual } from 'node:util';
import type { Defect } from '../../../bist/faults/defect.js';
import { formatDefect } from '../../../bist/faults/injection.js';
import { Random } from '../../../bist/random.js';
import { sessionCycles } from '../../../bist/stumps/cost.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import { shiftCount } from '../../../bist/stumps/stumps.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import type { Diagnosis, Method, Verdict } from '../../diagnosis/diagnosis.js';
import { pullInProcess } from '../in-process-link.js';
import { buildUnit, runKeyCycles, type Chip } from '../simulated-unit.js';
import { drawDefects, type DefectMix } from './random-defects.js';
import { scoreClaims, scoreDefect, type ClaimScore, type DefectScore } from './scoring.js';

/** One kind of trial, apart from its plan. */
export interface Experiment {
  readonly defects: DefectMix;
  /** The share of sessions that an upset strikes. */
  readonly upsetShare: number;
  readonly methods: readonly Method[];
  readonly seed: number;
}

export interface MethodOutcome {
  readonly verdict: Verdict;
  /** One for each defect that changed a response. */
  readonly scores: readonly DefectScore[];
  readonly claims: readonly ClaimScore[];
  readonly signatures: Diagnosis['signatures'];
  readonly seconds: number;
}

export interface TrialOutcome {
  /** As `--inject` takes them, with the seed, so that a trial can be repeated by hand. */
  readonly injected: readonly string[];
  readonly seed: number;
  /** Defects that changed no response, those of the chips that were drawn in vain included. */
  readonly silent: number;
  /** In the order of the experiment's methods. */
  readonly methods: readonly MethodOutcome[];
}

const MOST_DRAWS = 1000;
/** A defect that is expected to show this often is sure to show at least once. */
const SURE_TO_SHOW = 25;

const memoryOf = (plan: Plan, chip: Chip): unknown => runKeyCycles(buildUnit(plan, chip), 1).memory();

function responsesOf(plan: Plan, defects: readonly Defect[]): BigUint64Array {
  const silicon = new Silicon(plan, 0);
  silicon.setDefects(defects.map((defect) => ({ ...defect, activation: 1 })));
  return silicon.respond(0, plan.settings.patterns, '');
}

/** The defects without which the chip would have answered differently somewhere in the test, recorded or not. */
function showingDefects(plan: Plan, defects: readonly Defect[], seed: number): Defect[] {
  const withAll = responsesOf(plan, defects);
  let memory: unknown;
  return defects.filter((defect) => {
    const differing = responsesOf(
      plan,
      defects.filter((other) => other !== defect),
    ).filter((signature, at) => signature !== withAll[at]).length;
    if (defect.activation === 1 || differing * defect.activation ** defects.length >= SURE_TO_SHOW)
      return differing > 0;
    // A defect that all but never acts leaves the others their random draws.
    const muted = defects.map((other) => (other === defect ? { ...other, activation: Number.MIN_VALUE } : other));
    return !isDeepStrictEqual((memory ??= memoryOf(plan, { defects, seed })), memoryOf(plan, { defects: muted, seed }));
  });
}

function upsetRate({ settings, stumps }: Plan, share: number): number {
  return (-Math.log(1 - share) * settings.clockHz) / 1000 / sessionCycles(settings, shiftCount(stumps), 0);
}

/** Draws chips until a defect shows in one. */
function drawChip(
  plan: Plan,
  mix: DefectMix,
  random: Random,
): { defects: Defect[]; showing: Defect[]; seed: number; drawn: number } {
  for (let drawn = 1; drawn <= MOST_DRAWS; drawn++) {
    const [defects, seed] = [drawDefects(plan.circuit, mix, random), random.uint32()];
    const showing = showingDefects(plan, defects, seed);
    if (showing.length > 0 || mix.count === 0) return { defects, showing, seed, drawn };
  }
  throw new RangeError(`the test of ${plan.circuit.name} detected none of ${MOST_DRAWS} such chips`);
}

/** Injects, tests with the real firmware, pulls over the link, diagnoses and scores. Only the scoring sees the truth. */
export async function runTrial(plan: Plan, experiment: Experiment, trial: number): Promise<TrialOutcome> {
  const { circuit } = plan;
  const { defects, showing, seed, drawn } = drawChip(
    plan,
    experiment.defects,
    new Random(experiment.seed, circuit.name, trial),
  );
  const unit = buildUnit(plan, { defects, seed, transientRate: upsetRate(plan, experiment.upsetShare) });
  const dump = await pullInProcess(runKeyCycles(unit, 1));

  const methods = experiment.methods.map((method): MethodOutcome => {
    const started = performance.now();
    const diagnosis = diagnose(plan, dump, { method });
    return {
      seconds: (performance.now() - started) / 1000,
      verdict: diagnosis.verdict,
      scores: showing.map((defect) => scoreDefect(circuit, diagnosis, defect, defects.length === 1)),
      claims: scoreClaims(circuit, diagnosis, defects),
      signatures: diagnosis.signatures,
    };
  });
  const injected = defects.map((defect) => formatDefect(circuit, defect));
  return { injected, seed, silent: drawn * defects.length - showing.length, methods };
}
