import type { Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { sessionCount } from '../../bist/stumps/settings.js';
import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import { diagnoseBySlat, diagnoseMultipleAsPublished } from '../baselines/multiple-faults.js';
import { diagnoseAsPublished } from '../baselines/single-fault.js';
import { fingerprintOf } from '../files/plan-file.js';
import { readEvidence, type Evidence } from './core/fail-memory.js';
import { firstKeyCycleOf, NO_FINDINGS, type Finding, type Findings } from './core/findings.js';
import { Replay } from './core/replay.js';
import {
  isAmong,
  MEMORY_METHODS,
  PER_PATTERN_METHODS,
  type DiagnosedDefect,
  type Diagnosis,
  type MemoryMethod,
  type Method,
} from './core/result.js';
import { cannotBeUpset, countingCells, verdictOf, withoutFalsePass } from './core/verdict.js';
import { diagnoseByLikelihood } from './logic/signatures/locate.js';
import { withCellTests } from './scan/cells/findings.js';
import { findInScanPath } from './scan/from-memory.js';
import { pathRecordsFit } from './scan/reconfigurable/recorded.js';
import { findBranchAtOnce, withTreeInMemory } from './scan/trees/from-memory.js';

export interface DiagnoseOptions {
  readonly method?: MemoryMethod;
  readonly threads?: number;
  /** Told how many of the signatures the default method has explained so far. */
  readonly progress?: Progress;
}

const STAGES: Record<MemoryMethod, (replay: Replay, evidence: Evidence, progress?: Progress) => Findings> = {
  likelihood: diagnoseByLikelihood,
  published: diagnoseAsPublished,
  slat: diagnoseBySlat,
  'published-multiple': diagnoseMultipleAsPublished,
};

/** Throws unless the dump was recorded under the plan. The names go into the message. */
export function checkDumpFitsPlan(plan: Plan, dump: Dump, names = { dump: 'the dump', plan: 'the plan' }): void {
  const [recorded, given] = [dump.identity.planFingerprint, fingerprintOf(plan)];
  if (recorded !== given) {
    throw new Error(
      `${names.dump} was recorded under plan ${recorded}, but ${names.plan} is ${given}. Use the plan this unit was flashed with.`,
    );
  }
  const { records, sessions, overflowSignatures } = dump.memory;
  const { chainRecords = [], cellRecords = [] } = dump.memory;
  if (cellRecords.length > 0 && !plan.settings.cellTests)
    throw new Error(`${names.dump} does not fit ${names.plan}: that has no cell tests`);
  const stray = [...chainRecords, ...cellRecords].find(({ chain }) => chain >= plan.stumps.chains.length);
  if (stray) throw new Error(`${names.dump} does not fit ${names.plan}: that has no chain ${stray.chain}`);
  if (!pathRecordsFit(plan, dump.memory))
    throw new Error(`${names.dump} does not fit ${names.plan}: that has other reconfigurable paths, or none`);
  const count = sessionCount(plan.settings);
  const sessionsFit = [
    ...records.map(({ session }) => session),
    ...overflowSignatures.flatMap((sum) => sum.sessions),
  ].every((session) => session < count);
  const signatures = [
    ...records.flatMap((record) => [record.signature, record.startSignature]),
    ...overflowSignatures.map((sum) => sum.signature),
  ];
  if (
    sessions.length !== count ||
    !sessionsFit ||
    signatures.some((signature) => signature >> BigInt(plan.settings.misrWidth) !== 0n)
  ) {
    throw new Error(
      `${names.dump} does not fit ${names.plan}: that has ${count} sessions and ${plan.settings.misrWidth}-bit signatures`,
    );
  }
}

function describeDefect({ suspects, records }: Finding): DiagnosedDefect {
  return {
    suspects,
    records: records.map(({ id }) => id).sort((a, b) => a - b),
    ...(records.length > 0 ? { firstKeyCycle: firstKeyCycleOf(records) } : {}),
  };
}

function findInLogic(
  plan: Plan,
  evidence: Evidence,
  { method = 'likelihood', threads = 1, progress }: DiagnoseOptions,
): Findings {
  if (PER_PATTERN_METHODS.includes(method) && plan.settings.sessionLength > 1) {
    throw new Error(`the method ${method} needs one signature a pattern, from a plan made with --session-length 1`);
  }
  const hasErrors = evidence.observations.some(({ error }) => error !== 0n);
  return hasErrors ? STAGES[method](Replay.of(plan, threads), evidence, progress) : NO_FINDINGS;
}

/** A broken chain spoils every signature, so it is never left to a method that looks for a gate. */
export function findInMemory(plan: Plan, memory: UnitMemory, evidence: Evidence, options: DiagnoseOptions): Findings {
  const inLogic = (part: Evidence): Findings => findInLogic(plan, part, options);
  const isForced = !memory.chainRecords && (options.method ?? 'likelihood') !== 'likelihood';
  const glance = (): Findings =>
    diagnoseByLikelihood(Replay.of(plan, options.threads ?? 1), evidence, undefined, false);
  const branch = isForced ? undefined : findBranchAtOnce(plan, memory, evidence, glance);
  if (branch) return branch;
  const findings =
    memory.chainRecords || memory.pathRecords ? findInScanPath(plan, memory, evidence, inLogic) : inLogic(evidence);
  return isForced ? findings : withTreeInMemory(plan, memory, evidence, findings);
}

/** Locates a unit's defects from nothing but its plan and the fail memory in its dump. */
export function diagnose(plan: Plan, dump: Dump, options: DiagnoseOptions = {}): Diagnosis {
  checkDumpFitsPlan(plan, dump);
  const evidence = readEvidence(plan, dump.memory);
  return conclude(
    plan,
    dump,
    options.method ?? 'likelihood',
    evidence,
    findInMemory(plan, dump.memory, evidence, options),
  );
}

/** The verdict, and the account of every fail record, that follow from a method's findings. */
export function conclude(plan: Plan, dump: Dump, method: Method, evidence: Evidence, found: Findings): Diagnosis {
  const { memory } = dump;
  const findings = withCellTests(plan, memory, evidence, found);
  // A record whose only error was carried in goes the way of whatever caused that error.
  const carried = new Set(evidence.carried);
  const isCarriedUpset =
    findings.defects.length === 0 &&
    !findings.scanPath &&
    carried.size > 0 &&
    !evidence.observations.some(({ repeated }) => repeated);
  const open = memory.records.filter(
    (record) => !findings.explained.has(record) && !(carried.has(record) && findings.defects.length > 0),
  );
  const unexplained = open
    .filter(cannotBeUpset(plan.settings, memory))
    .filter((record) => !(isCarriedUpset && carried.has(record)));
  const notes = [...findings.notes];
  if (method !== 'likelihood' && isAmong(MEMORY_METHODS, method) && findings.defects.length > 0)
    notes.push(
      'A published method takes every signature for a defect, those of upsets too. Use it only for comparison.',
    );
  if (isCarriedUpset)
    notes.push('The sessions themselves were right: an upset slipped past a parity window and stayed in the MISR.');
  if (memory.unknownRecords.length > 0)
    notes.push('The dump holds records of a kind that this version cannot diagnose.');
  const unfit = memory.casp?.blocks.filter(({ health }) => health !== 'sound') ?? [];
  for (const { name, health } of unfit)
    notes.push(`Block ${name} has become too slow for its clock, and is ${health}.`);
  const recorded = memory.records.length;
  const verdict = countingCells(memory, findings.verdict ?? verdictOf(memory, findings.defects, unexplained));
  const diagnosis: Diagnosis = {
    verdict: unfit.length > 0 ? 'permanent' : verdict,
    method,
    unit: dump.identity.unit,
    signatures: {
      recorded,
      explained: recorded - open.length,
      transient: open.length - unexplained.length,
      unexplained: unexplained.length,
    },
    defects: [...(findings.scanPath ?? []), ...findings.defects.map(describeDefect)],
    unexplainedRecords: unexplained.map(({ id }) => id),
    notes,
  };
  return withoutFalsePass(diagnosis, plan, dump);
}

/** `withBlocks`, loaded only if the plan or the dump has any. */
export async function includingBlocks(diagnosis: Diagnosis, plan: Plan, dump: Dump): Promise<Diagnosis> {
  const hasBlocks = plan.casp !== undefined || dump.memory.casp !== undefined;
  return hasBlocks ? (await import('./casp/diagnose-blocks.js')).withBlocks(diagnosis, plan, dump) : diagnosis;
}
