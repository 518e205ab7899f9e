import { crc32 } from 'node:zlib';
import { EMPTY, expand, from, lastValueFrom, map, of, tap, type ObservableInput } from 'rxjs';
import type { Progress } from '../../bist/progress.js';
import { MAX_PAGE_BYTES, Reason, type RequestBody, type Snapshot } from '../../proto/messages.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';
import { isRefusal } from './refused-error.js';

const MIN_PAGE_BYTES = 15;

/** Short frames get through a noisy line where long ones cannot: two losses halve the page, and a success grows it. */
export class PageSize {
  private bytes: number;

  constructor(private readonly most: number) {
    this.bytes = most;
  }

  forAttempt(attempt: number): number {
    if (attempt === 0) this.bytes = Math.min(this.most, 2 * this.bytes);
    else if (attempt >= 2) this.bytes = Math.max(MIN_PAGE_BYTES, this.bytes >> 1);
    return this.bytes;
  }
}

/** Sends the request for a page, which is made anew for each attempt. */
export type AskForPage = (read: (attempt: number) => RequestBody['read']) => ObservableInput<Uint8Array>;

/** Gives nothing if the unit lost the snapshot half way, or the pages do not add up to it. */
export async function readPages(
  client: LinkClient,
  { revision, size, checksum }: Snapshot,
  ask: AskForPage,
  progress?: Progress,
): Promise<Buffer | undefined> {
  const image = Buffer.alloc(size);
  const pageSize = new PageSize(MAX_PAGE_BYTES);
  // A length of 0 asks for a whole page, and takes no room in the request.
  const readFrom = (offset: number): ObservableInput<number> =>
    from(ask((attempt) => ({ revision, offset, length: pageSize.forAttempt(attempt) % MAX_PAGE_BYTES }))).pipe(
      map((page) => {
        if (page.length === 0) throw new LinkError(client.path, `the unit sent an empty page at byte ${offset}`);
        return offset + Buffer.from(page).copy(image, offset);
      }),
    );
  try {
    await lastValueFrom(
      of(0).pipe(
        expand((offset) => (offset < size ? readFrom(offset) : EMPTY)),
        tap((done) => progress?.(done, size)),
      ),
    );
  } catch (error) {
    if (isRefusal(error, Reason.STALE, Reason.OUT_OF_RANGE)) return undefined;
    throw error;
  }
  return crc32(image) === checksum ? image : undefined;
}
