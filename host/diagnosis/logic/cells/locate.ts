import { formatRow } from '../../../../bist/faults/cell-rows.js';
import { namedTables } from '../../../../bist/faults/injection.js';
import { netsByName, type Circuit } from '../../../../bist/netlist/circuit.js';
import { tableOfGate } from '../../../../bist/netlist/truth-table.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { Dump } from '../../../../proto/unit-memory.js';
import { plural } from '../../../numbers/format.js';
import { sum } from '../../../numbers/statistics.js';
import type { Bench, Stage } from '../../core/bench.js';
import { readEvidence, recordsOf, type Observation } from '../../core/fail-memory.js';
import type { Findings } from '../../core/findings.js';
import { Replay } from '../../core/replay.js';
import type { Diagnosis, Suspect } from '../../core/result.js';
import { conclude } from '../../diagnose.js';
import { findInLog, lackOfBits } from '../fail-log/apply-method.js';
import { Gatherer } from '../fail-log/gather.js';
import { findingOf, findingsOf } from '../fail-log/raw-method.js';
import { NO_PARTITIONING } from '../partition/partitioning.js';
import { cellSuspects, inputCountOf } from './cell.js';
import { seedPool, splitTables } from './diagnostic-seeds.js';
import { exactObservations, tablesFromSignatures } from './from-signatures.js';
import { fitOfTables, hasRow, tableCount, type Tables } from './tables.js';

const METHOD = 'cell-internal';

function findingsOfTables(
  { circuit }: Plan,
  tables: readonly Tables[],
  observations: readonly Observation[],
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

/** Wrong rows in one cell, from the fail memory alone. */
export function diagnoseCellInMemory(plan: Plan, dump: Dump, partitioning = NO_PARTITIONING, threads = 1): Diagnosis {
  if (dump.memory.chainRecords ?? dump.memory.pathRecords)
    throw new Error(
      `the method ${METHOD} needs healthy scan chains, but the dump records a broken one. Leave out --method.`,
    );
  const evidence = readEvidence(plan, dump.memory);
  const observations = exactObservations(plan, evidence);
  const tables = tablesFromSignatures(plan, observations, partitioning, threads);
  return conclude(plan, dump, METHOD, evidence, findingsOfTables(plan, tables, observations));
}

const describeTables = (tables: readonly Tables[]): string =>
  `${plural(sum(tables.map(tableCount)), 'truth table')} in ${plural(tables.length, 'cell')}`;

/** With more captures, a cell meets states that no load gives, and its errors pass through more logic. */
export const gatherLaterCaptures = async (bench: Bench): Promise<Gatherer[]> => [
  await new Gatherer(bench, 2).gather(),
  await new Gatherer(bench, 3).gather(),
];

/** Solves the signatures, splits their ties with diagnostic seeds, and then holds every cell to raw bits. */
export const cellStage: Stage = async (bench) => {
  const { plan, memory, threads, partitioning = NO_PARTITIONING } = bench;
  const observations = exactObservations(plan, readEvidence(plan, memory));
  const tied = tablesFromSignatures(plan, observations, partitioning, threads);
  bench.report('solve the fail memory for wrong rows', describeTables(tied), tied.length);

  const single = new Gatherer(bench, 1);
  const pool = seedPool(Replay.of(plan, threads), tied);
  const { tables, seeds } = await splitTables(tied, pool, (pattern) => single.applyFurther(pattern));
  if (seeds > 0) bench.report('run diagnostic seeds', describeTables(tables), tables.length);

  const gatherers = [await single.gather(), ...(await gatherLaterCaptures(bench))];
  // A few seeds alone would say less than the signatures do.
  const fromBits = single.hasBits || tables.length === 0 ? findInLog(bench, METHOD, gatherers) : undefined;
  if (fromBits) return fromBits;
  const fromSignatures = findingsOfTables(plan, tables, observations);
  return {
    ...fromSignatures,
    notes: [tables.length > 0 ? 'This result rests on signatures alone.' : lackOfBits(METHOD, gatherers)],
    hasFailed: gatherers.some(({ hasFailed }) => hasFailed),
  };
};

/** A condition that failed less often may only have been fitted to the accidents of a few patterns. */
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
  const single = await new Gatherer(bench, 1).gather();
  if (!findInLog(bench, 'cell-internal', [single])?.defects.length) return undefined;
  const findings = findInLog(bench, 'cell-internal', [single, ...(await gatherLaterCaptures(bench))]);
  return isConvincing(findings) ? findings : undefined;
}

/**
 * The default method's last stage. A defect that fails alike every time, but under a condition that no other model names,
 * may be inside a cell.
 */
export const nameCellConditions: Stage = async (bench, earlier) => {
  if (!earlier) return undefined;
  const isVague = earlier.defects.some(({ suspects }) => suspects[0].activation !== undefined);
  const cell = isVague && earlier.verdict === 'permanent' && !earlier.scanPath ? await exactCell(bench) : undefined;
  if (cell && cell.explained.size >= earlier.explained.size) return { ...cell, verdict: earlier.verdict };
  const defects = earlier.defects.map((defect) => ({
    ...defect,
    suspects: defect.suspects.map((suspect) => withWrongRows(bench.plan.circuit, suspect)),
  }));
  return { ...earlier, defects };
};
