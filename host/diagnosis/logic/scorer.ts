// What it takes to rank the defects of a region, whether the evidence is signatures or raw responses.
import type { Site } from '../../../bist/faults/site.js';

/** All that is needed to score any defect in one fan-out-free region, without simulating it. */
export interface RegionView {
  readonly stem: number;
  /** The stem, then the pins of its region. */
  readonly sites: Site[];
  /** For each site, bitsets over all lanes: where flipping it is observable, its value, and its value a cycle before. */
  readonly seen: SiteLanes;
  readonly value: SiteLanes;
  readonly before: SiteLanes;
}

/** One bitset over all lanes for each of a region's sites. */
export class SiteLanes {
  readonly all: Int32Array;

  constructor(
    sites: number,
    private readonly words: number,
  ) {
    this.all = new Int32Array(sites * words);
  }

  of(index: number): Int32Array {
    return this.all.subarray(index * this.words, (index + 1) * this.words);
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
  /** The same for a defect that acts in only some of the lanes in which it is `excited`, at a rate that is not known. */
  conditional(excited: Int32Array, floor: number): LikelihoodFit | undefined;
  /** The lanes in which it is `known` whether such a defect acted, and those in which it did. */
  observedFlips(excited: Int32Array): { known: Int32Array; wrong: Int32Array };
}
