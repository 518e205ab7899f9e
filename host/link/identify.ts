import { PROTOCOL_VERSION } from '../../proto/messages.js';
import type { UnitIdentity } from '../../proto/unit-memory.js';
import { identityFromWire } from '../../proto/wire-values.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';

export interface UnitStatus {
  readonly keyCycle: number;
  readonly records: number;
  readonly capacity: number;
  readonly overflowCount: number;
  /** Whether privileged requests need an unlock first. */
  readonly locked: boolean;
}

/** Every conversation starts here: it shows that a unit is there, and that it speaks this protocol. */
export async function identify(client: LinkClient): Promise<UnitIdentity> {
  const hello = await client.ask({ identify: {} }, 'hello');
  const version = hello.protocolVersion ?? 0;
  if (version !== PROTOCOL_VERSION) {
    const advice = version > PROTOCOL_VERSION ? ' Use a newer bisd.' : '';
    throw new LinkError(
      client.path,
      `the unit speaks protocol ${version}, and this bisd ${PROTOCOL_VERSION}.${advice}`,
    );
  }
  return identityFromWire(hello.identity);
}

export async function readStatus(client: LinkClient): Promise<UnitStatus> {
  const status = (await client.ask({ status: {} }, 'status')) as UnitStatus;
  const { keyCycle, records, capacity, overflowCount, locked } = status;
  return { keyCycle, records, capacity, overflowCount, locked };
}
