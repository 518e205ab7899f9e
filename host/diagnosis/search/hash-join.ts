import type { Context } from '../evidence/context.js';
import type { FaultTable } from './fault-table.js';

// When two hard defects both show in nearly every session, neither explains a signature alone. But their errors add up,
// so for each fault the error that its partner would need is known, and can be looked up.

/** Faults that fit this many ways are followed no further. */
const MOST_MATCHES_A_SLOT = 2000;

/** Faults with equal errors in every slot of the table, which therefore stand for one another. */
export type FaultClass = readonly number[];

export interface Match {
  readonly classes: readonly FaultClass[];
  /** The slots whose residual is exactly the XOR of the classes' errors. */
  readonly votes: number;
}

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
  private readonly indices: Index[];

  constructor(
    private readonly table: FaultTable,
    { residuals }: Context,
  ) {
    this.classes = classesOf(table);
    this.targets = residuals.map((residual) => (residual ? residual.low ^ residual.high : 0));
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
   * Pairs that explain a slot, and those pairs completed by a third fault that explains another: best first. Among so
   * many pairs some fit one signature by luck, so only a second vote means anything.
   */
  groups(): Match[] {
    const pairs = this.targets.flatMap((_, slot) => this.pairsIn(slot));
    const triples = pairs.flatMap((pair) =>
      this.targets.flatMap((_, slot) =>
        this.lookUp(slot, this.leftOver(pair, slot))
          .slice(0, 4)
          .map((third) => [...pair, third]),
      ),
    );
    return this.rank([...pairs, ...triples]).filter(({ votes, classes }) => votes >= classes.length);
  }

  private pairsIn(slot: number): number[][] {
    const pairs: number[][] = [];
    const index = this.indices[slot];
    for (let first = 0; first < this.classes.length && pairs.length < MOST_MATCHES_A_SLOT; first++) {
      const error = this.errorOf(first, slot);
      const needed = error ^ this.targets[slot];
      for (let second = error === 0 ? -1 : index.first(needed); second > first; second = index.next[second]) {
        if (this.errorOf(second, slot) === needed) pairs.push([first, second]);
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
      classes: group.map((member) => this.classes[member]),
      votes: this.targets.filter((_, slot) => this.leftOver(group, slot) === 0).length,
    }));
    return matches.sort((a, b) => b.votes - b.classes.length - (a.votes - a.classes.length));
  }

  private leftOver(group: readonly number[], slot: number): number {
    return group.reduce((rest, member) => rest ^ this.errorOf(member, slot), this.targets[slot]);
  }

  private errorOf(member: number, slot: number): number {
    return this.table.errorOf(this.classes[member][0], slot);
  }
}
