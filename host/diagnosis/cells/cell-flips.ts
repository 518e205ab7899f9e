import { isPin } from '../../../bist/faults/site.js';
import { fanoutOf } from '../../../bist/netlist/fanout.js';
import { LANE_WORDS } from '../../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../../bist/sim/stem-errors.js';
import type { Replay } from '../evidence/replay.js';
import { ownSite } from '../ranking/candidates.js';
import { rowOfLane } from './cell-inputs.js';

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
