import type { Plan } from '../../../bist/plan/plan.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { plural } from '../../quantities.js';
import { sum } from '../../statistics.js';
import { conclude } from '../diagnose.js';
import type { Diagnosis } from '../diagnosis.js';
import { readEvidence, recordsOf, type Observation } from '../evidence/observations.js';
import { Replay } from '../evidence/replay.js';
import type { Findings } from '../findings.js';
import { NO_PARTITIONING } from '../partition/partitioning.js';
import { tablesFromSignatures } from '../partition/shortlist-parts.js';
import { Gatherer } from '../raw/gatherer.js';
import { findingOf, findingsOf } from '../raw/raw-findings.js';
import { findInLog, lackOfBits } from '../raw/raw-stage.js';
import type { Bench, Stage } from '../retest/stage.js';
import { cellSuspects } from './cell-suspects.js';
import { seedPool, splitTables } from './diagnostic-seeds.js';
import { exactObservations } from './from-signatures.js';
import { fitOfTables, tableCount, type Tables } from './tables.js';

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
