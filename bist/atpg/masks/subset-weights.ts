/** How well a set of masks prepares for any few chains of one compactor failing together. Sets of chains are bits of a word. */
import { countBits } from '../../sim/lanes.js';

/** The credit that a pattern gives each failing chain that it observes. It falls with the number that share the output. */
export const creditOf = (shown: number): number => (shown === 1 ? 1 : shown === 2 ? 0.25 : 0);

/** In halves, so that it is a whole number. */
function worthOf(shown: number): number {
  const chains = countBits(shown);
  return 2 * chains * creditOf(chains);
}

function* subsetsOf(chains: number, size: number, from = 0): Generator<number> {
  if (size === 0) yield 0;
  for (let chain = from; size > 0 && chain <= chains - size; chain++)
    for (const rest of subsetsOf(chains, size - 1, chain + 1)) yield rest | (1 << chain);
}

export class SubsetWeights {
  readonly subsets: Int32Array;
  private readonly halves: Int32Array;

  constructor(
    private readonly chains: number,
    failing: number,
  ) {
    this.subsets = Int32Array.from(subsetsOf(chains, Math.min(chains, failing)));
    this.halves = new Int32Array(this.subsets.length);
  }

  /** W: the credits that each subset's chains have earned together. */
  get weights(): number[] {
    return Array.from(this.halves, (halves) => halves / 2);
  }

  add(mask: number, times = 1): void {
    const { subsets, halves } = this;
    for (let at = 0; at < subsets.length; at++) halves[at] += times * worthOf(subsets[at] & mask);
  }

  /**
   * Hides further chains of a mask that has been added, for the sake of the `count` subsets that are worst off. It goes from
   * the chain that is in most of them, and asks `mayHide` about each one whose hiding does them no harm.
   */
  thin(mask: number, count: number, mayHide: (chain: number) => boolean): number {
    const needy = this.worstOff(count);
    const worth = (some: number): number => needy.reduce((sum, subset) => sum + worthOf(subset & some), 0);
    const shares = Array.from({ length: this.chains }, (_, chain) => needy.filter((set) => set & (1 << chain)).length);
    let thinner = mask;
    for (const chain of [...shares.keys()].sort((a, b) => shares[b] - shares[a])) {
      const without = thinner & ~(1 << chain);
      if (shares[chain] > 0 && without !== thinner && worth(without) >= worth(thinner) && mayHide(chain))
        thinner = without;
    }
    this.add(mask, -1);
    this.add(thinner);
    return thinner;
  }

  private worstOff(count: number): number[] {
    const { subsets, halves } = this;
    const found: number[] = [];
    for (let level = halves.reduce((a, b) => Math.min(a, b)); found.length < Math.min(count, subsets.length); level++) {
      for (let at = halves.indexOf(level); at >= 0 && found.length < count; at = halves.indexOf(level, at + 1))
        found.push(subsets[at]);
    }
    return found;
  }
}
