import { crc32 } from 'node:zlib';
import { EMPTY, expand, lastValueFrom, map, of, tap, type Observable } from 'rxjs';
import type { Progress } from '../../bist/progress.js';
import { decodeImage, MAX_IMAGE_BYTES } from '../../proto/memory-codec.js';
import { MAX_PAGE_BYTES, Reason, type Snapshot } from '../../proto/messages.js';
import type { Dump } from '../../proto/unit-memory.js';
import { formatBytes } from '../quantities.js';
import { identify } from './identify.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';
import { isRefusal } from './refused-error.js';

/** A unit's memory at one moment, as it was sent and as it reads. */
export interface Readout {
  readonly snapshot: Snapshot;
  readonly image: Uint8Array;
  readonly dump: Dump;
}

const MAX_SNAPSHOTS = 5;
const MIN_PAGE_BYTES = 15;

/** Short frames get through a noisy line where long ones cannot: two losses halve the page, and a success grows it. */
class PageSize {
  private bytes = MAX_PAGE_BYTES;

  forAttempt(attempt: number): number {
    if (attempt === 0) this.bytes = Math.min(MAX_PAGE_BYTES, 2 * this.bytes);
    else if (attempt >= 2) this.bytes = Math.max(MIN_PAGE_BYTES, this.bytes >> 1);
    return this.bytes === MAX_PAGE_BYTES ? 0 : this.bytes;
  }
}

/** Fills `image` page by page, and emits how much of it is there. */
function readPages(client: LinkClient, revision: number, image: Buffer): Observable<number> {
  const pageSize = new PageSize();
  const readFrom = (offset: number): Observable<number> =>
    client
      .request((attempt) => ({ read: { revision, offset, length: pageSize.forAttempt(attempt) } }), 'page')
      .pipe(
        map((page) => {
          if (page.length === 0) throw new LinkError(client.path, `the unit sent an empty page at byte ${offset}`);
          return offset + Buffer.from(page).copy(image, offset);
        }),
      );
  return of(0).pipe(expand((offset) => (offset < image.length ? readFrom(offset) : EMPTY)));
}

/** Gives nothing if the unit lost the snapshot half way, or the pages do not add up to it. */
async function readImage(client: LinkClient, snapshot: Snapshot, progress?: Progress): Promise<Buffer | undefined> {
  if (snapshot.size > MAX_IMAGE_BYTES) {
    const sizes = `${formatBytes(snapshot.size)} of memory, and the limit is ${formatBytes(MAX_IMAGE_BYTES)}`;
    throw new LinkError(client.path, `the unit announces ${sizes}`);
  }
  const image = Buffer.alloc(snapshot.size);
  try {
    await lastValueFrom(
      readPages(client, snapshot.revision, image).pipe(tap((done) => progress?.(done, image.length))),
    );
  } catch (error) {
    if (isRefusal(error, Reason.STALE, Reason.OUT_OF_RANGE)) return undefined;
    throw error;
  }
  return crc32(image) === snapshot.checksum ? image : undefined;
}

function decode(client: LinkClient, image: Uint8Array): Dump {
  try {
    return decodeImage(image);
  } catch (error) {
    throw new LinkError(client.path, `the unit's memory cannot be read: ${(error as Error).message}`);
  }
}

/** Reads the whole memory as it was at one moment, or throws a LinkError. */
export async function pull(client: LinkClient, progress?: Progress): Promise<Readout> {
  await identify(client);
  for (let attempt = 0; attempt < MAX_SNAPSHOTS; attempt++) {
    const { revision, size, checksum } = (await client.ask({ snapshot: {} }, 'snapshot')) as Snapshot;
    const snapshot = { revision, size, checksum };
    const image = await readImage(client, snapshot, progress);
    if (image) return { snapshot, image, dump: decode(client, image) };
  }
  throw new LinkError(client.path, `the unit's memory changed under ${MAX_SNAPSHOTS} reads in a row. Is it resetting?`);
}
