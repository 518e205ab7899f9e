import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../../../bist/plan/plan.js';
import { cellName } from '../../../../bist/scan/cells.js';
import { CHAIN_KINDS } from '../../../../bist/scan/chain-fault.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import { sequenceOf, type CellTests } from '../../../../bist/scan/internal/sequence.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import type { FailRecord, UnitMemory } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { wrongRecords, type MemoryEvidence } from '../../core/fail-memory.js';
import type { Findings } from '../../core/findings.js';
import { isScanPath, type CellTestEvidence, type ScanPathDefect, type ScanSuspect } from '../../core/result.js';
import { isQuiet } from './behaviours.js';
import { bySignatures, type Located } from './by-signatures.js';
import { fitsOf, keepPlaces, type Fit } from './fits.js';

/** To the signatures, a cell that cannot take a value looks much like a stuck cell before it. The cell tests can tell. */

/** Whether a fault inside another cell gives the record, while neither the suspect nor a fault inside it does. */
export function liesElsewhere(
  { stumps }: Plan,
  tests: CellTests,
  { chain, failedSteps }: CellRecord,
  fits: readonly Fit[],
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

/** Adds what the cell tests recorded to what any method has found. */

/** A fault has a variant for each winner of its fights. If only one of the two fits, it hangs on the fight. */
function evidenceOf({ failedSteps }: CellRecord, fits: readonly Fit[]): CellTestEvidence {
  const all = fits.flatMap(({ variants }) => variants.map(({ fault }) => fault));
  const faults = [...new Set(all)].map((fault) => ({
    ...fault,
    needsAnalogue: all.indexOf(fault) === all.lastIndexOf(fault),
  }));
  return { failedSteps, faults: faults.sort((a, b) => Number(a.needsAnalogue) - Number(b.needsAnalogue)) };
}

function defectOf(
  plan: Plan,
  record: CellRecord,
  { fits, reproduced }: Located,
  records: readonly FailRecord[],
): ScanPathDefect {
  const { chain, firstKeyCycle } = record;
  const cells = plan.stumps.chains[chain];
  const fitting = new Set(fits.flatMap(({ positions }) => positions));
  const positions = [...cells.keys()].filter((position) => fits.length === 0 || fitting.has(position));
  const sites = positions.map((position) => ({ cell: cellName(plan.circuit, cells[position]), chain, position }));
  return {
    suspects: [{ model: 'scan-cell', probability: 1, sites, explains: reproduced.length }],
    records: records.map(({ id }) => id).sort((a, b) => a - b),
    firstKeyCycle,
    scanPath: {
      chain,
      length: cells.length,
      first: positions[0],
      last: positions[positions.length - 1],
      stage: reproduced.length > 0 ? 'signatures' : 'cell-tests',
      needsRetest: false,
      cellTests: evidenceOf(record, fits),
    },
  };
}

/** Leaves a chain's defect as it is, and says which faults inside its first suspect would give the record. */
function annotated(defect: ScanPathDefect, record: CellRecord, fits: readonly Fit[]): ScanPathDefect {
  const suspected = new Set(defect.suspects[0].sites.map(({ position }) => position));
  const there = keepPlaces(fits, (position) => suspected.has(position));
  return { ...defect, scanPath: { ...defect.scanPath, cellTests: evidenceOf(record, there) } };
}

interface Unit {
  readonly plan: Plan;
  readonly tests: CellTests;
  readonly memory: UnitMemory;
  readonly evidence: MemoryEvidence;
}

/** Puts the defect inside a cell in place of those that were found in its chain. */
function replacing(
  { plan, memory, evidence }: Unit,
  findings: Findings,
  inChain: readonly ScanPathDefect[],
  record: CellRecord,
  located: Located,
): Findings {
  const { fits, reproduced } = located;
  // No gate is blamed for a signature that the cell may have touched.
  const isLoud = inChain.length + reproduced.length > 0 || fits.every(({ variants }) => !variants.some(isQuiet));
  const touched = new Set(memory.records.filter(({ lastKeyCycle }) => isLoud && lastKeyCycle >= record.firstKeyCycle));
  // A chain that fails the plain flush spoils them all, whether or not they could be reproduced.
  const own = reproduced.length > 0 && inChain.length === 0 ? reproduced : [...touched];
  const defects = findings.defects.filter(({ records }) => !isLoud || records.some((one) => !touched.has(one)));
  const others = findings.scanPath?.filter((defect) => inChain.every((own) => own !== defect)) ?? [];
  const isAlone = isLoud && others.length === 0;
  const kept = isAlone ? [...defects.flatMap(({ records }) => records), ...evidence.carried] : findings.explained;
  return {
    ...findings,
    defects,
    scanPath: [...others, defectOf(plan, record, located, own)],
    explained: new Set([...kept, ...own]),
    notes: isAlone ? [] : findings.notes,
  };
}

function withRecord(unit: Unit, findings: Findings, record: CellRecord): Findings {
  const { plan, tests, memory, evidence } = unit;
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
  if (!known || isBetter || isMisplaced) return replacing(unit, findings, inChain, record, located);
  return { ...findings, scanPath: earlier.map((own) => (own === known ? annotated(known, record, fits) : own)) };
}

export function withCellTests({ plan, memory, evidence }: Dut, findings: Findings): Findings {
  const [records, tests] = [memory.cellRecords, plan.settings.cellTests];
  if (!records || !tests) return findings;
  return records.reduce((sum, record) => withRecord({ plan, tests, memory, evidence }, sum, record), findings);
}
