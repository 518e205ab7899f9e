// Tells tied truth tables apart with further seeds of the PRPG. Each is run as one pattern with its own signature.
import { LANES } from '../../../../bist/sim/lanes.js';
import { testPatterns } from '../../../../bist/sim/patterns.js';
import type { Replay } from '../../core/replay.js';
import { flipCells } from './from-signatures.js';
import { isRowWrong, tableCount, withRow, type TruthTables } from './tables.js';

export const POOL_SIZE = 8 * LANES;
const MOST_SEEDS = 10;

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
export function seedPool(replay: Replay, candidates: readonly TruthTables[]): DiagnosticSeed[] {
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
export function afterSeed(candidates: readonly TruthTables[], seed: DiagnosticSeed, signature: bigint): TruthTables[] {
  const syndrome = signature ^ seed.goldenSignature;
  return candidates.flatMap((tables) => {
    const trigger = seed.triggers.get(tables.cell);
    if (!trigger) return syndrome === 0n ? [tables] : [];
    return syndrome === 0n || syndrome === trigger.syndrome
      ? (withRow(tables, trigger.row, syndrome !== 0n) ?? [])
      : [];
  });
}

/** How many tables would give each signature. */
function groupSizes(candidates: readonly TruthTables[], { triggers }: DiagnosticSeed): number[] {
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
function bestSeed(candidates: readonly TruthTables[], pool: readonly DiagnosticSeed[]): DiagnosticSeed | undefined {
  let best: { seed?: DiagnosticSeed; largest: number } = { largest: Infinity };
  for (const seed of pool) {
    const sizes = seed.triggers.size > 0 ? groupSizes(candidates, seed) : [];
    if (sizes.length > 1 && Math.max(...sizes) < best.largest) best = { seed, largest: Math.max(...sizes) };
  }
  return best.seed;
}

/** `signatureOf` runs a pattern on the unit, and gives nothing if that can no longer be done. */
export async function splitTables(
  tables: readonly TruthTables[],
  pool: readonly DiagnosticSeed[],
  signatureOf: (pattern: number) => Promise<bigint | undefined>,
): Promise<{ tables: readonly TruthTables[]; seeds: number }> {
  let seeds = 0;
  for (; seeds < MOST_SEEDS; seeds++) {
    const seed = bestSeed(tables, pool);
    const signature = seed && (await signatureOf(seed.pattern));
    if (!seed || signature === undefined) break;
    tables = afterSeed(tables, seed, signature);
  }
  return { tables, seeds };
}
