// Splits tied tables with further seeds of the pattern generator, each run as one pattern with its own signature.
import { LANES } from '../../../../bist/sim/lanes.js';
import { testPatterns } from '../../../../bist/sim/patterns.js';
import type { Replay } from '../../core/replay.js';
import { flipCells } from './from-signatures.js';
import { isRowWrong, tableCount, withRow, type Tables } from './tables.js';

export const POOL_SIZE = 8 * LANES;
const MOST_SEEDS = 10;

/** What one pattern applies to a cell, and the error in its signature if the cell is wrong in that row. */
interface Trigger {
  readonly row: number;
  readonly error: bigint;
}

/** A pattern that the test does not have, and the cells that would show in it. */
export interface Seed {
  readonly pattern: number;
  readonly healthySignature: bigint;
  readonly triggers: Map<number, Trigger>;
}

/** The patterns that the generator would go on to make after the test's last. */
export function seedPool(replay: Replay, candidates: readonly Tables[]): Seed[] {
  const { simulator, errors, plan } = replay;
  const [cells, end] = [new Set(candidates.map(({ cell }) => cell)), plan.settings.patterns + POOL_SIZE];
  const pool: Seed[] = [];
  errors.setFactors(new BigUint64Array(LANES).fill(1n));
  for (let first = plan.settings.patterns; first < end; first += LANES) {
    simulator.load(testPatterns(plan.stumps, end), first);
    const seeds = Array.from(simulator.run().signatures(), (healthySignature, lane): Seed => {
      return { pattern: first + lane, healthySignature, triggers: new Map() };
    });
    flipCells(replay, cells, (cell) => (lane, row, low, high) => {
      seeds[lane].triggers.set(cell, { row, error: (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0) });
    });
    pool.push(...seeds);
  }
  return pool;
}

/** The tables that would have answered a seed with this signature. */
export function afterSeed(candidates: readonly Tables[], seed: Seed, signature: bigint): Tables[] {
  const error = signature ^ seed.healthySignature;
  return candidates.flatMap((tables) => {
    const trigger = seed.triggers.get(tables.cell);
    if (!trigger) return error === 0n ? [tables] : [];
    return error === 0n || error === trigger.error ? (withRow(tables, trigger.row, error !== 0n) ?? []) : [];
  });
}

/** How many tables would give each signature. */
function groupSizes(candidates: readonly Tables[], { triggers }: Seed): number[] {
  const sizes = new Map<bigint, number>();
  for (const tables of candidates) {
    const trigger = triggers.get(tables.cell);
    const isWrong = trigger ? isRowWrong(tables, trigger.row) : false;
    const errors = [...(isWrong === true ? [] : [0n]), ...(trigger && isWrong !== false ? [trigger.error] : [])];
    for (const error of errors) sizes.set(error, (sizes.get(error) ?? 0) + tableCount(tables) / errors.length);
  }
  return [...sizes.values()];
}

/** The first seed whose largest group is smallest. Nothing, if none splits the tables. */
function bestSeed(candidates: readonly Tables[], pool: readonly Seed[]): Seed | undefined {
  let best: { seed?: Seed; largest: number } = { largest: Infinity };
  for (const seed of pool) {
    const sizes = seed.triggers.size > 0 ? groupSizes(candidates, seed) : [];
    if (sizes.length > 1 && Math.max(...sizes) < best.largest) best = { seed, largest: Math.max(...sizes) };
  }
  return best.seed;
}

/** `signatureOf` runs a pattern on the unit, and gives nothing if that can no longer be done. */
export async function splitTables(
  tables: readonly Tables[],
  pool: readonly Seed[],
  signatureOf: (pattern: number) => Promise<bigint | undefined>,
): Promise<{ tables: readonly Tables[]; seeds: number }> {
  let seeds = 0;
  for (; seeds < MOST_SEEDS; seeds++) {
    const seed = bestSeed(tables, pool);
    const signature = seed && (await signatureOf(seed.pattern));
    if (!seed || signature === undefined) break;
    tables = afterSeed(tables, seed, signature);
  }
  return { tables, seeds };
}
