// Cell-aware diagnosis from signatures. With one capture, a pattern applies one row of its truth table to a cell, so a
// session's syndrome is the XOR of the syndromes of the cell's wrong rows.
import { entryOf } from '../../bist/derived.js';
import { isPin } from '../../bist/faults/site.js';
import { netsOf } from '../../bist/netlist/circuit.js';
import { fanoutOf, outputCone } from '../../bist/netlist/fanout.js';
import type { Plan } from '../../bist/plan/plan.js';
import { LANE_WORDS, LANES } from '../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../bist/sim/stem-errors.js';
import type { ObservedSignature } from '../diagnosis/core/evidence.js';
import type { MemoryEvidence } from '../diagnosis/core/fail-memory.js';
import { LaneMap } from '../diagnosis/core/lane-map.js';
import { Replay } from '../diagnosis/core/replay.js';
import { inputCountOf, isCell, rowOfLane } from '../diagnosis/logic/cells/cell.js';
import { solveTables, type TruthTables } from '../diagnosis/logic/cells/tables.js';
import { Region, staticBlocks } from '../diagnosis/logic/partition/cones.js';
import type { Partitioning } from '../diagnosis/logic/partition/partitioning.js';
import { hollowOut } from '../diagnosis/logic/partition/sub-circuit.js';
import { ownSite } from '../diagnosis/logic/ranking.js';

type Observations = readonly ObservedSignature[];

/** Called for each pattern in which the cell's output is observable, with the row that it selects and the syndrome. */
type FlipVisitor = (lane: number, row: number, low: number, high: number) => void;

/** Flips each of the cells in the block that was last simulated. A cell that is never observable may be left out. */
export function flipCells(
  { simulator: { circuit, values }, stemErrors }: Replay,
  cells: ReadonlySet<number>,
  visitorOf: (cell: number) => FlipVisitor,
): void {
  const { stemOf } = fanoutOf(circuit);
  stemErrors.forEachRow(inRisingOrder(Array.from(cells, (cell) => stemOf[cell])), (stem, entries, start, end) => {
    if (start === end) return;
    const { sites, lanes } = stemErrors.traceRegion(stem);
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

/** Every cell is first tried on so many signature bits. Few cells pass, other than the true one's equivalents. */
const SCREENING_BITS = 64;

/**
 * The observations whose whole syndrome is known, failing ones first. If any signature repeats, those that do not are
 * taken for upsets.
 */
export function exactObservations({ settings }: Plan, { observations }: MemoryEvidence): ObservedSignature[] {
  const anyRepeated = observations.some(({ repeated }) => repeated);
  return observations.filter(({ kind, repeated, bits }) =>
    kind === 'pass' ? bits === settings.misrWidth : kind !== 'failure' && (repeated || !anyRepeated),
  );
}

/** The tables of each of `cells` that would give exactly the observed signatures, in rising order of cells. */
export function fitTables(replay: Replay, observations: Observations, cells: readonly number[]): TruthTables[] {
  const map = LaneMap.of(replay.plan, observations);
  const observed = Int32Array.from(map.slots.flatMap(({ low, high }) => [low, high]));
  const [wanted, syndromesOf] = [new Set(cells), new Map<number, Int32Array[]>()];
  replay.forEachBlock(map, [], false, (block) =>
    flipCells(replay, wanted, (cell) => {
      const rows = 2 ** inputCountOf(replay.plan.circuit, cell);
      const syndromes = entryOf(syndromesOf, cell, () =>
        Array.from({ length: rows }, () => new Int32Array(observed.length)),
      );
      return (lane, row, low, high) => {
        const slot = map.slotOf[block * LANES + lane];
        syndromes[row][2 * slot] ^= low;
        syndromes[row][2 * slot + 1] ^= high;
      };
    }),
  );
  return [...syndromesOf]
    .flatMap(([cell, syndromes]) => solveTables(cell, syndromes, observed.slice()) ?? [])
    .sort((a, b) => a.cell - b.cell);
}

/** The cells that could have caused the first few wrong signatures. */
export function shortlistCells(replay: Replay, observations: Observations): number[] {
  const { circuit, settings } = replay.plan;
  const few = observations
    .filter(({ syndrome }) => syndrome !== 0n)
    .slice(0, Math.ceil(SCREENING_BITS / settings.misrWidth));
  const cells = Array.from(netsOf(circuit)).filter((net) => isCell(circuit, net));
  return fitTables(replay, few, cells).map(({ cell }) => cell);
}

// The MISR mixes all cones, so signatures cannot be split or cut down. The candidates can: each part takes some of them,
// with every cone that they reach, and so predicts their signatures exactly.

export interface ShortlistPart {
  /** It gives the same syndromes as the whole plan, but other golden signatures. */
  readonly plan: Plan;
  readonly cells: readonly number[];
  /** The number of each net in the whole circuit. It is absent if the part is the whole. */
  readonly originalNets?: readonly number[];
}

/** The cones of all the points that the cells reach in one cycle: all that their errors depend on. */
function partAround(plan: Plan, cells: readonly number[]): ShortlistPart {
  const [reached, region] = [outputCone(plan.circuit, ...cells), new Region(plan.circuit)];
  plan.circuit.captures.forEach((capture, point) => reached[capture] && region.addCone(point, 1));
  const { circuit, originalNets } = hollowOut(plan.circuit, (net) => region.inside[net] > 0);
  return { plan: { ...plan, circuit }, cells: cells.map((cell) => originalNets.indexOf(cell)), originalNets };
}

export function partsOfShortlist(plan: Plan, cells: readonly number[], partitioning: Partitioning): ShortlistPart[] {
  if (partitioning.kind === 'none') return [{ plan, cells }];
  if (partitioning.kind === 'dynamic') return [partAround(plan, cells)];
  const blockOf = staticBlocks(plan.circuit, partitioning.blocks);
  const inBlock = (block: number): number[] => cells.filter((cell) => blockOf[cell] === block);
  return [...new Set(cells.map((cell) => blockOf[cell]))].map((block) => partAround(plan, inBlock(block)));
}

export function fitParts(parts: readonly ShortlistPart[], observations: Observations, threads: number): TruthTables[] {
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
  observations: Observations,
  partitioning: Partitioning,
  threads = 1,
): TruthTables[] {
  const shortlist = shortlistCells(Replay.of(plan, threads), observations);
  return fitParts(partsOfShortlist(plan, shortlist, partitioning), observations, threads);
}
