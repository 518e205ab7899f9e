import { crc32 } from 'node:zlib';
import { MAX_PAGE_BYTES, Reason, type ReplyBody, type Request, type Snapshot } from '../../../proto/messages.js';

/** Bytes that stand still while a host reads them. */
export interface HeldImage {
  readonly snapshot: Snapshot;
  readonly image: Uint8Array;
}

export const refusal = (reason: Reason): ReplyBody => ({ refusal: { reason } });

export const holdImage = (revision: number, image: Uint8Array): HeldImage => ({
  snapshot: { revision, size: image.length, checksum: crc32(image) },
  image,
});

export function pageOf(held: HeldImage | undefined, read: Request['read']): ReplyBody {
  const { revision, offset, length } = read as Record<'revision' | 'offset' | 'length', number>;
  if (held?.snapshot.revision !== revision) return refusal(Reason.STALE);
  if (offset >= held.image.length) return refusal(Reason.OUT_OF_RANGE);
  return { page: held.image.subarray(offset, offset + Math.min(length || Infinity, MAX_PAGE_BYTES)) };
}
