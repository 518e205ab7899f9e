import { isDeepStrictEqual } from 'node:util';
import type { Progress } from '../../bist/progress.js';
import { decodeImage, MAX_IMAGE_BYTES } from '../../proto/memory-codec.js';
import type { Snapshot } from '../../proto/messages.js';
import type { Dump } from '../../proto/unit-memory.js';
import { formatBytes } from '../numbers/format.js';
import { UnitChangedError } from './hello.js';
import { identify } from './identify.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';
import { readPages, type AskForPage } from './pages.js';

/** A unit's memory at one moment, as it was sent and as it reads. */
export interface Readout {
  readonly snapshot: Snapshot;
  readonly image: Uint8Array;
  readonly dump: Dump;
}

const MAX_SNAPSHOTS = 5;

/** Gives nothing if the unit no longer has that snapshot. */
export async function readImage(
  client: LinkClient,
  snapshot: Snapshot,
  progress?: Progress,
): Promise<Buffer | undefined> {
  if (snapshot.size > MAX_IMAGE_BYTES) {
    const sizes = `${formatBytes(snapshot.size)} of memory, and the limit is ${formatBytes(MAX_IMAGE_BYTES)}`;
    throw new LinkError(client.path, `the unit announces ${sizes}`);
  }
  const ask: AskForPage = (read) => client.request((attempt) => ({ read: read(attempt) }), 'page');
  return readPages(client, snapshot, ask, progress);
}

function decode(client: LinkClient, image: Uint8Array): Dump {
  try {
    return decodeImage(image);
  } catch (error) {
    throw new LinkError(client.path, `the unit's memory cannot be read: ${(error as Error).message}`);
  }
}

export async function takeSnapshot(client: LinkClient): Promise<Snapshot> {
  const { revision, size, checksum } = (await client.ask({ snapshot: {} }, 'snapshot')) as Snapshot;
  return { revision, size, checksum };
}

/** One unit's revision never falls, and names one memory. That exposes some units that `hello` cannot tell apart. */
export function checkSameMemory(client: LinkClient, earlier: Snapshot, later: Snapshot): void {
  if (later.revision > earlier.revision || isDeepStrictEqual(earlier, later)) return;
  throw new UnitChangedError(client.path, 'another unit of the same name has taken the place of the first');
}

/** Reads the whole memory as it was at one moment, or throws a LinkError. */
export async function pull(client: LinkClient, progress?: Progress): Promise<Readout> {
  await identify(client);
  let earlier: Snapshot | undefined;
  for (let attempt = 0; attempt < MAX_SNAPSHOTS; attempt++) {
    const snapshot = await takeSnapshot(client);
    if (earlier) checkSameMemory(client, earlier, snapshot);
    earlier = snapshot;
    const image = await readImage(client, snapshot, progress);
    if (image) return { snapshot, image, dump: decode(client, image) };
  }
  throw new LinkError(client.path, `the unit's memory changed under ${MAX_SNAPSHOTS} reads in a row. Is it resetting?`);
}
