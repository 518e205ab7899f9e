import { map, onErrorResumeNextWith } from 'rxjs';
import type { TestSummary } from '../../proto/unit-memory.js';
import { summaryFromWire } from '../../proto/wire-values.js';
import { interruptedTest } from './hello.js';
import type { LinkClient } from './link-client.js';
import { readImage, takeSnapshot } from './pull.js';
import { privileged } from './unlock.js';

/**
 * Has the unit run its whole self-test now, and waits for the result. A test that a reset cuts short has none.
 *
 * Firmware without a boot id takes a retry that comes after a reset for a new test. So after any retry it must still
 * hold the snapshot from before the test, which a reset would have lost.
 */
export async function runTest(
  client: LinkClient,
  key?: Uint8Array,
  onProgress?: (soFar: TestSummary) => void,
): Promise<TestSummary> {
  const unit = await client.hello();
  const before = unit.bootId ? undefined : await takeSnapshot(client);
  const { retries } = client.traffic;
  const request = { runTest: { wantsProgress: onProgress && true } };
  // A failure of the line reaches the request too.
  const following = client.testProgress.pipe(map(summaryFromWire), onErrorResumeNextWith()).subscribe(onProgress);
  const summary = await privileged(client, key, () => client.ask(request, 'tested')).finally(() =>
    following.unsubscribe(),
  );
  if (before && client.traffic.retries > retries && !(await readImage(client, before)))
    throw interruptedTest(client.path, unit);
  return summaryFromWire(summary);
}
