/** Masks more chains than a pattern must, so that chains which fail together are each seen alone somewhere in the test. */
import type { Fault } from '../../faults/collapse.js';
import type { Compactor } from '../../scan/compactor.js';
import { bitAt } from '../../stumps/scan-streams.js';
import { isSeen, type Detection } from './detections.js';
import { SubsetWeights } from './subset-weights.js';

/** The failing chains of one compactor that the masks prepare for. */
const FAILING_CHAINS = 4;
/** The chains on which a pattern detects its hardest faults are never masked. */
const PROTECTED_SHARE = 0.15;
/** No further chain of an output is hidden once the hidden ones account for this share of its detections. */
const LOSS_LIMIT = 0.5;

/** What a pattern does for the coverage. */
interface Duty {
  /** The faults that are detected at each output, and on each chain. */
  readonly atOutput: Int32Array;
  readonly onChain: Int32Array;
  /** Those on each chain that no earlier pattern detects, each weighted by the inverse of its detections left. */
  readonly rarities: Float64Array;
}

const wordOf = (group: readonly number[], mask: Uint8Array): number =>
  group.reduce((word, chain, index) => word | (bitAt(mask, chain) << index), 0);

/** Every pattern is first announced, and then thinned in the same order. */
export class Thinning {
  private readonly outputs: { readonly group: readonly number[]; readonly weights: SubsetWeights }[];
  /** For each fault, the patterns that detect it and have not been thinned yet. */
  private readonly detectionsLeft = new Map<Fault, number>();
  private patterns = 0;

  constructor(private readonly compactor: Compactor) {
    this.outputs = compactor.groups.map((group) => ({
      group,
      weights: new SubsetWeights(group.length, FAILING_CHAINS),
    }));
  }

  announce(mask: Uint8Array, detections: readonly Detection[]): void {
    for (const { group, weights } of this.outputs) weights.add(wordOf(group, mask));
    this.countChances(this.seenThrough(mask, detections), 1);
    this.patterns++;
  }

  thin(mask: Uint8Array, detections: readonly Detection[], undetected: ReadonlySet<Fault>): Uint8Array {
    const { compactor } = this;
    const seen = this.seenThrough(mask, detections);
    const { atOutput, onChain, rarities } = this.dutyOf(mask, seen, undetected);
    this.countChances(seen, -1);
    const words = this.outputs.map(({ group, weights }, output) => {
      const byRarity = group.filter((chain) => rarities[chain] > 0).sort((a, b) => rarities[b] - rarities[a]);
      const kept = byRarity.slice(0, Math.ceil(PROTECTED_SHARE * group.length));
      let lost = 0;
      return weights.thin(wordOf(group, mask), Math.ceil(weights.subsets.length / this.patterns), (index) => {
        if (lost > LOSS_LIMIT * atOutput[output] || kept.includes(group[index])) return false;
        lost += onChain[group[index]];
        return true;
      });
    });
    return compactor.maskOf((chain) => ((words[compactor.outputOf(chain)] >>> (chain % compactor.width)) & 1) === 1);
  }

  private seenThrough(mask: Uint8Array, detections: readonly Detection[]): Detection[] {
    return detections.filter((detection) => isSeen(this.compactor, detection, mask));
  }

  private countChances(seen: readonly Detection[], step: number): void {
    for (const { faults } of seen)
      for (const fault of faults) this.detectionsLeft.set(fault, (this.detectionsLeft.get(fault) ?? 0) + step);
  }

  private dutyOf(mask: Uint8Array, seen: readonly Detection[], undetected: ReadonlySet<Fault>): Duty {
    const { compactor } = this;
    const { length } = compactor.chains;
    const atOutput = new Int32Array(compactor.outputs);
    const onChain = new Int32Array(length);
    const rarities = new Float64Array(length);
    for (const { faults, cells } of seen) {
      const open = faults.filter((fault) => undetected.has(fault));
      const rarity = open.reduce((sum, fault) => sum + 1 / (this.detectionsLeft.get(fault) ?? 1), 0);
      const chains = [...new Set(cells.map((cell) => compactor.chainOf[cell]))].filter((chain) => bitAt(mask, chain));
      for (const output of new Set(chains.map((chain) => compactor.outputOf(chain)))) atOutput[output] += faults.length;
      for (const chain of chains) {
        onChain[chain] += faults.length;
        rarities[chain] += rarity;
      }
    }
    return { atOutput, onChain, rarities };
  }
}
