import { Standing, type Change, type Entry } from '../../../proto/flash-codec.js';

type EntryChanges = Pick<Change, 'entries' | 'removedIds'>;

const NONE: readonly Entry[] = [];

const comesAndGoes = (standing: Standing): boolean =>
  standing === Standing.Recurring || standing === Standing.Intermittent;

/** The bounded table of fail records. No operation on one entry looks at more than those of its session. */
export class FailMemory {
  private readonly byId = new Map<number, Entry>();
  private readonly bySession = new Map<number, readonly Entry[]>();
  /** For each standing, its entries in the order in which they reached it. */
  private readonly queues = Object.values(Standing).map(() => new Set<Entry>());
  private changed = new Set<Entry>();
  private removedIds: number[] = [];

  constructor(readonly capacity: number) {}

  get size(): number {
    return this.byId.size;
  }

  get isFull(): boolean {
    return this.size >= this.capacity;
  }

  count(standing: Standing): number {
    return this.queues[standing].size;
  }

  all(): Entry[] {
    return [...this.byId.values()];
  }

  inSession(session: number): readonly Entry[] {
    return this.bySession.get(session) ?? NONE;
  }

  find(session: number, startSignature: bigint, signature: bigint): Entry | undefined {
    return this.inSession(session).find(
      (entry) => entry.signature === signature && entry.startSignature === startSignature,
    );
  }

  /**
   * The entry that must make way for a new one: the oldest of the lowest standing, if that is below the newcomer's.
   * Besides, a transient replaces one from an earlier key cycle. A permanent defect takes at most half the memory
   * from signatures that come and go: they show another defect, or that this one is not so permanent.
   */
  victimFor(standing: Standing, keyCycle: number): Entry | undefined {
    const victim = this.queues
      .find((queue) => queue.size > 0)
      ?.values()
      .next().value;
    if (!victim) return undefined;
    if (standing === Standing.Transient) {
      return victim.standing === Standing.Transient && victim.lastKeyCycle < keyCycle ? victim : undefined;
    }
    const isShared = comesAndGoes(victim.standing) && !comesAndGoes(standing);
    if (isShared && 2 * this.count(Standing.Permanent) >= this.capacity) return undefined;
    return victim.standing < standing ? victim : undefined;
  }

  add(entry: Entry): void {
    this.byId.set(entry.id, entry);
    this.bySession.set(entry.session, [...this.inSession(entry.session), entry]);
    this.queues[entry.standing].add(entry);
    this.changed.add(entry);
  }

  /** Must follow any change to an entry. */
  revise(entry: Entry, standing: Standing): void {
    if (standing !== entry.standing) {
      this.unqueue(entry);
      entry.standing = standing;
      this.queues[standing].add(entry);
    }
    this.changed.add(entry);
  }

  remove(entry: Entry): void {
    const others = this.inSession(entry.session).filter((other) => other !== entry);
    if (others.length > 0) this.bySession.set(entry.session, others);
    else this.bySession.delete(entry.session);
    this.byId.delete(entry.id);
    this.unqueue(entry);
    this.removedIds.push(entry.id);
  }

  takeChanges(): EntryChanges {
    const changes = { entries: [...this.changed], removedIds: this.removedIds };
    // A cleared Set stays linked to its successors, which keeps them all from the collector of young objects.
    this.changed = new Set();
    this.removedIds = [];
    return changes;
  }

  snapshot(): EntryChanges {
    return { entries: this.queues.flatMap((queue) => [...queue]), removedIds: [] };
  }

  apply({ entries, removedIds }: EntryChanges): void {
    for (const entry of removedIds.flatMap((id) => this.byId.get(id) ?? [])) this.remove(entry);
    for (const entry of entries) {
      const known = this.byId.get(entry.id);
      if (known) this.revise(Object.assign(known, entry, { standing: known.standing }), entry.standing);
      else this.add(entry);
    }
  }

  private unqueue(entry: Entry): void {
    this.queues[entry.standing].delete(entry);
    this.changed.delete(entry);
  }
}
