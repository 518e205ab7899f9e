// When two hard defects are both detected in nearly every session, neither explains a signature alone. But their
// syndromes add up, so for each fault the syndrome that its partner would need is known, and can be looked up in a hash
// table.
import { netOfSite, siteCount, type Site } from '../../../../bist/faults/site.js';
import { IntList } from '../../../../bist/netlist/int-list.js';
import { addLane, LANE_WORDS, LANES, lowestLane, noLanes } from '../../../../bist/sim/lanes.js';
import { ENTRY } from '../../../../bist/sim/stem-errors.js';
import type { Replay } from '../../core/replay.js';
import type { SimulatedFaults } from './activation.js';

export const DICTIONARY_KINDS = ['stuck-at-0', 'stuck-at-1', 'slow-to-rise', 'slow-to-fall'] as const;

/**
 * The syndrome of every stuck-at and transition fault in each slot. Syndromes are folded to 32 bits, which keeps them
 * linear. The dictionary only proposes faults, and they are then checked in full.
 */
export class FaultDictionary {
  /** For each site that is ever observable: the site, and its stem. Fault f is kind `f & 3` at site number `f >> 2`. */
  readonly sites = new IntList();
  readonly stems = new IntList();
  readonly slots: number;
  private readonly syndromes = new IntList();
  private readonly placeOf: Int32Array;
  /** For the stem in hand: the lanes in which it is observable, and the syndrome in each. */
  private readonly observable = noLanes();
  private readonly laneSyndromes = new Int32Array(LANES);

  constructor(
    private readonly replay: Replay,
    { map, defects }: SimulatedFaults,
  ) {
    this.placeOf = new Int32Array(siteCount(replay.plan.circuit)).fill(-1);
    this.slots = map.slots.length;
    replay.forEachBlock(map, defects, true, (block) => {
      const slotOf = map.slotOf.subarray(block * LANES);
      replay.stemErrors.forEachRow(replay.stemErrors.stems, (stem, entries, start, end) => {
        if (start === end) return;
        this.observable.fill(0);
        for (let at = start; at < end; at += ENTRY) {
          addLane(this.observable, entries[at]);
          this.laneSyndromes[entries[at]] = entries[at + 1] ^ entries[at + 2];
        }
        this.addRegion(stem, slotOf);
      });
    });
  }

  get faults(): number {
    return 4 * this.sites.length;
  }

  syndromeOf(fault: number, slot: number): number {
    return this.syndromes.items[fault * this.slots + slot];
  }

  /** The syndrome of inverting a site in all the patterns of a slot. */
  invertedSyndrome(site: Site, slot: number): number {
    const place = this.placeOf[site];
    return place < 0 ? 0 : this.syndromeOf(4 * place, slot) ^ this.syndromeOf(4 * place + 1, slot);
  }

  private addRegion(stem: number, slotOf: Int32Array): void {
    const { observable, laneSyndromes, placeOf, slots } = this;
    const { circuit, values, launchValues } = this.replay.simulator;
    const { sites, lanes } = this.replay.stemErrors.traceRegion(stem);
    for (let index = 0; index < sites.length; index++) {
      const site = sites[index];
      const net = netOfSite(circuit, site) * LANE_WORDS;
      for (let word = 0; word < LANE_WORDS; word++) {
        let detected = lanes[index * LANE_WORDS + word] & observable[word];
        if (detected === 0) continue;
        if (placeOf[site] < 0) placeOf[site] = this.addSite(site, stem);
        const [syndromes, first] = [this.syndromes.items, 4 * placeOf[site] * slots];
        const [isLow, switched] = [~values[net + word], values[net + word] ^ launchValues[net + word]];
        for (; detected !== 0; detected &= detected - 1) {
          const lane = lowestLane(word, detected);
          const cell = first + ((isLow >>> lane) & 1) * slots + slotOf[lane];
          syndromes[cell] ^= laneSyndromes[lane];
          syndromes[cell + 2 * slots] ^= laneSyndromes[lane] & -((switched >>> lane) & 1);
        }
      }
    }
  }

  private addSite(site: number, stem: number): number {
    this.sites.push(site);
    this.stems.push(stem);
    for (let cell = 0; cell < 4 * this.slots; cell++) this.syndromes.push(0);
    return this.sites.length - 1;
  }
}

// Limits on what is followed up.
const MOST_MATCHES_A_SLOT = 500;
const MOST_PAIRS = 48;
const MOST_TWINS = 8;
const MOST_EXTENSIONS = 32;

/** Faults with equal syndromes in every slot of the dictionary, which therefore stand for one another. */
export type FaultClass = readonly number[];

export interface Match {
  readonly classes: readonly FaultClass[];
  /** The same, by their numbers. */
  readonly members: readonly number[];
  /** The number of slots whose residual is exactly the XOR of the classes' syndromes. */
  readonly votes: number;
}

/** Each slot that matches gives 32 bits of evidence, and naming a fault takes about 20. */
const isConvincing = ({ votes, classes }: Match): boolean => 32 * votes > 20 * classes.length;

const byVotes = (a: Match, b: Match): number => b.votes - b.classes.length - (a.votes - a.classes.length);

/** Chains of numbers under 32-bit keys, without the cost of a Map of arrays. */
class Index {
  private readonly heads: Int32Array;
  private readonly shift: number;
  readonly next: Int32Array;

  constructor(size: number) {
    this.shift = Math.clz32(2 * size + 1);
    this.heads = new Int32Array(2 ** (32 - this.shift)).fill(-1);
    this.next = new Int32Array(size);
  }

  /** The head of the chain that holds everything added under `key`, and a little else. It ends with -1. */
  first(key: number): number {
    return this.heads[Math.imul(key, 0x9e3779b1) >>> this.shift];
  }

  add(key: number, item: number): void {
    this.next[item] = this.first(key);
    this.heads[Math.imul(key, 0x9e3779b1) >>> this.shift] = item;
  }
}

function classesOf(dictionary: FaultDictionary): FaultClass[] {
  const classes = new Map<number, number[]>();
  for (let fault = 0; fault < dictionary.faults; fault++) {
    let [low, high] = [0, 0];
    for (let slot = 0; slot < dictionary.slots; slot++) {
      low = Math.imul(low ^ (low >>> 15) ^ dictionary.syndromeOf(fault, slot), 0x2c1b3c6d);
      high = Math.imul(high ^ (high >>> 13) ^ dictionary.syndromeOf(fault, slot), 0x297a2d39);
    }
    const key = low * 2 ** 20 + (high >>> 12);
    if (key !== 0 && !classes.get(key)?.push(fault)) classes.set(key, [fault]);
  }
  return [...classes.values()];
}

export class HashJoin {
  private readonly classes: FaultClass[];
  private readonly targets: number[];
  /** For each slot: the syndrome of each class, and the classes by their syndrome. */
  private readonly syndromes: Int32Array[];
  private readonly indices: Index[];

  constructor(dictionary: FaultDictionary, { residuals }: SimulatedFaults) {
    this.classes = classesOf(dictionary);
    this.targets = residuals.map((residual) => (residual ? residual.low ^ residual.high : 0));
    this.syndromes = this.targets.map((_, slot) =>
      Int32Array.from(this.classes, ([fault]) => dictionary.syndromeOf(fault, slot)),
    );
    this.indices = this.targets.map((_, slot) => {
      const index = new Index(this.classes.length);
      this.classes.forEach((_, member) => {
        if (this.syndromeOf(member, slot) !== 0) index.add(this.syndromeOf(member, slot), member);
      });
      return index;
    });
  }

  /** Single faults that explain a slot, best first. */
  singles(): Match[] {
    return this.rank(this.targets.flatMap((target, slot) => this.lookUp(slot, target).map((member) => [member])));
  }

  /**
   * Two to four faults that together explain more than aliasing would, best first. Among so many pairs some fit one signature
   * by chance. A true pair is told from those by a second slot, which it explains alone or with one or two more faults.
   */
  groups(): Match[] {
    const pairs = this.rank(this.targets.flatMap((_, slot) => this.pairsIn(slot, this.targets[slot])));
    const bestPairs = this.bestOfEachKind(pairs).slice(0, MOST_PAIRS);
    const extended = (more: (slot: number, syndrome: number) => number[][]): Match[] =>
      this.rank(
        bestPairs.flatMap(({ members }) =>
          this.targets.flatMap((_, slot) => {
            const syndrome = this.leftOver(members, slot);
            return syndrome === 0
              ? []
              : more(slot, syndrome)
                  .slice(0, MOST_EXTENSIONS)
                  .map((others) => [...members, ...others]);
          }),
        ),
      ).filter(isConvincing);
    const small = [
      ...pairs.filter(isConvincing),
      ...extended((slot, syndrome) => this.lookUp(slot, syndrome).map((third) => [third])),
    ];
    return small.length > 0 ? small.sort(byVotes) : extended((slot, syndrome) => this.pairsIn(slot, syndrome));
  }

  /** Pairs that explain the same slots with the same syndromes are mostly near equivalents, and only crowd out the others. */
  private bestOfEachKind(pairs: readonly Match[]): Match[] {
    const counts = new Map<string, number>();
    return pairs.filter(({ members }) => {
      const slot = this.targets.findIndex((_, index) => this.leftOver(members, index) === 0);
      const kind = `${slot} ${Math.min(...members.map((member) => this.syndromeOf(member, slot)))}`;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return (counts.get(kind) ?? 0) <= MOST_TWINS;
    });
  }

  private pairsIn(slot: number, target: number): number[][] {
    const pairs: number[][] = [];
    const [index, syndromes] = [this.indices[slot], this.syndromes[slot]];
    for (let first = 0; first < syndromes.length && pairs.length < MOST_MATCHES_A_SLOT; first++) {
      const needed = syndromes[first] ^ target;
      for (
        let second = syndromes[first] === 0 ? -1 : index.first(needed);
        second > first;
        second = index.next[second]
      ) {
        if (syndromes[second] === needed) pairs.push([first, second]);
      }
    }
    return pairs;
  }

  private lookUp(slot: number, syndrome: number): number[] {
    const found: number[] = [];
    const index = this.indices[slot];
    for (let member = index.first(syndrome); member >= 0; member = index.next[member]) {
      if (this.syndromeOf(member, slot) === syndrome) found.push(member);
    }
    return found;
  }

  private rank(groups: readonly number[][]): Match[] {
    const matches = groups.map((group) => ({
      members: group,
      classes: group.map((member) => this.classes[member]),
      votes: this.targets.filter((_, slot) => this.leftOver(group, slot) === 0).length,
    }));
    return matches.sort(byVotes);
  }

  private leftOver(group: readonly number[], slot: number): number {
    return group.reduce((rest, member) => rest ^ this.syndromeOf(member, slot), this.targets[slot]);
  }

  private syndromeOf(member: number, slot: number): number {
    return this.syndromes[slot][member];
  }
}
