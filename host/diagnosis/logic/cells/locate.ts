import { formatRow } from '../../../../bist/faults/cell-rows.js';
import { namedTables } from '../../../../bist/faults/injection.js';
import { netsByName, type Circuit } from '../../../../bist/netlist/circuit.js';
import { tableOfGate } from '../../../../bist/netlist/truth-table.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { cellsOfUnload, signatureOfCells, streamOfPattern } from '../../../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { plural } from '../../../numbers/format.js';
import { sum } from '../../../numbers/statistics.js';
import type { Bench, Dut } from '../../core/bench.js';
import { recordsOf, type ObservedSignature, type Stream } from '../../core/evidence.js';
import type { Findings } from '../../core/findings.js';
import { Replay } from '../../core/replay.js';
import type { Suspect } from '../../core/result.js';
import { findInLog, whyNoFailingBits } from '../fail-log/apply-method.js';
import { gatherFailLog, type GatheredLog } from '../fail-log/gather.js';
import { findingOf, findingsOf } from '../fail-log/method.js';
import { NO_PARTITIONING } from '../partition/partitioning.js';
import { cellSuspects, inputCountOf } from './cell.js';
import { afterSeed, seedPool, splitTables } from './diagnostic-seeds.js';
import { cellFromBits } from './from-bits.js';
import { exactObservations, tablesFromSignatures } from './from-signatures.js';
import { fitOfTables, hasRow, tableCount, type TruthTables } from './tables.js';

function findingsOfTables(
  { circuit }: Plan,
  tables: readonly TruthTables[],
  observations: readonly ObservedSignature[],
): Findings {
  const records = recordsOf(observations);
  const defects = cellSuspects(tables.map((own) => fitOfTables(circuit, own)));
  const isOpen = tables.length === 0 && records.length > 0;
  return findingsOf(
    defects.map((defect) => findingOf(circuit, defect, records)),
    isOpen
      ? [
          'No wrong rows in a single cell give these signatures. A defect that depends on a sequence needs the unit on --port.',
        ]
      : [],
  );
}

const describeTables = (tables: readonly TruthTables[]): string =>
  `${plural(sum(tables.map(tableCount)), 'truth table')} in ${plural(tables.length, 'cell')}`;

/** Looks for wrong rows in one cell, in the fail memory alone. Throws if the memory records a broken chain. */
export function cellStageFor({ memory }: Dut, partitioning = NO_PARTITIONING): (dut: Dut) => Findings {
  if (memory.chainRecords ?? memory.pathRecords)
    throw new Error(
      'the method cell-internal needs fault-free scan chains, but the dump records a broken one. Leave out --method.',
    );
  return ({ plan, evidence, threads }) => {
    const observations = exactObservations(plan, evidence);
    return findingsOfTables(plan, tablesFromSignatures(plan, observations, partitioning, threads), observations);
  };
}

/** With more captures, a cell meets states that no load gives, and its errors pass through more logic. */
const gatherLaterCaptures = async (bench: Bench): Promise<GatheredLog[]> => [
  await gatherFailLog(bench, 2),
  await gatherFailLog(bench, 3),
];

/**
 * Applies the seeds that split tied tables, after taking in those that were applied before. Returns their unloads too.
 */
async function applySeeds(
  { plan, session, threads }: Bench,
  tied: readonly TruthTables[],
): Promise<{ tables: readonly TruthTables[]; unloads: Map<number, Uint8Array> }> {
  const { stumps } = plan;
  const [pool, unloads] = [seedPool(Replay.of(plan, threads), tied), new Map<number, Uint8Array>()];
  function signatureOf(pattern: number, bits: Uint8Array): bigint {
    unloads.set(pattern, bits);
    return signatureOfCells(stumps, cellsOfUnload(stumps, bits));
  }

  const textOf = (stream: Uint8Array): string => Buffer.from(stream).toString('latin1');
  const earlier = session.evidence.unloads.filter(
    ({ applied, captures, mask }) => typeof applied !== 'number' && captures === 1 && !mask,
  );
  const seeds = new Map(
    earlier.length > 0 ? pool.map((seed) => [textOf(streamOfPattern(stumps, seed.pattern)), seed]) : [],
  );
  const left = earlier.reduce((tables, { applied, bits }) => {
    const seed = seeds.get(textOf((applied as Stream).bits));
    return seed ? afterSeed(tables, seed, signatureOf(seed.pattern, bits)) : tables;
  }, tied);

  const { tables } = await splitTables(left, pool, async (pattern) => {
    const streams = [streamOfPattern(stumps, pattern)];
    const seen = await session.ask({
      kind: 'streams',
      shifts: shiftCount(stumps),
      streams,
      captures: 1,
      readout: 'unload',
    });
    return seen.unloads.map(({ bits }) => signatureOf(pattern, bits)).at(0);
  });
  return { tables, unloads };
}

/** Solves the signatures, splits their ties with diagnostic seeds, and then holds every cell to raw bits. */
export async function locateCellOnBench(bench: Bench, partitioning = NO_PARTITIONING): Promise<Findings> {
  const { plan, evidence, session, threads } = bench;
  const observations = exactObservations(plan, evidence);
  const tied = tablesFromSignatures(plan, observations, partitioning, threads);
  session.endStep('solve the fail memory for wrong rows', describeTables(tied), tied.length);
  const { tables, unloads } = await applySeeds(bench, tied);
  if (unloads.size > 0) session.endStep('run diagnostic seeds', describeTables(tables), tables.length);

  const logs = [await gatherFailLog(bench, 1, unloads), ...(await gatherLaterCaptures(bench))];
  // A few seeds alone would say less than the signatures do.
  const hasBits = session.evidence.unloads.some(
    ({ applied, captures }) => typeof applied === 'number' && captures === 1,
  );
  const fromBits = hasBits || tables.length === 0 ? findInLog(bench, cellFromBits, logs, partitioning) : undefined;
  return (
    fromBits ?? {
      ...findingsOfTables(plan, tables, observations),
      notes: [tables.length > 0 ? 'This result rests on signatures alone.' : whyNoFailingBits(cellFromBits, logs)],
      hasFailed: logs.some(({ hasFailed }) => hasFailed),
    }
  );
}

/** A condition that failed less often than this may be overfitted to a few patterns. */
const FAILURES_A_CONDITION = 4;

/** Spells out which rows a wrong gate's function has wrong. */
function withWrongRows(circuit: Circuit, suspect: Suspect): Suspect {
  const [first, ...others] = suspect.sites;
  const cell = netsByName(circuit).get(first.net);
  if (suspect.function === undefined || cell === undefined) return suspect;
  const inputs = inputCountOf(circuit, cell);
  const [planned, named] = [tableOfGate(circuit, cell), namedTables(inputs).get(suspect.function)];
  const conditions = { failing: new Array<string>(), passing: new Array<string>() };
  for (let row = 0; row < 2 ** inputs; row++) {
    const seen = named === undefined ? suspect.function[row] : String(Number(hasRow(named, row)));
    if (seen !== '-')
      conditions[(seen === '1') === hasRow(planned, row) ? 'passing' : 'failing'].push(formatRow(row, inputs));
  }
  for (const rows of Object.values(conditions)) rows.sort();
  return { ...suspect, sites: [{ ...first, conditions }, ...others] };
}

function isConvincing(findings: Findings | undefined): findings is Findings {
  const best = findings?.defects.at(0)?.suspects[0];
  return (best?.failingPatterns ?? 0) >= FAILURES_A_CONDITION * (best?.sites[0].conditions?.failing.length ?? Infinity);
}

/** One cell that gives every response exactly, first with one capture, and then with those that it was not fitted to. */
async function exactCell(bench: Bench): Promise<Findings | undefined> {
  const single = await gatherFailLog(bench, 1);
  if (!findInLog(bench, cellFromBits, [single])?.defects.length) return undefined;
  const findings = findInLog(bench, cellFromBits, [single, ...(await gatherLaterCaptures(bench))]);
  return isConvincing(findings) ? findings : undefined;
}

/**
 * The default method's last stage. A defect that fails alike every time, but under a condition that no other model names,
 * may be inside a cell.
 */
export async function nameCellConditions(bench: Bench, earlier: Findings): Promise<Findings> {
  const hasUnknownCondition = earlier.defects.some(({ suspects }) => suspects[0].activation !== undefined);
  const cell =
    hasUnknownCondition && earlier.verdict === 'permanent' && !earlier.scanPath ? await exactCell(bench) : undefined;
  if (cell && cell.explained.size >= earlier.explained.size) return { ...cell, verdict: earlier.verdict };
  const defects = earlier.defects.map((defect) => ({
    ...defect,
    suspects: defect.suspects.map((suspect) => withWrongRows(bench.plan.circuit, suspect)),
  }));
  return { ...earlier, defects };
}
