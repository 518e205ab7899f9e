import type { Plan } from '../../../bist/plan/plan.js';
import { countBits, LANE_WORDS, LANES } from '../../../bist/sim/lanes.js';
import { seededPatterns, type Patterns } from '../../../bist/sim/patterns.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { prpgOf } from '../../../bist/stumps/prpg.js';
import type { Stumps } from '../../../bist/stumps/stumps.js';
import { patternCountOf, type ObservedSignature } from './evidence.js';

/** An observation and its lanes: one for each of its patterns, from `first` up to `end`. */
export interface Slot {
  readonly observation: ObservedSignature;
  readonly first: number;
  readonly end: number;
  /** The observation's syndrome, as two words. */
  readonly low: number;
  readonly high: number;
}

/** Whether a slot lies within one word of lanes, so that a set of its patterns is a plain number. */
export const isShort = ({ first, end }: Slot): boolean => end - first <= 32;

export const slotMask = ({ first, end }: Slot): number => (-1 >>> (32 - (end - first))) << first;

/** How many of a slot's lanes are set. A long slot starts on a word of its own, but the next slot may share its last. */
export function lanesIn(slot: Slot, lanes: Int32Array): number {
  if (isShort(slot)) return countBits(lanes[slot.first >> 5] & slotMask(slot));
  let count = 0;
  for (let lane = slot.first; lane < slot.end; lane += 32)
    count += countBits(lanes[lane >> 5] << Math.max(0, lane + 32 - slot.end));
  return count;
}

/**
 * Lays observations side by side in the simulator's lanes. Two observations of one session get lanes of their own,
 * since an intermittent defect may have been active in other patterns in each.
 */
export class LaneMap {
  readonly slots: Slot[] = [];
  readonly observations: readonly ObservedSignature[];
  readonly blocks: number;
  /** The length of a bitset over all lanes. */
  readonly words: number;
  /** The index of each lane's slot, or -1 for padding. */
  readonly slotOf: Int32Array;
  readonly patterns: Patterns;
  /** What each lane's signature is multiplied by on its way into the observation's. Zero for padding. */
  readonly factors: BigUint64Array;
  private readonly seeds: Int32Array;

  /** `contents` are slots that say how long each observation is, but not yet where it lies. */
  private constructor(
    private readonly stumps: Stumps,
    contents: readonly Slot[],
  ) {
    let lanes = 0;
    for (const slot of contents) {
      const { observation, low, high } = slot;
      const count = slot.end - slot.first;
      const first = (lanes % 32) + count > 32 ? 32 * Math.ceil(lanes / 32) : lanes;
      this.slots.push({ observation, first, end: (lanes = first + count), low, high });
    }
    this.observations = contents.map(({ observation }) => observation);
    this.blocks = Math.ceil(lanes / LANES);
    this.words = this.blocks * LANE_WORDS;
    this.slotOf = new Int32Array(this.blocks * LANES).fill(-1);
    this.slots.forEach(({ first, end }, index) => this.slotOf.fill(index, first, end));
    this.factors = new BigUint64Array(this.blocks * LANES);
    this.seeds = new Int32Array(lanes * prpgOf(stumps).words);
    this.patterns = seededPatterns(stumps, this.seeds);
  }

  static of(plan: Plan, observations: readonly ObservedSignature[]): LaneMap {
    const syndromes = new Int32Array(BigUint64Array.from(observations, ({ syndrome }) => syndrome).buffer);
    const contents = observations.map((observation, index) => {
      return {
        observation,
        first: 0,
        end: patternCountOf(observation),
        low: syndromes[2 * index],
        high: syndromes[2 * index + 1],
      };
    });
    const map = new LaneMap(plan.stumps, contents);
    for (const slot of map.slots) map.fillLanes(slot);
    return map;
  }

  /** Some of the slots, packed into lanes of their own. */
  part(indices: readonly number[]): LaneMap {
    const { words } = prpgOf(this.stumps);
    const part = new LaneMap(
      this.stumps,
      indices.map((index) => this.slots[index]),
    );
    part.slots.forEach(({ first, end }, place) => {
      for (let lane = first, from = this.slots[indices[place]].first; lane < end; lane++, from++) {
        part.factors[lane] = this.factors[from];
        for (let word = 0; word < words; word++) part.seeds[lane * words + word] = this.seeds[from * words + word];
      }
    });
    return part;
  }

  private fillLanes(slot: Slot): void {
    const [lfsr, misr] = [prpgOf(this.stumps), misrOf(this.stumps)];
    let lane = slot.first;
    for (const { first, count, factor } of slot.observation.ranges) {
      lfsr.writeSeeds(first, this.seeds.subarray(lane * lfsr.words, (lane + count) * lfsr.words));
      if (count === 1) this.factors[lane] = factor;
      else this.factors.set(misr.trajectory(factor, count).reverse(), lane);
      lane += count;
    }
  }
}
