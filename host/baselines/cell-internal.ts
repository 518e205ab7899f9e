// The method `cell-internal`: wrong rows from the signatures, and on the bench diagnostic seeds and raw bits too.
// The seeds of the PRPG tell tied truth tables apart. Each is run as one pattern with its own signature.
import type { Plan } from '../../bist/plan/plan.js';
import { LANES } from '../../bist/sim/lanes.js';
import { testPatterns } from '../../bist/sim/patterns.js';
import { cellsOfUnload, signatureOfCells, streamOfPattern } from '../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../bist/stumps/stumps.js';
import type { Bench, Dut } from '../diagnosis/core/bench.js';
import { recordsOf, type ObservedSignature, type Stream } from '../diagnosis/core/evidence.js';
import type { Findings } from '../diagnosis/core/findings.js';
import { Replay } from '../diagnosis/core/replay.js';
import { cellSuspects } from '../diagnosis/logic/cells/cell.js';
import { cellFromBits } from '../diagnosis/logic/cells/from-bits.js';
import { gatherLaterCaptures } from '../diagnosis/logic/cells/locate.js';
import { fitOfTables, isRowWrong, tableCount, withRow, type TruthTables } from '../diagnosis/logic/cells/tables.js';
import { findInLog, gatherFailLog, whyNoFailingBits } from '../diagnosis/logic/fail-log/gather.js';
import { findingOf, findingsOf } from '../diagnosis/logic/fail-log/method.js';
import { NO_PARTITIONING } from '../diagnosis/logic/partition/partitioning.js';
import { plural } from '../numbers/format.js';
import { sum } from '../numbers/statistics.js';
import { exactObservations, flipCells, tablesFromSignatures } from './cell-signatures.js';

export const POOL_SIZE = 8 * LANES;
const MOST_SEEDS = 10;

/** The cells, each with its tables, that the evidence does not tell apart. */
type Tied = readonly TruthTables[];

/** The row that one pattern applies to a cell, and the pattern's syndrome if the cell is wrong in that row. */
interface Trigger {
  readonly row: number;
  readonly syndrome: bigint;
}

/** A pattern that the test does not have, and the cells that are observable in it. */
export interface DiagnosticSeed {
  readonly pattern: number;
  readonly goldenSignature: bigint;
  readonly triggers: Map<number, Trigger>;
}

/** The patterns that the PRPG would go on to make after the test's last. */
export function seedPool(replay: Replay, candidates: Tied): DiagnosticSeed[] {
  const { simulator, stemErrors, plan } = replay;
  const [cells, end] = [new Set(candidates.map(({ cell }) => cell)), plan.settings.patterns + POOL_SIZE];
  const pool: DiagnosticSeed[] = [];
  stemErrors.setFactors(new BigUint64Array(LANES).fill(1n));
  for (let first = plan.settings.patterns; first < end; first += LANES) {
    simulator.load(testPatterns(plan.stumps, end), first);
    const seeds = Array.from(simulator.run().signatures(), (goldenSignature, lane): DiagnosticSeed => {
      return { pattern: first + lane, goldenSignature, triggers: new Map() };
    });
    flipCells(replay, cells, (cell) => (lane, row, low, high) => {
      seeds[lane].triggers.set(cell, { row, syndrome: (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0) });
    });
    pool.push(...seeds);
  }
  return pool;
}

/** The tables that would have answered a seed with this signature. */
export function afterSeed(candidates: Tied, seed: DiagnosticSeed, signature: bigint): TruthTables[] {
  const syndrome = signature ^ seed.goldenSignature;
  return candidates.flatMap((tables) => {
    const trigger = seed.triggers.get(tables.cell);
    if (!trigger) return syndrome === 0n ? [tables] : [];
    if (syndrome !== 0n && syndrome !== trigger.syndrome) return [];
    return withRow(tables, trigger.row, syndrome !== 0n) ?? [];
  });
}

/** How many tables would give each signature. */
function groupSizes(candidates: Tied, { triggers }: DiagnosticSeed): number[] {
  const sizes = new Map<bigint, number>();
  for (const tables of candidates) {
    const trigger = triggers.get(tables.cell);
    const isWrong = trigger ? isRowWrong(tables, trigger.row) : false;
    const syndromes = [...(isWrong === true ? [] : [0n]), ...(trigger && isWrong !== false ? [trigger.syndrome] : [])];
    for (const syndrome of syndromes)
      sizes.set(syndrome, (sizes.get(syndrome) ?? 0) + tableCount(tables) / syndromes.length);
  }
  return [...sizes.values()];
}

/** The first seed whose largest group is smallest, or nothing if no seed splits the tables. */
function bestSeed(candidates: Tied, pool: readonly DiagnosticSeed[]): DiagnosticSeed | undefined {
  let best: { seed?: DiagnosticSeed; largest: number } = { largest: Infinity };
  for (const seed of pool) {
    const sizes = seed.triggers.size > 0 ? groupSizes(candidates, seed) : [];
    if (sizes.length > 1 && Math.max(...sizes) < best.largest) best = { seed, largest: Math.max(...sizes) };
  }
  return best.seed;
}

/** `signatureOf` runs a pattern on the unit, and gives nothing if that can no longer be done. */
export async function splitTables(
  tables: Tied,
  pool: readonly DiagnosticSeed[],
  signatureOf: (pattern: number) => Promise<bigint | undefined>,
): Promise<{ tables: Tied; seeds: number }> {
  let seeds = 0;
  for (; seeds < MOST_SEEDS; seeds++) {
    const seed = bestSeed(tables, pool);
    const signature = seed && (await signatureOf(seed.pattern));
    if (!seed || signature === undefined) break;
    tables = afterSeed(tables, seed, signature);
  }
  return { tables, seeds };
}

function findingsOfTables({ circuit }: Plan, tables: Tied, observations: readonly ObservedSignature[]): Findings {
  const records = recordsOf(observations);
  const defects = cellSuspects(tables.map((own) => fitOfTables(circuit, own)));
  const none =
    'No wrong rows in a single cell give these signatures. A defect that depends on a sequence needs the unit on --port.';
  const found = defects.map((defect) => findingOf(circuit, defect, records));
  return findingsOf(found, tables.length === 0 && records.length > 0 ? [none] : []);
}

const describeTables = (tables: Tied): string =>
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

/** Applies the seeds that split tied tables, after taking in those applied before. It adds their bits to `unloads`. */
async function applySeeds(bench: Bench, tied: Tied, unloads: Map<number, Uint8Array>): Promise<Tied> {
  const { plan, session, threads } = bench;
  const { stumps } = plan;
  const pool = seedPool(Replay.of(plan, threads), tied);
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
    const experiment = { kind: 'streams', shifts: shiftCount(stumps), streams, captures: 1 } as const;
    const seen = await session.ask({ ...experiment, readout: 'unload' });
    return seen.unloads.map(({ bits }) => signatureOf(pattern, bits)).at(0);
  });
  return tables;
}

/** Solves the signatures, splits their ties with diagnostic seeds, and then holds every cell to raw bits. */
export async function locateCellOnBench(bench: Bench, partitioning = NO_PARTITIONING): Promise<Findings> {
  const { plan, evidence, session, threads } = bench;
  const observations = exactObservations(plan, evidence);
  const tied = tablesFromSignatures(plan, observations, partitioning, threads);
  session.endStep('solve the fail memory for wrong rows', describeTables(tied), tied.length);
  const unloads = new Map<number, Uint8Array>();
  const tables = await applySeeds(bench, tied, unloads);
  if (unloads.size > 0) session.endStep('run diagnostic seeds', describeTables(tables), tables.length);

  const logs = [await gatherFailLog(bench, 1, unloads), ...(await gatherLaterCaptures(bench))];
  // A few seeds alone would say less than the signatures do.
  const hasBits = session.evidence.unloads.some(
    ({ applied, captures }) => typeof applied === 'number' && captures === 1,
  );
  const fromBits = hasBits || tables.length === 0 ? findInLog(bench, cellFromBits, logs, partitioning) : undefined;
  if (fromBits) return fromBits;
  const note = tables.length > 0 ? 'This result rests on signatures alone.' : whyNoFailingBits(cellFromBits, logs);
  const hasFailed = logs.some((log) => log.hasFailed);
  return { ...findingsOfTables(plan, tables, observations), notes: [note], hasFailed };
}
