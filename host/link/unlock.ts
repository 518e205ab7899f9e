import { Reason } from '../../proto/messages.js';
import { unlockProof } from '../../proto/unlock-proof.js';
import type { LinkClient } from './link-client.js';
import { isRefusal } from './refused-error.js';

const MAX_UNLOCKS = 3;

async function unlock(client: LinkClient, key: Uint8Array): Promise<void> {
  const challenge = await client.ask({ challenge: {} }, 'challenge');
  await client.ask({ unlock: unlockProof(key, challenge) }, 'done');
}

/**
 * Makes a privileged request, unlocking the unit if it asks for that, and locks it again afterwards. A reset or a
 * reconnection locks the unit too, so it may take more than one unlock.
 */
export async function privileged<Result>(
  client: LinkClient,
  key: Uint8Array | undefined,
  request: () => Promise<Result>,
): Promise<Result> {
  const relock = (): Promise<unknown> => client.ask({ lock: {} }, 'done').catch(() => undefined);
  for (let unlocks = 0; ; unlocks++) {
    try {
      if (key && unlocks > 0) await unlock(client, key);
      const result = await request();
      // The work is done even if this is lost, and an unlock soon lapses by itself.
      if (unlocks > 0) await relock();
      return result;
    } catch (error) {
      if (isRefusal(error, Reason.STALE, Reason.BUSY, Reason.FAILED) && unlocks > 0) await relock();
      if (!key || unlocks === MAX_UNLOCKS || !isRefusal(error, Reason.LOCKED, Reason.NO_CHALLENGE)) throw error;
    }
  }
}
