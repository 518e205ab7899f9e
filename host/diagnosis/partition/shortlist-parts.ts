import type { Plan } from '../../../bist/plan/plan.js';
import { fitTables, shortlistCells } from '../cells/from-signatures.js';
import type { Tables } from '../cells/tables.js';
import type { Observation } from '../evidence/observations.js';
import { Replay } from '../evidence/replay.js';
import { regionRoundNets } from './dynamic-region.js';
import type { Partitioning } from './partitioning.js';
import { staticBlocks } from './static-blocks.js';
import { hollowOut } from './sub-circuit.js';

// The MISR mixes all cones, so signatures cannot be split or cut down. The candidates can: each part takes some of them,
// with every cone that they reach, and so predicts their signatures exactly.

export interface ShortlistPart {
  /** Only its errors are the whole plan's, not its healthy signatures. */
  readonly plan: Plan;
  readonly cells: readonly number[];
  /** Absent if it is the whole. */
  readonly originalNets?: readonly number[];
}

function partRound(plan: Plan, cells: readonly number[]): ShortlistPart {
  const { inside } = regionRoundNets(plan.circuit, cells);
  const { circuit, originalNets } = hollowOut(plan.circuit, (net) => inside[net] > 0);
  return { plan: { ...plan, circuit }, cells: cells.map((cell) => originalNets.indexOf(cell)), originalNets };
}

export function partsOfShortlist(plan: Plan, cells: readonly number[], partitioning: Partitioning): ShortlistPart[] {
  if (partitioning.kind === 'none') return [{ plan, cells }];
  if (partitioning.kind === 'dynamic') return [partRound(plan, cells)];
  const blockOf = staticBlocks(plan.circuit, partitioning.blocks);
  const inBlock = (block: number): number[] => cells.filter((cell) => blockOf[cell] === block);
  return [...new Set(cells.map((cell) => blockOf[cell]))].map((block) => partRound(plan, inBlock(block)));
}

export function fitParts(
  parts: readonly ShortlistPart[],
  observations: readonly Observation[],
  threads: number,
): Tables[] {
  return parts
    .flatMap(({ plan, cells, originalNets }) =>
      fitTables(Replay.of(plan, threads), observations, cells).map((tables) => ({
        ...tables,
        cell: originalNets?.[tables.cell] ?? tables.cell,
      })),
    )
    .sort((a, b) => a.cell - b.cell);
}

/** Every cell, with its tables, that would give exactly the observed signatures. */
export function tablesFromSignatures(
  plan: Plan,
  observations: readonly Observation[],
  partitioning: Partitioning,
  threads = 1,
): Tables[] {
  const shortlist = shortlistCells(Replay.of(plan, threads), observations);
  return fitParts(partsOfShortlist(plan, shortlist, partitioning), observations, threads);
}
