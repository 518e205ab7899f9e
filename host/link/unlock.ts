import { Reason } from '../../proto/messages.js';
import { unlockProof } from '../../proto/unlock-proof.js';
import { readStatus } from './identify.js';
import type { LinkClient } from './link-client.js';
import { isRefusal, RefusedError } from './refused-error.js';

const MAX_UNLOCKS = 3;

/** Makes privileged requests, unlocking the unit whenever it asks for that. */
export class Unlocker {
  private hasUnlocked = false;

  constructor(
    private readonly client: LinkClient,
    private readonly key: Uint8Array | undefined,
  ) {}

  /** An unlock lapses, and a reset or a reconnection ends it too, so one request may take more than one. */
  async run<Result>(request: () => Promise<Result>): Promise<Result> {
    for (let unlocks = 0; ; unlocks++) {
      try {
        if (this.key && unlocks > 0) await this.unlock(this.key);
        return await request();
      } catch (error) {
        if (!this.key || unlocks === MAX_UNLOCKS || !isRefusal(error, Reason.LOCKED, Reason.NO_CHALLENGE)) throw error;
      }
    }
  }

  /** The work is done even if this is lost, and an unlock soon lapses by itself. */
  async relock(): Promise<void> {
    if (this.hasUnlocked) await this.client.ask({ lock: {} }, 'done').catch(() => undefined);
  }

  private async unlock(key: Uint8Array): Promise<void> {
    const challenge = await this.client.ask({ challenge: {} }, 'challenge');
    await this.client.ask({ unlock: unlockProof(key, challenge) }, 'done');
    this.hasUnlocked = true;
  }
}

/** Makes one privileged request, and locks the unit again afterwards. */
export async function privileged<Result>(
  client: LinkClient,
  key: Uint8Array | undefined,
  request: () => Promise<Result>,
): Promise<Result> {
  const unlocker = new Unlocker(client, key);
  try {
    const result = await unlocker.run(request);
    await unlocker.relock();
    return result;
  } catch (error) {
    if (isRefusal(error, Reason.STALE, Reason.BUSY, Reason.FAILED)) await unlocker.relock();
    throw error;
  }
}

/** Fails as a privileged request would if the key is missing or wrong, but asks nothing of the unit. */
export const checkKey = (client: LinkClient, key: Uint8Array | undefined): Promise<void> =>
  privileged(client, key, async () => {
    if ((await readStatus(client)).locked) throw new RefusedError(client.path, { reason: Reason.LOCKED });
  });
