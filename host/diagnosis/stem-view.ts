import { netOfSite, type Site } from '../../bist/faults/site.js';
import { addLane, LANE_WORDS, LANES } from '../../bist/sim/lanes.js';
import { ENTRY } from '../../bist/sim/stem-errors.js';
import type { Context } from './explanation.js';
import type { Replay } from './replay.js';

const STEM_BLOCKS_A_BATCH = 4096;

/** All that is needed to judge any defect in one fan-out-free region, without simulating it. */
export interface StemView {
  readonly stem: number;
  /** The errors that flipping the stem makes in the lanes of unexplained slots: lane, low word, high word. */
  readonly errors: number[];
  /** The stem, then the pins of its region. */
  readonly sites: Site[];
  /** For each site, bitsets over all lanes: where flipping it changes the signature, its value, and its value before. */
  readonly seen: Int32Array[];
  readonly value: Int32Array[];
  readonly before: Int32Array[];
}

function bitsets(count: number, words: number): Int32Array[] {
  const all = new Int32Array(count * words);
  return Array.from({ length: count }, (_, index) => all.subarray(index * words, (index + 1) * words));
}

/** Simulates `stems`, which must be in rising order, on top of the context's defects. */
export function viewStems(replay: Replay, context: Context, stems: readonly number[]): StemView[] {
  const { map, defects, residuals } = context;
  const { circuit, values, launchValues } = replay.simulator;
  const views = new Map<number, StemView>();
  const visible = new Int32Array(LANE_WORDS);

  function viewOf(stem: number, sites: Int32Array): StemView {
    let view = views.get(stem);
    if (view) return view;
    const [seen, value, before] = [0, 1, 2].map(() => bitsets(sites.length, map.words));
    views.set(stem, (view = { stem, errors: [], sites: [...sites], seen, value, before }));
    return view;
  }

  replay.forEachBlock(map, defects, true, (block) => {
    replay.errors.forEachRow(stems, (stem, entries, start, end) => {
      const region = replay.errors.traceRegion(stem);
      const view = viewOf(stem, region.sites);
      visible.fill(0);
      for (let at = start; at < end; at += ENTRY) {
        const lane = block * LANES + entries[at];
        addLane(visible, entries[at]);
        if (residuals[map.slotOf[lane]]) view.errors.push(lane, entries[at + 1], entries[at + 2]);
      }
      view.sites.forEach((site, index) => {
        const net = netOfSite(circuit, site) * LANE_WORDS;
        const [seen, value, before] = [view.seen[index], view.value[index], view.before[index]];
        for (let word = 0, to = block * LANE_WORDS; word < LANE_WORDS; word++, to++) {
          seen[to] = region.lanes[index * LANE_WORDS + word] & visible[word];
          value[to] = values[net + word];
          before[to] = launchValues[net + word];
        }
      });
    });
  });
  return [...views.values()];
}

/** The same for any number of stems, with few enough views alive at a time to keep the memory flat. */
export function* viewStemsInBatches(replay: Replay, context: Context, stems: ArrayLike<number>): Generator<StemView> {
  const size = Math.ceil(STEM_BLOCKS_A_BATCH / Math.max(1, context.map.blocks));
  const all = Array.from(stems);
  for (let first = 0; first < all.length; first += size)
    yield* viewStems(replay, context, all.slice(first, first + size));
}
