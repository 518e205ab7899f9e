import type { TestSummary } from '../../proto/unit-memory.js';
import { summaryFromWire } from '../../proto/wire-values.js';
import type { LinkClient } from './link-client.js';
import { privileged } from './unlock.js';

/** Has the unit run its whole self-test now, and waits for the result. */
export async function runTest(client: LinkClient, key?: Uint8Array): Promise<TestSummary> {
  return summaryFromWire(await privileged(client, key, () => client.ask({ runTest: {} }, 'tested')));
}
