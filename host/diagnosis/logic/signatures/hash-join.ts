import { netOfSite, siteCount } from '../../../../bist/faults/site.js';
import { IntList } from '../../../../bist/netlist/int-list.js';
import { addLane, LANE_WORDS, LANES, lowestLane, noLanes } from '../../../../bist/sim/lanes.js';
import { ENTRY } from '../../../../bist/sim/stem-errors.js';
import type { Replay } from '../../core/replay.js';
import type { SimulatedFaults } from './activation.js';

export const TABLE_KINDS = ['stuck-at-0', 'stuck-at-1', 'slow-to-rise', 'slow-to-fall'] as const;

/**
 * The error that every stuck-at and slow-edge fault makes in each slot of a context. Signatures are folded to 32 bits,
 * which keeps them linear: the table only proposes, and what it proposes is then checked in full.
 */
export class FaultTable {
  /** For each site that shows at all: the site, and its stem. Fault f is kind `f & 3` at site number `f >> 2`. */
  readonly sites = new IntList();
  readonly stems = new IntList();
  readonly slots: number;
  private readonly errors = new IntList();
  private readonly placeOf: Int32Array;
  /** The row in hand: the lanes in which its stem is seen, and the error in each. */
  private readonly seen = noLanes();
  private readonly laneErrors = new Int32Array(LANES);

  constructor(
    private readonly replay: Replay,
    { map, defects }: SimulatedFaults,
  ) {
    this.placeOf = new Int32Array(siteCount(replay.plan.circuit)).fill(-1);
    this.slots = map.slots.length;
    replay.forEachBlock(map, defects, true, (block) => {
      const slotOf = map.slotOf.subarray(block * LANES);
      replay.errors.forEachRow(replay.errors.stems, (stem, entries, start, end) => {
        if (start === end) return;
        this.seen.fill(0);
        for (let at = start; at < end; at += ENTRY) {
          addLane(this.seen, entries[at]);
          this.laneErrors[entries[at]] = entries[at + 1] ^ entries[at + 2];
        }
        this.addRegion(stem, slotOf);
      });
    });
  }

  get faults(): number {
    return 4 * this.sites.length;
  }

  errorOf(fault: number, slot: number): number {
    return this.errors.items[fault * this.slots + slot];
  }

  private addRegion(stem: number, slotOf: Int32Array): void {
    const { seen, laneErrors, placeOf, slots } = this;
    const { circuit, values, launchValues } = this.replay.simulator;
    const { sites, lanes } = this.replay.errors.traceRegion(stem);
    for (let index = 0; index < sites.length; index++) {
      const site = sites[index];
      const net = netOfSite(circuit, site) * LANE_WORDS;
      for (let word = 0; word < LANE_WORDS; word++) {
        let shown = lanes[index * LANE_WORDS + word] & seen[word];
        if (shown === 0) continue;
        if (placeOf[site] < 0) placeOf[site] = this.addSite(site, stem);
        const [errors, first] = [this.errors.items, 4 * placeOf[site] * slots];
        const [isLow, switched] = [~values[net + word], values[net + word] ^ launchValues[net + word]];
        for (; shown !== 0; shown &= shown - 1) {
          const lane = lowestLane(word, shown);
          const cell = first + ((isLow >>> lane) & 1) * slots + slotOf[lane];
          errors[cell] ^= laneErrors[lane];
          errors[cell + 2 * slots] ^= laneErrors[lane] & -((switched >>> lane) & 1);
        }
      }
    }
  }

  private addSite(site: number, stem: number): number {
    this.sites.push(site);
    this.stems.push(stem);
    for (let cell = 0; cell < 4 * this.slots; cell++) this.errors.push(0);
    return this.sites.length - 1;
  }
}

// When two hard defects both show in nearly every session, neither explains a signature alone. But their errors add up,
// so for each fault the error that its partner would need is known, and can be looked up.

// Limits on what is followed up.
const MOST_MATCHES_A_SLOT = 500;
const MOST_LEADS = 48;
const MOST_TWINS = 8;
const MOST_EXTENSIONS = 32;

/** Faults with equal errors in every slot of the table, which therefore stand for one another. */
export type FaultClass = readonly number[];

export interface Match {
  readonly classes: readonly FaultClass[];
  /** The same, by their numbers. */
  readonly members: readonly number[];
  /** The slots whose residual is exactly the XOR of the classes' errors. */
  readonly votes: number;
}

/** A vote is worth 32 bits, and naming a fault takes about 20. */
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

function classesOf(table: FaultTable): FaultClass[] {
  const classes = new Map<number, number[]>();
  for (let fault = 0; fault < table.faults; fault++) {
    let [low, high] = [0, 0];
    for (let slot = 0; slot < table.slots; slot++) {
      low = Math.imul(low ^ (low >>> 15) ^ table.errorOf(fault, slot), 0x2c1b3c6d);
      high = Math.imul(high ^ (high >>> 13) ^ table.errorOf(fault, slot), 0x297a2d39);
    }
    const key = low * 2 ** 20 + (high >>> 12);
    if (key !== 0 && !classes.get(key)?.push(fault)) classes.set(key, [fault]);
  }
  return [...classes.values()];
}

export class HashJoin {
  private readonly classes: FaultClass[];
  private readonly targets: number[];
  /** For each slot: the error of each class, and the classes by their error. */
  private readonly errors: Int32Array[];
  private readonly indices: Index[];

  constructor(table: FaultTable, { residuals }: SimulatedFaults) {
    this.classes = classesOf(table);
    this.targets = residuals.map((residual) => (residual ? residual.low ^ residual.high : 0));
    this.errors = this.targets.map((_, slot) => Int32Array.from(this.classes, ([fault]) => table.errorOf(fault, slot)));
    this.indices = this.targets.map((_, slot) => {
      const index = new Index(this.classes.length);
      this.classes.forEach((_, member) => {
        if (this.errorOf(member, slot) !== 0) index.add(this.errorOf(member, slot), member);
      });
      return index;
    });
  }

  /** Single faults that explain a slot, best first. */
  singles(): Match[] {
    return this.rank(this.targets.flatMap((target, slot) => this.lookUp(slot, target).map((member) => [member])));
  }

  /**
   * Two to four faults that together explain more than luck would, best first. Among so many pairs some fit one signature
   * by chance. A true pair is told from those by a second slot, which it explains alone or with one or two more faults.
   */
  groups(): Match[] {
    const pairs = this.rank(this.targets.flatMap((_, slot) => this.pairsIn(slot, this.targets[slot])));
    const leads = this.bestOfEachKind(pairs).slice(0, MOST_LEADS);
    const extended = (more: (slot: number, error: number) => number[][]): Match[] =>
      this.rank(
        leads.flatMap(({ members }) =>
          this.targets.flatMap((_, slot) => {
            const error = this.leftOver(members, slot);
            return error === 0
              ? []
              : more(slot, error)
                  .slice(0, MOST_EXTENSIONS)
                  .map((others) => [...members, ...others]);
          }),
        ),
      ).filter(isConvincing);
    const small = [
      ...pairs.filter(isConvincing),
      ...extended((slot, error) => this.lookUp(slot, error).map((third) => [third])),
    ];
    return small.length > 0 ? small.sort(byVotes) : extended((slot, error) => this.pairsIn(slot, error));
  }

  /** Pairs that explain the same slots with the same errors are mostly near twins, and only crowd out the others. */
  private bestOfEachKind(pairs: readonly Match[]): Match[] {
    const seen = new Map<string, number>();
    return pairs.filter(({ members }) => {
      const slot = this.targets.findIndex((_, index) => this.leftOver(members, index) === 0);
      const kind = `${slot} ${Math.min(...members.map((member) => this.errorOf(member, slot)))}`;
      seen.set(kind, (seen.get(kind) ?? 0) + 1);
      return (seen.get(kind) ?? 0) <= MOST_TWINS;
    });
  }

  private pairsIn(slot: number, target: number): number[][] {
    const pairs: number[][] = [];
    const [index, errors] = [this.indices[slot], this.errors[slot]];
    for (let first = 0; first < errors.length && pairs.length < MOST_MATCHES_A_SLOT; first++) {
      const needed = errors[first] ^ target;
      for (let second = errors[first] === 0 ? -1 : index.first(needed); second > first; second = index.next[second]) {
        if (errors[second] === needed) pairs.push([first, second]);
      }
    }
    return pairs;
  }

  private lookUp(slot: number, error: number): number[] {
    const found: number[] = [];
    const index = this.indices[slot];
    for (let member = index.first(error); member >= 0; member = index.next[member]) {
      if (this.errorOf(member, slot) === error) found.push(member);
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
    return group.reduce((rest, member) => rest ^ this.errorOf(member, slot), this.targets[slot]);
  }

  private errorOf(member: number, slot: number): number {
    return this.errors[slot][member];
  }
}
