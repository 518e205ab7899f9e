import type { Progress } from '../../bist/progress.js';
import { decodeImage, MAX_IMAGE_BYTES } from '../../proto/memory-codec.js';
import type { Snapshot } from '../../proto/messages.js';
import type { Dump } from '../../proto/unit-memory.js';
import { formatBytes } from '../numbers/format.js';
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

async function readImage(client: LinkClient, snapshot: Snapshot, progress?: Progress): Promise<Buffer | undefined> {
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
