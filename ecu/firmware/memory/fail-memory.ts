import { DebounceState, type FailEntry, type FlashChange } from '../../../proto/flash-codec.js';

type EntryChanges = Pick<FlashChange, 'entries' | 'removedIds'>;

const NONE: readonly FailEntry[] = [];

const comesAndGoes = (debounceState: DebounceState): boolean =>
  debounceState === DebounceState.Recurring || debounceState === DebounceState.Intermittent;

/** The bounded table of fail records. No operation on one entry looks at more than those of its session. */
export class FailMemory {
  private readonly byId = new Map<number, FailEntry>();
  private readonly bySession = new Map<number, readonly FailEntry[]>();
  /** For each debounce state, its entries in the order in which they reached it. */
  private readonly queues = Object.values(DebounceState).map(() => new Set<FailEntry>());
  private changed = new Set<FailEntry>();
  private removedIds: number[] = [];

  constructor(readonly capacity: number) {}

  get size(): number {
    return this.byId.size;
  }

  get isFull(): boolean {
    return this.size >= this.capacity;
  }

  count(debounceState: DebounceState): number {
    return this.queues[debounceState].size;
  }

  all(): FailEntry[] {
    return [...this.byId.values()];
  }

  inSession(session: number): readonly FailEntry[] {
    return this.bySession.get(session) ?? NONE;
  }

  find(session: number, startSignature: bigint, signature: bigint): FailEntry | undefined {
    return this.inSession(session).find(
      (entry) => entry.signature === signature && entry.startSignature === startSignature,
    );
  }

  /**
   * The entry that must make way for a new one: the oldest of the lowest debounce state, if that is below the newcomer's.
   * Besides, a transient replaces one from an earlier key cycle. A permanent defect takes at most half the memory
   * from signatures that come and go: they point to another defect, or to this one being intermittent.
   */
  victimFor(debounceState: DebounceState, keyCycle: number): FailEntry | undefined {
    const victim = this.queues
      .find((queue) => queue.size > 0)
      ?.values()
      .next().value;
    if (!victim) return undefined;
    if (debounceState === DebounceState.Transient) {
      return victim.debounceState === DebounceState.Transient && victim.lastKeyCycle < keyCycle ? victim : undefined;
    }
    const isShared = comesAndGoes(victim.debounceState) && !comesAndGoes(debounceState);
    if (isShared && 2 * this.count(DebounceState.Permanent) >= this.capacity) return undefined;
    return victim.debounceState < debounceState ? victim : undefined;
  }

  add(entry: FailEntry): void {
    this.byId.set(entry.id, entry);
    this.bySession.set(entry.session, [...this.inSession(entry.session), entry]);
    this.queues[entry.debounceState].add(entry);
    this.changed.add(entry);
  }

  /** Must follow any change to an entry. */
  revise(entry: FailEntry, debounceState: DebounceState): void {
    if (debounceState !== entry.debounceState) {
      this.unqueue(entry);
      entry.debounceState = debounceState;
      this.queues[debounceState].add(entry);
    }
    this.changed.add(entry);
  }

  remove(entry: FailEntry): void {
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
      if (known) this.revise(Object.assign(known, entry, { debounceState: known.debounceState }), entry.debounceState);
      else this.add(entry);
    }
  }

  private unqueue(entry: FailEntry): void {
    this.queues[entry.debounceState].delete(entry);
    this.changed.delete(entry);
  }
}
