// The planner: the order in which the domains of defects are looked at. They meet nowhere else.
import type { Plan } from '../../bist/plan/plan.js';
import type { Retest } from '../../proto/experiment.js';
import type { SignatureLog } from '../../proto/signature-log.js';
import type { Dump } from '../../proto/unit-memory.js';
import type { Bench, Dut } from './core/bench.js';
import { checkDumpFitsPlan } from './core/dump-check.js';
import { readEvidence, type MemoryEvidence } from './core/fail-memory.js';
import { NO_FINDINGS, withNote, type Findings } from './core/findings.js';
import type { Diagnosis, Method } from './core/result.js';
import type { AnsweringUnit } from './core/tester-session.js';
import { TimeLimit } from './core/time-limit.js';
import { diagnosisFrom, withoutFalsePass } from './core/verdict.js';
import { locateBySignatures, screenSignatures } from './logic/signatures/locate.js';
import { checkMethod, DEFAULT_METHOD, METHODS, type MemoryStage, type MethodOptions } from './methods.js';
import { withCellTests } from './scan/cells/findings.js';
import { findInScanPath } from './scan/from-memory.js';
import { findBranchAtOnce, withTreeInMemory } from './scan/trees/from-memory.js';

export interface DiagnoseOptions extends MethodOptions, Partial<Pick<Dut, 'threads' | 'progress'>> {
  readonly method?: Method;
  /** The most time to spend on the search for defects in the logic. By default there is no limit. */
  readonly timeLimitMs?: number;
  /** A unit to put further questions to. Without one, a retest that the dump holds is read. */
  readonly unit?: AnsweringUnit;
  /** What an error calls the dump. */
  readonly file?: string;
}

type Work = Pick<Dut, 'threads' | 'timeLimit' | 'progress'>;

/** A broken chain corrupts every signature, so the scan path is examined first, whatever looks for defects in the logic. */
function locateInMemory(dut: Dut, published?: MemoryStage): Findings {
  const inLogic = (evidence: MemoryEvidence): Findings =>
    evidence.observations.some(({ syndrome }) => syndrome !== 0n)
      ? (published ?? locateBySignatures)({ ...dut, evidence })
      : NO_FINDINGS;
  const hasBrokenChain = (dut.memory.chainRecords ?? dut.memory.pathRecords) !== undefined;
  const inChainsAndLogic = (): Findings => (hasBrokenChain ? findInScanPath(dut, inLogic) : inLogic(dut.evidence));
  if (published && !dut.memory.chainRecords) return inChainsAndLogic();
  // One faulty node of a clock or scan-enable tree can take the place of many faulty cells or gates.
  return findBranchAtOnce(dut, () => screenSignatures(dut)) ?? withTreeInMemory(dut, inChainsAndLogic());
}

/** For a unit whose chains pass the flush. */
async function locateInLogic(bench: Bench): Promise<Findings> {
  const [
    { screenAndRerun: glanceAndRerun, locateByResponses },
    { simulateBehindPassingFlush },
    { nameCellConditions },
  ] = await Promise.all([
    import('./logic/responses/locate.js'),
    import('./scan/trees/on-bench.js'),
    import('./logic/cells/locate.js'),
  ]);
  const { screened, log } = await glanceAndRerun(bench);
  const inTree = await simulateBehindPassingFlush(bench, screened, log.failingShare);
  return inTree ?? nameCellConditions(bench, await locateByResponses(bench, log, screened));
}

/** Every method begins with the chains, since one may have broken after the unit's last test. */
async function locateOnBench(bench: Bench, method: Method, options: MethodOptions): Promise<Findings> {
  const { chains, logicOnBench } = METHODS[method];
  const { examineScanPath } = await import('./scan/on-bench.js');
  const inScanPath = await examineScanPath(bench, chains && { name: method, ...(await chains(options)) });
  const isFlushed = bench.session.evidence.flushes.length > 0;
  if (inScanPath && logicOnBench)
    return withNote(inScanPath, `The method ${method} needs fault-free chains, so the default took its place.`);
  if (inScanPath) return inScanPath;
  if (chains) {
    const state =
      isFlushed && !bench.session.isCutShort ? 'The chains are fault-free' : 'The retest ended before a flush failed';
    return withNote(bench.fieldFindings(), `${state}, so the method ${method} has nothing to locate.`);
  }
  const findings = await ((await logicOnBench?.(options)) ?? locateInLogic)(bench);
  return isFlushed || bench.session.isCutShort
    ? findings
    : withNote(findings, 'The retest holds no flush, so it does not show whether the scan chains still worked.');
}

async function benchFor(dut: Dut, unit: AnsweringUnit | Retest): Promise<Bench> {
  const { TesterSession } = await import('./core/tester-session.js');
  let field: Findings | undefined;
  const session = new TesterSession(dut.plan, unit, dut.threads, dut.timeLimit);
  return { ...dut, session, fieldFindings: () => (field ??= locateInMemory(dut)) };
}

async function storedRetest(plan: Plan, dump: Dump, method: Method, file = 'the dump'): Promise<Retest | undefined> {
  if (!dump.retests || METHODS[method].reads === 'fail-memory') return undefined;
  return (await import('./core/stored-retests.js')).retestFor(method, file, dump, plan);
}

/** A log stands in for the fail memory. It comes without a flush, and its chip cannot be asked for more. */
async function diagnoseLog(plan: Plan, log: SignatureLog, unit: string, work: Work): Promise<Diagnosis> {
  const [{ importLog }, { locateInLog }] = await Promise.all([
    import('./logs/imported-log.js'),
    import('./logs/locate.js'),
  ]);
  const imported = importLog(plan, log);
  const dut = { ...imported, ...work };
  return diagnosisFrom(dut, locateInLog(dut, imported), DEFAULT_METHOD, unit);
}

/** Locates a unit's defects from nothing but its plan, its dump and, if it is connected, its answers to further questions. */
export async function diagnose(plan: Plan, dump: Dump, options: DiagnoseOptions = {}): Promise<Diagnosis> {
  const { method = DEFAULT_METHOD, threads = 1, progress } = options;
  checkMethod(method, plan, options.unit !== undefined || dump.retests !== undefined);
  checkDumpFitsPlan(plan, dump);
  const work = { threads, timeLimit: new TimeLimit(options.timeLimitMs), progress };
  if (dump.memory.log) {
    if (method !== DEFAULT_METHOD || options.unit)
      throw new RangeError('an imported log takes only the default method, and no retest');
    return diagnoseLog(plan, dump.memory.log, dump.identity.unit, work);
  }
  const dut: Dut = { plan, memory: dump.memory, evidence: readEvidence(plan, dump.memory), ...work };
  const unit = options.unit ?? (await storedRetest(plan, dump, method, options.file));
  const bench = unit && (await benchFor(dut, unit));

  const findings = bench
    ? await locateOnBench(bench, method, options)
    : locateInMemory(dut, await METHODS[method].logicInMemory?.(options, dut));
  const diagnosis = withoutFalsePass(
    diagnosisFrom(dut, withCellTests(dut, findings), method, dump.identity.unit),
    plan,
    dump,
  );

  const withRetest = { ...diagnosis, ...(bench && { retest: bench.session.summary }) };
  if (!plan.casp && !dump.memory.casp) return withRetest;
  return (await import('./casp/diagnose-blocks.js')).withBlocks(withRetest, plan, dump);
}
