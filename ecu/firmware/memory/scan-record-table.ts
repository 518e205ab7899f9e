import { MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import type { ScanEntryLife } from '../../../proto/flash-codec.js';

/** The records of one test of the scan path. They cannot share the fail memory: a broken chain fills that at once. */
export class ScanRecordTable<Entry extends ScanEntryLife> {
  private entries: readonly Entry[] = [];
  private hasChanged = false;

  /** Returns whether a new entry fits. In a full table, the one that failed longest ago makes way, unless it fails now. */
  makeRoom(failsNow: (entry: Entry) => boolean): boolean {
    if (this.entries.length < MOST_CHAIN_RECORDS) return true;
    const [victim] = this.entries.filter((entry) => !failsNow(entry)).sort((a, b) => a.lastKeyCycle - b.lastKeyCycle);
    this.remove((entry) => entry === victim);
    return this.entries.length < MOST_CHAIN_RECORDS;
  }

  /** In order of id. */
  all(): readonly Entry[] {
    return this.entries;
  }

  put(entry: Entry): void {
    this.entries = [...this.entries.filter(({ id }) => id !== entry.id), entry].sort((a, b) => a.id - b.id);
    this.hasChanged = true;
  }

  update(revised: <Known extends ScanEntryLife>(entry: Known) => Known): void {
    this.entries = this.entries.map(revised);
    this.hasChanged = true;
  }

  remove(isObsolete: (entry: Entry) => boolean): void {
    if (!this.entries.some(isObsolete)) return;
    this.entries = this.entries.filter((entry) => !isObsolete(entry));
    this.hasChanged = true;
  }

  /** The table is small, so a change holds all of it. */
  takeChanges(): readonly Entry[] | undefined {
    const entries = this.hasChanged ? this.entries : undefined;
    this.hasChanged = false;
    return entries;
  }

  apply(entries: readonly Entry[] | undefined): void {
    this.entries = entries ?? this.entries;
  }
}
