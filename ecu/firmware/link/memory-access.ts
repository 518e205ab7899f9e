import { encodeImage } from '../../../proto/memory-codec.js';
import { Reason, type ReplyBody, type Request, type Snapshot } from '../../../proto/messages.js';
import type { UnitServices } from '../unit-services.js';
import { holdImage, pageOf, refusal, type HeldImage } from './pages.js';

/** Answers one host's requests about the memory. It holds that host's snapshot, so tests may run on during a read. */
export class MemoryAccess {
  private held?: HeldImage;

  constructor(private readonly services: UnitServices) {}

  status(locked: boolean): ReplyBody {
    const { keyCycle, capacity, overflowCount, records, unknownRecords } = this.services.memory();
    const revision = this.services.revision();
    return {
      status: { revision, keyCycle, records: records.length + unknownRecords.length, capacity, overflowCount, locked },
    };
  }

  snapshot(): ReplyBody {
    return { snapshot: this.holdCurrent() };
  }

  read({ read }: Request): ReplyBody {
    // A reset loses the snapshot, but an unchanged memory gives the same one again.
    if (read?.revision === this.services.revision()) this.holdCurrent();
    return pageOf(this.held, read);
  }

  /** The checksum shows that the host read this very unit, and not another that is at the same revision. */
  clear({ clear }: Request): ReplyBody {
    const { revision, size, checksum } = clear as Snapshot;
    const current = this.holdCurrent();
    return current.size === size && current.checksum === checksum && this.services.clear(revision)
      ? { done: {} }
      : refusal(Reason.STALE);
  }

  private holdCurrent(): Snapshot {
    const revision = this.services.revision();
    if (this.held?.snapshot.revision !== revision) {
      const image = encodeImage({ identity: this.services.identity, memory: this.services.memory() });
      this.held = holdImage(revision, image);
    }
    return this.held.snapshot;
  }
}
