import type { UnitIdentity } from '../../proto/unit-memory.js';
import type { LinkClient } from './link-client.js';

export interface UnitStatus {
  readonly keyCycle: number;
  readonly records: number;
  readonly capacity: number;
  readonly overflowCount: number;
  /** Whether privileged requests need an unlock first. */
  readonly locked: boolean;
}

/** Shows that a unit is there, and that it speaks this protocol. */
export async function identify(client: LinkClient): Promise<UnitIdentity> {
  return (await client.hello()).identity;
}

export async function readStatus(client: LinkClient): Promise<UnitStatus> {
  const status = (await client.ask({ status: {} }, 'status')) as UnitStatus;
  const { keyCycle, records, capacity, overflowCount, locked } = status;
  return { keyCycle, records, capacity, overflowCount, locked };
}
