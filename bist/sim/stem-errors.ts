import type { Kernel } from './kernel.js';
import { LANE_WORDS, LANES, type Lanes } from './lanes.js';
import { ROW_ENTRY_BYTES } from './layout.js';

/** As in kernel/errors.ts. */
const STEMS_A_TASK = 64;
/** Gate visits that a stem's flip causes, roughly. */
const EFFORT_A_STEM = 500;

/** Words in an entry of a row: the lane, and the low and high half of the error. */
export const ENTRY = ROW_ENTRY_BYTES / 4;

/** A stem's row is `entries[start]` up to `entries[end]`, in rising order of lanes. It holds only during the call. */
export type RowVisitor = (stem: number, entries: Int32Array, start: number, end: number) => void;

/** Sites of a fan-out-free region, each with the `LANE_WORDS` words of lanes in which flipping it flips the stem. */
export interface FanoutFreeRegion {
  readonly sites: Int32Array;
  readonly lanes: Int32Array;
}

/** The captures that a flip changes, by their places in `Circuit.captures`, each with `LANE_WORDS` words of lanes. */
export interface Reach {
  readonly captures: Int32Array;
  readonly lanes: Int32Array;
}

/** Stems as `forEachRow` takes them: each once, in rising order. */
export const inRisingOrder = (stems: Iterable<number>): number[] => [...new Set(stems)].sort((a, b) => a - b);

/** The syndrome (error signature) that flipping a stem gives in each lane, on top of whatever was last simulated. */
export class StemErrors {
  /** Every stem of the circuit, in rising order. */
  readonly stems: Int32Array;
  private readonly entries: Int32Array;
  private readonly starts: Int32Array;
  private readonly lengths: Int32Array;
  private readonly traced: FanoutFreeRegion;
  private readonly reach: Reach;
  private readonly placeOf: Int32Array;

  constructor(private readonly kernel: Kernel) {
    this.stems = kernel.words('stems').slice();
    this.entries = kernel.words('rows');
    this.starts = kernel.words('rowStarts');
    this.lengths = kernel.words('rowLengths');
    this.traced = { sites: kernel.words('tracedSites'), lanes: kernel.words('tracedLanes') };
    this.reach = { captures: kernel.words('flippedNets'), lanes: kernel.words('flippedLanes') };
    this.placeOf = new Int32Array(kernel.dimensions.nets);
    for (let place = 0; place < this.stems.length; place++) this.placeOf[this.stems[place]] = place;
  }

  /** Each lane's errors are multiplied by its factor: the MISR's clocks between that pattern and the signature. */
  setFactors(factors: BigUint64Array): void {
    this.kernel.signatures('laneFactors').set(factors);
    this.kernel.call.tabulateFactors();
  }

  /** The signature of each lane times its factor, as pairs of words. */
  weightedSignatures(): Int32Array {
    this.kernel.call.compact();
    this.kernel.call.applyFactors(this.kernel.address('registers'));
    return this.kernel.words('signatures');
  }

  /** Visits the row of each of `stems`, which must be in rising order. Lanes without an error have no entry. */
  forEachRow(stems: ArrayLike<number>, visit: RowVisitor): void {
    const { kernel, entries, starts, lengths, placeOf } = this;
    const room = Math.floor((entries.length / ENTRY - 1) / LANES);
    const all = Int32Array.from(stems);
    for (let first = 0; first < all.length; first += room) {
      const chosen = all.subarray(first, first + room);
      kernel.words('chosenStems').set(chosen);
      kernel.set({ chosenCount: chosen.length });
      // A start of zero means that a row is not ready, so the first entry stays unused.
      kernel.words('rowsUsed')[0] = 1;
      kernel.run('makeRows', Math.ceil(chosen.length / STEMS_A_TASK), EFFORT_A_STEM * chosen.length);
      for (const stem of chosen) {
        const start = ENTRY * starts[placeOf[stem]];
        starts[placeOf[stem]] = 0;
        visit(stem, entries, start, start + ENTRY * lengths[placeOf[stem]]);
      }
    }
  }

  /** What flipping a net in some lanes does to the raw response. The views hold until the kernel's next call. */
  traceFlip(net: number, lanes: Lanes): Reach {
    this.reach.lanes.set(lanes);
    return { ...this.reach, captures: this.reach.captures.subarray(0, this.kernel.call.traceFlip(net)) };
  }

  /** The stem comes first, then the pins of its region, always in the same order. The views hold until the next call. */
  traceRegion(stem: number): FanoutFreeRegion {
    const count = this.kernel.call.traceRegion(stem, this.kernel.address('registers'), false);
    return { sites: this.traced.sites.subarray(0, count), lanes: this.traced.lanes.subarray(0, count * LANE_WORDS) };
  }
}
