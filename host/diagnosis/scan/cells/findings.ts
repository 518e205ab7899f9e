// Adds what the cell tests recorded to what any method has found.
import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../../../bist/plan/plan.js';
import { CHAIN_KINDS } from '../../../../bist/scan/chain-fault.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import { sequenceOf, type CellTests } from '../../../../bist/scan/internal/sequence.js';
import { switchFault, type ShiftFaults } from '../../../../bist/scan/passage.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { wrongRecords } from '../../core/fail-memory.js';
import type { Findings } from '../../core/findings.js';
import { isScanPath, type CellTestEvidence, type ScanPathDefect, type ScanSuspect } from '../../core/result.js';
import { scanSite, spanOf } from '../chains/account.js';
import { beatsAliasing, matching } from '../chains/signatures.js';
import { atFullSpeed, fitsOf, keepPlaces, passesAtSpeed, type CellFaultFit, type Fits } from './fits.js';

/** The most cells, each with a fault, that are checked against the signatures. */
const MOST_SIMULATED = 1024;

interface LocatedCell {
  readonly fits: Fits;
  /** The fail records that they give. */
  readonly reproduced: readonly FailRecord[];
}

/** Splits a fit by what its faults do at full speed, and leaves out those that do nothing there. */
function failingAtSpeed({ variants, positions }: CellFaultFit): CellFaultFit[] {
  const failing = variants.filter((variant) => !passesAtSpeed(variant));
  const responses = new Set(failing.map(({ cell }) => atFullSpeed(cell)));
  return [...responses].map((own) => ({
    variants: failing.filter(({ cell }) => atFullSpeed(cell) === own),
    positions,
  }));
}

/**
 * The signatures within one block of patterns, which is simulated at once. It is the block of the first that repeated.
 */
function inOneBlock(wrong: readonly ObservedSignature[]): ObservedSignature[] {
  const blockOf = ({ ranges }: ObservedSignature): number => Math.floor(ranges[0].first / LANES);
  const block = blockOf(wrong.find(({ repeated }) => repeated) ?? wrong[0]);
  return wrong.filter((one) => blockOf(one) === block);
}

/**
 * Narrows the faults that fit a cell record by the logic test. It keeps the faults and places that give most of the
 * wrong signatures, unless aliasing would give as many.
 */
export function bySignatures(plan: Plan, chain: number, fits: Fits, wrong: readonly ObservedSignature[]): LocatedCell {
  const unchanged = { fits, reproduced: [] };
  const failing = wrong.length > 0 ? fits.flatMap(failingAtSpeed) : [];
  const candidates = failing.flatMap(({ positions }) => positions).length;
  if (candidates === 0 || candidates > MOST_SIMULATED) return unchanged;

  const faultsOf = ({ variants: [{ cell }] }: CellFaultFit, position: number): ShiftFaults =>
    new Map([[chain, [switchFault(cell, position, 0)]]]);
  const tried = inOneBlock(wrong);
  const countsOf = (fit: CellFaultFit): Map<number, number> =>
    new Map(fit.positions.map((at) => [at, matching(plan, faultsOf(fit, at), tried).length]));
  const counts = new Map(failing.map((fit) => [fit, countsOf(fit)]));
  const most = Math.max(...[...counts.values()].flatMap((own) => [...own.values()]));
  if (!beatsAliasing(plan, most, tried.length, candidates)) return unchanged;
  const best = keepPlaces(failing, (position, fit) => counts.get(fit)?.get(position) === most);
  const reproduced = recordsOf(matching(plan, faultsOf(best[0], best[0].positions[0]), wrong));
  if (most >= tried.filter(({ repeated }) => repeated).length) return { fits: best, reproduced };
  // The rest may depend on D during shifts, which is not known. So the match tells the cell, but not the fault.
  const places = new Set(best.flatMap(({ positions }) => positions));
  return { fits: keepPlaces(fits, (position) => places.has(position)), reproduced };
}

/**
 * Whether a fault inside another cell gives the record, while neither the suspect nor a fault inside it does. To the
 * signatures, a cell that cannot take a value looks much like a stuck cell before it, but the cell tests can tell.
 */
export function liesElsewhere(
  { stumps }: Plan,
  tests: CellTests,
  { chain, failedSteps }: CellRecord,
  fits: Fits,
  { model, sites }: ScanSuspect,
): boolean {
  const fitting = new Set(fits.flatMap(({ positions }) => positions));
  const kind = CHAIN_KINDS.find((own) => own === model);
  if (!kind || fitting.size === 0 || sites.some(({ position }) => fitting.has(position))) return false;
  const underTest = new ChainUnderTest(sequenceOf(tests, shiftCount(stumps)), stumps.chains[chain].length);
  return !sites.some(({ position }) =>
    isDeepStrictEqual(underTest.failuresIn(underTest.scanOut([{ kind, position, activation: 1 }])), failedSteps),
  );
}

/**
 * A fault has a variant for each winner of a contention. If only one of the two fits, it depends on analogue effects.
 */
function evidenceOf({ failedSteps }: CellRecord, fits: Fits): CellTestEvidence {
  const all = fits.flatMap(({ variants }) => variants.map(({ fault }) => fault));
  const faults = [...new Set(all)].map((fault) => ({
    ...fault,
    needsAnalogue: all.indexOf(fault) === all.lastIndexOf(fault),
  }));
  return { failedSteps, faults: faults.sort((a, b) => Number(a.needsAnalogue) - Number(b.needsAnalogue)) };
}

function defectOf(plan: Plan, record: CellRecord, located: LocatedCell, ids: number[]): ScanPathDefect {
  const [{ chain, firstKeyCycle }, { fits, reproduced }] = [record, located];
  const cells = plan.stumps.chains[chain];
  const fitting = new Set(fits.flatMap(({ positions }) => positions));
  const positions = [...cells.keys()].filter((position) => fits.length === 0 || fitting.has(position));
  const sites = positions.map((position) => scanSite(plan, { chain, position }));
  const stage = reproduced.length > 0 ? 'signatures' : 'cell-tests';
  return {
    suspects: [{ model: 'scan-cell', probability: 1, sites, explains: reproduced.length }],
    records: ids.sort((a, b) => a - b),
    firstKeyCycle,
    scanPath: { ...spanOf(plan, chain, positions), stage, needsRetest: false, cellTests: evidenceOf(record, fits) },
  };
}

/** Leaves a chain's defect as it is, and says which faults inside its first suspect would give the record. */
function annotated(defect: ScanPathDefect, record: CellRecord, fits: Fits): ScanPathDefect {
  const suspected = new Set(defect.suspects[0].sites.map(({ position }) => position));
  const there = keepPlaces(fits, (position) => suspected.has(position));
  return { ...defect, scanPath: { ...defect.scanPath, cellTests: evidenceOf(record, there) } };
}

/** Puts the defect inside a cell in place of those that were found in its chain. */
function replacing(
  { plan, memory, evidence }: Dut,
  findings: Findings,
  inChain: readonly ScanPathDefect[],
  record: CellRecord,
  located: LocatedCell,
): Findings {
  const { fits, reproduced } = located;
  // No gate is blamed for a signature that the cell may have touched.
  const failsAtSpeed =
    inChain.length + reproduced.length > 0 || fits.every(({ variants }) => !variants.some(passesAtSpeed));
  const touched = new Set(
    memory.records.filter(({ lastKeyCycle }) => failsAtSpeed && lastKeyCycle >= record.firstKeyCycle),
  );
  // A chain that fails the plain flush corrupts them all, whether or not they could be reproduced.
  const own = reproduced.length > 0 && inChain.length === 0 ? reproduced : [...touched];
  const defects = findings.defects.filter(({ records }) => !failsAtSpeed || records.some((one) => !touched.has(one)));
  const others = findings.scanPath?.filter((defect) => inChain.every((own) => own !== defect)) ?? [];
  const ids = own.map(({ id }) => id);
  const isAlone = failsAtSpeed && others.length === 0;
  const kept = isAlone ? [...defects.flatMap(({ records }) => records), ...evidence.carried] : findings.explained;
  return {
    ...findings,
    defects,
    scanPath: [...others, defectOf(plan, record, located, ids)],
    explained: new Set([...kept, ...own]),
    notes: isAlone ? [] : findings.notes,
  };
}

function withRecord(dut: Dut, tests: CellTests, findings: Findings, record: CellRecord): Findings {
  const { plan, memory, evidence } = dut;
  const { scanPath: earlier = [] } = findings;
  const inChain = earlier
    .filter(isScanPath)
    .filter(({ scanPath, suspects }) => scanPath.chain === record.chain && suspects[0].model.startsWith('chain'));
  const known = inChain.at(0);
  // The chain fails the plain flush too, and that has been put down to something other than its cells.
  if (!known && earlier.length > 0 && memory.chainRecords?.some(({ chain }) => chain === record.chain)) return findings;

  const wrong = wrongRecords(evidence).filter((one) => (one.record?.lastKeyCycle ?? 0) >= record.firstKeyCycle);
  const fits = fitsOf(plan, tests, record);
  const explains = known?.suspects[0].explains ?? 0;
  const located = bySignatures(plan, record.chain, fits, explains < wrong.length ? wrong : []);
  const isBetter = fits.length > 0 && (known?.scanPath.stage === 'flush' || located.reproduced.length > explains);
  const isMisplaced = inChain.length === 1 && liesElsewhere(plan, tests, record, fits, inChain[0].suspects[0]);
  if (!known || isBetter || isMisplaced) return replacing(dut, findings, inChain, record, located);
  return { ...findings, scanPath: earlier.map((own) => (own === known ? annotated(known, record, fits) : own)) };
}

export function withCellTests(dut: Dut, findings: Findings): Findings {
  const [records = [], tests] = [dut.memory.cellRecords, dut.plan.settings.cellTests];
  return tests ? records.reduce((sum, record) => withRecord(dut, tests, sum, record), findings) : findings;
}
