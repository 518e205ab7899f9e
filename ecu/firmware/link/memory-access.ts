import { crc32 } from 'node:zlib';
import { encodeImage } from '../../../proto/memory-codec.js';
import { MAX_PAGE_BYTES, Reason, type ReplyBody, type Request, type Snapshot } from '../../../proto/messages.js';
import type { UnitServices } from '../unit-services.js';

const STALE: ReplyBody = { refusal: { reason: Reason.STALE } };

/** Answers one host's requests about the memory. It holds that host's snapshot, so tests may run on during a read. */
export class MemoryAccess {
  private held?: Snapshot & { readonly image: Uint8Array };

  constructor(private readonly services: UnitServices) {}

  status(locked: boolean): ReplyBody {
    const { keyCycle, capacity, overflowCount, records, unknownRecords } = this.services.memory();
    const revision = this.services.revision();
    return {
      status: { revision, keyCycle, records: records.length + unknownRecords.length, capacity, overflowCount, locked },
    };
  }

  snapshot(): ReplyBody {
    const { revision, size, checksum } = this.holdCurrent();
    return { snapshot: { revision, size, checksum } };
  }

  read({ read }: Request): ReplyBody {
    const { revision, offset, length } = read as Record<'revision' | 'offset' | 'length', number>;
    // A reset loses the snapshot, but an unchanged memory gives the same one again.
    if (revision === this.services.revision()) this.holdCurrent();
    if (this.held?.revision !== revision) return STALE;
    if (offset >= this.held.size) return { refusal: { reason: Reason.OUT_OF_RANGE } };
    return { page: this.held.image.subarray(offset, offset + Math.min(length || Infinity, MAX_PAGE_BYTES)) };
  }

  /** The checksum shows that the host read this very unit, and not another that is at the same revision. */
  clear({ clear }: Request): ReplyBody {
    const { revision, size, checksum } = clear as Snapshot;
    const current = this.holdCurrent();
    return current.size === size && current.checksum === checksum && this.services.clear(revision)
      ? { done: {} }
      : STALE;
  }

  private holdCurrent(): Snapshot {
    const revision = this.services.revision();
    if (this.held?.revision !== revision) {
      const image = encodeImage({ identity: this.services.identity, memory: this.services.memory() });
      this.held = { revision, size: image.length, checksum: crc32(image), image };
    }
    return this.held;
  }
}
