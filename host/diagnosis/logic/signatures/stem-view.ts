import { entryOf } from '../../../../bist/derived.js';
import { addLane, LANE_WORDS, LANES } from '../../../../bist/sim/lanes.js';
import { ENTRY } from '../../../../bist/sim/stem-errors.js';
import type { Replay } from '../../core/replay.js';
import { blankView, fillView, type RegionView } from '../scorer.js';
import type { SimulatedFaults } from './activation.js';

const STEM_BLOCKS_A_BATCH = 4096;

export interface StemView extends RegionView {
  /** The syndromes that flipping the stem makes in the lanes of unexplained slots: lane, low word, high word. */
  readonly syndromes: Int32Array;
}

function joined(parts: readonly Int32Array[]): Int32Array {
  if (parts.length === 1) return parts[0];
  const whole = new Int32Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Simulates `stems`, which must be in rising order, on top of the given faults. */
export function viewStems(
  replay: Replay,
  { map, defects, residuals }: SimulatedFaults,
  stems: readonly number[],
): StemView[] {
  const drafts = new Map<number, { view: RegionView; rows: Int32Array[] }>();
  const isOpen = Uint8Array.from(map.slotOf, (index) => Number(index >= 0 && residuals[index] !== undefined));
  const [observable, kept] = [new Int32Array(LANE_WORDS), new Int32Array(ENTRY * LANES)];

  /** Notes the lanes of a row in `observable`, and returns its entries in unexplained slots. */
  function readRow(block: number, entries: Int32Array, start: number, end: number): Int32Array {
    let length = 0;
    observable.fill(0);
    for (let at = start; at < end; at += ENTRY) {
      addLane(observable, entries[at]);
      kept[length] = block * LANES + entries[at];
      kept[length + 1] = entries[at + 1];
      kept[length + 2] = entries[at + 2];
      length += ENTRY * isOpen[kept[length]];
    }
    return kept.slice(0, length);
  }

  replay.forEachBlock(
    map,
    defects,
    true,
    (block) => {
      replay.stemErrors.forEachRow(stems, (stem, entries, start, end) => {
        const { sites, lanes } = replay.stemErrors.traceRegion(stem);
        const { view, rows } = entryOf(drafts, stem, () => ({ view: blankView(stem, sites, map.words), rows: [] }));
        rows.push(readRow(block, entries, start, end));
        fillView(view, block, replay.simulator, lanes, observable);
      });
    },
    stems,
  );
  return [...drafts.values()].map(({ view, rows }) => ({ ...view, syndromes: joined(rows) }));
}

/** The same for any number of stems, with few enough views alive at a time to keep the memory flat. */
export function* viewStemsInBatches(
  replay: Replay,
  context: SimulatedFaults,
  stems: ArrayLike<number>,
): Generator<StemView> {
  const size = Math.ceil(STEM_BLOCKS_A_BATCH / Math.max(1, context.map.blocks));
  const all = Array.from(stems);
  for (let first = 0; first < all.length; first += size)
    yield* viewStems(replay, context, all.slice(first, first + size));
}
