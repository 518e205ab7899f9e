import type { Block, CaspPlan } from '../../../bist/casp/block.js';
import { testCount } from '../../../bist/casp/program.js';
import { derived } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { availabilityOf, type BlockFinding, type BlockStatus, type CaspMemory } from '../../../proto/casp-memory.js';
import type { Dump } from '../../../proto/unit-memory.js';
import type { BlockRecord, DiagnosedFinding, SuspectModule } from '../core/block-result.js';
import type { Diagnosis } from '../core/result.js';
import { DelayLikelihood } from './delay-likelihood.js';
import { ModuleRanker, NAMED, type RankedModule } from './module-ranking.js';

const GATES_LISTED = 3;
const UNTESTED = 'The unit has not tested its blocks while driving, so nothing is known of them.';

const rankerOf = derived(
  ({ circuit, pairs, compared, modules }: Block) =>
    new ModuleRanker(new DelayLikelihood(circuit, pairs, compared), modules),
);

function fits(plan: CaspPlan, { blocks, findings }: CaspMemory): boolean {
  const areModules = (block: number, modules: readonly number[]): boolean =>
    modules.every((module) => module < plan.blocks[block].modules.length);
  return (
    blocks.length === plan.blocks.length &&
    blocks.every(({ sparesInUse }, block) => areModules(block, sparesInUse)) &&
    findings.every(
      ({ block, counts, triedSpares, failedTests }) =>
        counts.length === plan.blocks[block].modules.length &&
        areModules(block, triedSpares) &&
        failedTests.every((test) => test < testCount(plan.blocks[block])),
    )
  );
}

function describeModule(block: Block, module: number, count: number, ranked?: RankedModule): SuspectModule {
  const { moduleEnds } = block.dictionary;
  return {
    name: block.modules[module].name,
    probability: ranked?.probability ?? 0,
    count,
    normalisedCount: count / Math.max(1, moduleEnds[module] - (moduleEnds[module - 1] ?? 0)),
    gates: (ranked?.suspects ?? []).slice(0, GATES_LISTED).map(({ gate, model, probability }) => ({
      net: block.circuit.names[gate],
      model,
      probability,
    })),
  };
}

function diagnoseFinding(block: Block, finding: BlockFinding): DiagnosedFinding {
  const { id, keyCycle, conditions, failedTests, counts, diagnosisCycles, remedy } = finding;
  const ranking = rankerOf(block).rank(failedTests);
  const ranked = new Map(ranking.modules.map((one) => [one.module, one]));
  const modules = counts
    .map((count, module) => describeModule(block, module, count, ranked.get(module)))
    .filter(({ count, gates }) => count + gates.length > 0)
    .sort((a, b) => b.probability - a.probability || b.count - a.count);
  return {
    id,
    block: block.name,
    keyCycle,
    temperatureC: conditions.temperatureC,
    tests: testCount(block),
    failedTests: failedTests.length,
    diagnosisCycles,
    remedy,
    triedSpares: finding.triedSpares.map((module) => block.modules[module].name),
    resolution: {
      modules: counts.length,
      onChip: counts.filter(Boolean).length,
      likelihood: modules.filter(({ probability }) => probability >= NAMED).length,
    },
    severalGates: ranking.several,
    modules,
  };
}

function recordOf({ name, intervalMs, modules }: Block, status: BlockStatus): BlockRecord {
  const { health, rounds, preemptions, missedIntervals, lastMissKeyCycle, longestGapMs } = status;
  return {
    name,
    health,
    sparesInUse: status.sparesInUse.map((module) => modules[module].name),
    intervalMs,
    rounds,
    preemptions,
    missedIntervals,
    ...(missedIntervals > 0 && { lastMissKeyCycle }),
    longestGapMs,
    availability: availabilityOf(status),
  };
}

/** Adds what the unit found while driving, with the suspect modules ranked on the full dictionary. */
export function withBlocks(diagnosis: Diagnosis, { casp: plan }: Plan, { memory: { casp } }: Dump): Diagnosis {
  if (!casp) return plan ? { ...diagnosis, notes: [...diagnosis.notes, UNTESTED] } : diagnosis;
  if (!plan || !fits(plan, casp)) throw new Error("the dump's blocks do not fit those of the plan");
  const blocks = casp.blocks.map((status, block) => recordOf(plan.blocks[block], status));
  const findings = casp.findings.map((finding) => diagnoseFinding(plan.blocks[finding.block], finding));
  return { ...diagnosis, casp: { blocks, findings, lostFindings: casp.lostFindings } };
}
