import { onErrorResumeNextWith } from 'rxjs';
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
 *
 * `onWorking` is told at each keep-alive how long the test has run. The unit is asked nothing meanwhile: it remembers
 * only the last request, so after another one it would take a retry of this one for a second test.
 */
export async function runTest(
  client: LinkClient,
  key?: Uint8Array,
  onWorking?: (runningMs: number) => void,
): Promise<TestSummary> {
  const unit = await client.hello();
  const before = unit.bootId ? undefined : await takeSnapshot(client);
  const { retries } = client.traffic;
  let startMs: number | undefined;
  // A failure of the line reaches the request too.
  const following = client.keepAlives.pipe(onErrorResumeNextWith()).subscribe(() => {
    startMs ??= client.scheduler.now();
    onWorking?.(client.scheduler.now() - startMs);
  });
  const summary = await privileged(client, key, () => client.ask({ runTest: {} }, 'tested')).finally(() =>
    following.unsubscribe(),
  );
  if (before && client.traffic.retries > retries && !(await readImage(client, before)))
    throw interruptedTest(client.path, unit);
  return summaryFromWire(summary);
}
