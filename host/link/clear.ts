import { isDeepStrictEqual } from 'node:util';
import { Reason } from '../../proto/messages.js';
import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';
import { checkSameMemory, pull, type Readout } from './pull.js';
import { isRefusal } from './refused-error.js';
import { privileged } from './unlock.js';

/** Whether a clear would have nothing to remove. */
export function isClear(memory: UnitMemory): boolean {
  const { records, unknownRecords, history, overflowCount, sessions } = memory;
  return (
    records.length + unknownRecords.length + history.length + overflowCount === 0 &&
    (memory.casp?.blocks ?? []).every(({ drivenMs }) => drivenMs === 0) &&
    sessions.every((outcome) => outcome === 'not-recorded')
  );
}

/** Whether `saved` holds all that a clear would remove from `current`. The key cycle counter is never cleared. */
export function covers(saved: Dump, current: Dump): boolean {
  const memory = { ...saved.memory, keyCycle: current.memory.keyCycle };
  return isDeepStrictEqual([current.identity, current.memory], [saved.identity, memory]);
}

/** A clear sets the count of completed tests back and takes every record. Ids are never reused, so that shows. */
function wasCleared(before: Dump, after: Dump): boolean {
  const ids = new Set(before.memory.records.map((record) => record.id));
  const restarted = after.memory.completedTests < before.memory.completedTests;
  return isClear(after.memory) || (restarted && !after.memory.records.some((record) => ids.has(record.id)));
}

/** Clears the memory that `readout` holds. The unit refuses if it has remembered anything since. */
export async function clear(client: LinkClient, readout: Readout, key?: Uint8Array): Promise<void> {
  try {
    await privileged(client, key, () => client.ask({ clear: readout.snapshot }, 'done'));
  } catch (error) {
    if (!isRefusal(error, Reason.STALE)) throw error;
    // The clear itself may be the change, if its reply was lost in a reset.
    const after = await pull(client);
    checkSameMemory(client, readout.snapshot, after.snapshot);
    if (wasCleared(readout.dump, after.dump)) return;
    throw new LinkError(client.path, "the unit's memory changed after it was read, so it was not cleared. Try again.");
  }
}
