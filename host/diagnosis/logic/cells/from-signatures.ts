import { entryOf } from '../../../../bist/derived.js';
import { isPin } from '../../../../bist/faults/site.js';
import { netsOf } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { LANE_WORDS, LANES } from '../../../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import type { ObservedSignature } from '../../core/evidence.js';
import type { MemoryEvidence } from '../../core/fail-memory.js';
import { LaneMap } from '../../core/lane-map.js';
import { Replay } from '../../core/replay.js';
import { regionRoundNets } from '../fail-log/log-parts.js';
import type { Partitioning } from '../partition/partitioning.js';
import { staticBlocks } from '../partition/static-blocks.js';
import { hollowOut } from '../partition/sub-circuit.js';
import { ownSite } from '../ranking.js';
import { inputCountOf, isCell, rowOfLane } from './cell.js';
import { solveTables, type Tables } from './tables.js';

/** Told of a pattern in which a wrong output of the cell would show: the row that it selects, and the signature's error. */
export type FlipVisitor = (lane: number, row: number, low: number, high: number) => void;

/** Flips each of the cells in the block that was last simulated. A cell that shows in no pattern may be passed over. */
export function flipCells(
  { simulator: { circuit, values }, errors }: Replay,
  cells: ReadonlySet<number>,
  visitorOf: (cell: number) => FlipVisitor,
): void {
  const { stemOf } = fanoutOf(circuit);
  errors.forEachRow(inRisingOrder(Array.from(cells, (cell) => stemOf[cell])), (stem, entries, start, end) => {
    if (start === end) return;
    const { sites, lanes } = errors.traceRegion(stem);
    sites.forEach((site, index) => {
      const cell = ownSite(circuit, site);
      if (isPin(circuit, cell) || !cells.has(cell)) return;
      let visit: FlipVisitor | undefined;
      for (let at = start; at < end; at += ENTRY) {
        const lane = entries[at];
        if ((lanes[index * LANE_WORDS + (lane >> 5)] >>> lane) & 1)
          (visit ??= visitorOf(cell))(lane, rowOfLane(circuit, cell, values, lane), entries[at + 1], entries[at + 2]);
      }
    });
  });
}

// With one capture, a pattern applies one row to a cell, so a session's error is the XOR of its wrong rows' errors.

/** Signature bits that every cell is first tried on. They leave little beside the true cell's equivalents. */
const SCREENING_BITS = 64;

/** The observations whose whole error is known, failing ones first. Beside signatures that repeat, others are upsets. */
export function exactObservations({ settings }: Plan, { observations }: MemoryEvidence): ObservedSignature[] {
  const anyRepeated = observations.some(({ repeated }) => repeated);
  return observations.filter(({ kind, repeated, bits }) =>
    kind === 'pass' ? bits === settings.misrWidth : kind !== 'failure' && (repeated || !anyRepeated),
  );
}

/** The tables of each of `cells` that would give exactly the observed signatures, in rising order of cells. */
export function fitTables(
  replay: Replay,
  observations: readonly ObservedSignature[],
  cells: readonly number[],
): Tables[] {
  const map = LaneMap.of(replay.plan, observations);
  const observed = Int32Array.from(map.slots.flatMap(({ low, high }) => [low, high]));
  const [wanted, errorsOf] = [new Set(cells), new Map<number, Int32Array[]>()];
  replay.forEachBlock(map, [], false, (block) =>
    flipCells(replay, wanted, (cell) => {
      const rows = 2 ** inputCountOf(replay.plan.circuit, cell);
      const errors = entryOf(errorsOf, cell, () => Array.from({ length: rows }, () => new Int32Array(observed.length)));
      return (lane, row, low, high) => {
        const slot = map.slotOf[block * LANES + lane];
        errors[row][2 * slot] ^= low;
        errors[row][2 * slot + 1] ^= high;
      };
    }),
  );
  return [...errorsOf]
    .flatMap(([cell, errors]) => solveTables(cell, errors, observed.slice()) ?? [])
    .sort((a, b) => a.cell - b.cell);
}

/** The cells that could have caused the first few wrong signatures. */
export function shortlistCells(replay: Replay, observations: readonly ObservedSignature[]): number[] {
  const { circuit, settings } = replay.plan;
  const few = observations
    .filter(({ syndrome: error }) => error !== 0n)
    .slice(0, Math.ceil(SCREENING_BITS / settings.misrWidth));
  const cells = Array.from(netsOf(circuit)).filter((net) => isCell(circuit, net));
  return fitTables(replay, few, cells).map(({ cell }) => cell);
}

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
  observations: readonly ObservedSignature[],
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
  observations: readonly ObservedSignature[],
  partitioning: Partitioning,
  threads = 1,
): Tables[] {
  const shortlist = shortlistCells(Replay.of(plan, threads), observations);
  return fitParts(partsOfShortlist(plan, shortlist, partitioning), observations, threads);
}
