import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { publishedStage } from '../baselines/adaptive.js';
import type { Bench, Stage, StageFindings } from './core/bench.js';
import { readEvidence } from './core/fail-memory.js';
import type { Findings } from './core/findings.js';
import {
  CHAIN_METHODS,
  isAmong,
  type ChainMethod,
  type Diagnosis,
  type RetestMethod,
  type RetestStep,
} from './core/result.js';
import { Probe, type Source } from './core/tester-session.js';
import { checkDumpFitsPlan, conclude, findInMemory, type DiagnoseOptions } from './diagnose.js';
import { cellStage, nameCellConditions } from './logic/cells/locate.js';
import { rawStage } from './logic/fail-log/apply-method.js';
import type { Partitioning } from './logic/partition/partitioning.js';
import { logicStage } from './logic/responses/locate.js';
import { examineChains } from './scan/on-bench.js';

/** The stages of each method, in the order in which they run. */
const STAGES: Record<Exclude<RetestMethod, ChainMethod>, readonly Stage[]> = {
  likelihood: [logicStage, nameCellConditions],
  adaptive: [publishedStage],
  derric: [rawStage('derric')],
  dsie: [rawStage('dsie')],
  'stuck-at-cover': [rawStage('stuck-at-cover')],
  'cell-internal': [cellStage],
};

/** Every method begins with the chains, since one may have broken after the unit's last test. */
const stagesOf = (method: RetestMethod): readonly Stage[] => [
  (bench) => examineChains(bench, method),
  ...(isAmong(CHAIN_METHODS, method) ? [] : STAGES[method]),
];

export interface RetestOptions extends Omit<DiagnoseOptions, 'method'>, Pick<Bench, 'tester'> {
  readonly method?: RetestMethod;
  readonly partitioning?: Partitioning;
}

/** Locates a unit's defects from its dump and from the answers to further questions. */
export async function diagnoseOnBench(
  plan: Plan,
  dump: Dump,
  source: Source,
  options: RetestOptions = {},
): Promise<Diagnosis> {
  checkDumpFitsPlan(plan, dump);
  const { method = 'likelihood', threads = 1, progress, partitioning, tester } = options;
  const evidence = readEvidence(plan, dump.memory);
  const probe = new Probe(source, plan);
  const steps: RetestStep[] = [];
  let reported = 0;
  let field: Findings | undefined;
  const bench: Bench = {
    plan,
    memory: dump.memory,
    probe,
    threads,
    partitioning,
    tester,
    fieldFindings: () => (field ??= findInMemory(plan, dump.memory, evidence, { threads, progress })),
    report(purpose, outcome, suspects, simulations = 0) {
      const counts = { ...(suspects !== undefined && { suspects }), ...(simulations > 0 && { simulations }) };
      steps.push({ purpose, ...probe.spentSince(reported), outcome, ...counts });
      reported = probe.observations.length;
    },
  };

  let findings: StageFindings | undefined;
  for (const stage of stagesOf(method)) {
    if (!findings?.isFinal) findings = (await stage(bench, findings)) ?? findings;
  }
  const diagnosis = conclude(plan, dump, method, evidence, findings ?? bench.fieldFindings());
  return {
    ...diagnosis,
    ...(findings?.hasFailed && diagnosis.verdict !== 'intermittent' && { verdict: 'permanent' }),
    retest: { ending: source.ending, ...probe.spent, steps },
  };
}
