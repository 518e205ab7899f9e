import type { Observable } from 'rxjs';
import type { TestSummary, UnitEvent, UnitIdentity, UnitMemory } from '../../proto/unit-memory.js';
import type { WorkshopMode } from './workshop-mode.js';

/** What the link server may ask of the rest of the firmware. */
export interface UnitServices {
  readonly identity: UnitIdentity;
  readonly events: Observable<UnitEvent>;
  /** Absent if the hardware does not open its scan chains. */
  readonly workshop?: WorkshopMode;
  /** Rises whenever the memory changes, and survives a reset: equal revisions of a unit hold equal memories. */
  revision(): number;
  /** An immutable copy of the memory at this moment. */
  memory(): UnitMemory;
  /** Runs one whole test now, leaving the event loop free between slices of it. */
  runTest(): Promise<TestSummary>;
  /**
   * Forgets the records, session outcomes, overflow and history, but only if the memory is still at `revision`, so that
   * nothing unread is lost. Returns whether it did. The revision rises by exactly one.
   */
  clear(revision: number): boolean;
}
