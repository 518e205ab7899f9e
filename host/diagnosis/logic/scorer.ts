// What it takes to rank the defects of a region, whether the evidence is signatures or raw responses.
import { netOfSite, type Site } from '../../../bist/faults/site.js';
import { LANE_WORDS } from '../../../bist/sim/lanes.js';
import type { Simulator } from '../../../bist/sim/simulator.js';

/** All that is needed to score any defect in one fan-out-free region, without simulating it. */
export interface RegionView {
  readonly stem: number;
  /** The stem, then the pins of its region. */
  readonly sites: Site[];
  /** For each site, bitsets over all lanes: where flipping it is observable, its value, and its value a cycle before. */
  readonly observable: SiteLanes;
  readonly value: SiteLanes;
  readonly before: SiteLanes;
}

/** One bitset over all lanes for each of a region's sites. */
class SiteLanes {
  readonly all: Int32Array;

  constructor(
    sites: number,
    readonly words: number,
  ) {
    this.all = new Int32Array(sites * words);
  }

  of(index: number): Int32Array {
    return this.all.subarray(index * this.words, (index + 1) * this.words);
  }
}

/** A view of a region, with room for so many words of lanes. */
export function blankView(stem: number, sites: ArrayLike<Site>, words: number): RegionView {
  const blank = (): SiteLanes => new SiteLanes(sites.length, words);
  return { stem, sites: Array.from(sites), observable: blank(), value: blank(), before: blank() };
}

/**
 * Fills in a view for the block that the simulator holds. `sensitised` gives, site after site, the lanes in which a flip
 * reaches the stem, and `stemLanes` those in which the stem is observable.
 */
export function fillView(
  { sites, observable, value, before }: RegionView,
  block: number,
  { circuit, values, launchValues }: Simulator,
  sensitised: Int32Array,
  stemLanes: Int32Array,
): void {
  for (let index = 0; index < sites.length; index++) {
    const net = netOfSite(circuit, sites[index]) * LANE_WORDS;
    for (let word = 0, to = index * value.words + block * LANE_WORDS; word < LANE_WORDS; word++, to++) {
      observable.all[to] = sensitised[index * LANE_WORDS + word] & stemLanes[word];
      value.all[to] = values[net + word];
      before.all[to] = launchValues[net + word];
    }
  }
}

export interface LikelihoodFit {
  /** The log-likelihood that the defect adds. */
  gain: number;
  /** The records, or the failing runs, that it explains. */
  explains: number;
  rate?: number;
}

/** Scores the defects in one stem's region. A defect is given as the lanes in which it can flip the stem. */
export interface Scorer {
  readonly view: RegionView;
  /** No defect in the region can gain more. */
  readonly bound: number;
  /** A quick test of whether any defect that flips the stem only where it is `excited` might gain as much as `floor`. */
  couldReach(excited: Int32Array, floor: number): boolean;
  /** Scores a defect that flips the stem in all of `flips`. It gives up once the gain must lie below `floor`. */
  exact(flips: Int32Array, floor: number): LikelihoodFit | undefined;
  /** The same for a defect that is active in only some of the lanes in which it is `excited`, at an unknown rate. */
  conditional(excited: Int32Array, floor: number): LikelihoodFit | undefined;
  /** The lanes in which it is `known` whether such a defect was active, and those in which it was. */
  observedFlips(excited: Int32Array): { known: Int32Array; wrong: Int32Array };
}
