import { crc32 } from 'node:zlib';
import { encodeExperiment, splitAnswers } from '../../proto/experiment-codec.js';
import type { Experiment } from '../../proto/experiment.js';
import { clippedName, MAX_WRITE_BYTES, Reason, type Snapshot } from '../../proto/messages.js';
import type { UnitIdentity } from '../../proto/unit-memory.js';
import { identify } from './identify.js';
import type { LinkClient } from './link-client.js';
import { LinkError } from './link-error.js';
import { PageSize, readPages } from './pages.js';
import { isRefusal } from './refused-error.js';
import { Unlocker } from './unlock.js';

const MAX_TRIES = 5;

/** The host's end of workshop mode. */
export class Workshop {
  private readonly unlocker: Unlocker;

  private constructor(
    readonly client: LinkClient,
    private readonly expected: UnitIdentity,
    key: Uint8Array | undefined,
  ) {
    this.unlocker = new Unlocker(client, key);
  }

  /** Throws a LinkError unless the `expected` unit is on the line. */
  static async open(client: LinkClient, expected: UnitIdentity, key?: Uint8Array): Promise<Workshop> {
    const { unit, planFingerprint } = await identify(client);
    if (unit !== clippedName(expected.unit))
      throw new LinkError(client.path, `this is unit ${unit}, and the dump is of unit ${expected.unit}`);
    if (planFingerprint !== expected.planFingerprint)
      throw new LinkError(client.path, `the unit now has plan ${planFingerprint}, not the dump's. Pull it again.`);
    return new Workshop(client, expected, key);
  }

  /** Gives one answer a run, of `size` bytes in all. A reset of the unit costs only this experiment's time. */
  async perform(experiment: Experiment, size: number): Promise<Uint8Array[]> {
    const bytes = encodeExperiment(experiment);
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      await this.write(bytes);
      const answers = await this.answersTo(bytes, size);
      if (answers) return splitAnswers(experiment, answers);
    }
    throw new LinkError(this.client.path, `the unit lost an experiment ${MAX_TRIES} times in a row. Is it resetting?`);
  }

  close(): Promise<void> {
    return this.unlocker.relock();
  }

  private async write(bytes: Uint8Array): Promise<void> {
    const pageSize = new PageSize(MAX_WRITE_BYTES);
    for (let offset = 0; offset < bytes.length;) {
      const page = (attempt: number): Uint8Array => bytes.subarray(offset, offset + pageSize.forAttempt(attempt));
      const end = await this.unlocker.run(() =>
        this.client.ask((attempt) => ({ write: { offset, data: page(attempt) } }), 'written'),
      );
      if (end <= offset) throw new LinkError(this.client.path, `the unit took nothing at byte ${offset}`);
      offset = end;
    }
  }

  /** Gives nothing if the unit has lost the experiment or its answers. */
  private async answersTo(bytes: Uint8Array, size: number): Promise<Buffer | undefined> {
    const { client, unlocker } = this;
    const perform = { size: bytes.length, checksum: crc32(bytes), unit: clippedName(this.expected.unit) };
    try {
      const snapshot = (await unlocker.run(() => client.ask({ perform }, 'snapshot'))) as Snapshot;
      if (snapshot.size !== size)
        throw new LinkError(client.path, `the unit announces ${snapshot.size} bytes of answers in place of ${size}`);
      return await readPages(client, snapshot, (read) =>
        unlocker.run(() => client.ask((attempt) => ({ fetch: read(attempt) }), 'page')),
      );
    } catch (error) {
      if (isRefusal(error, Reason.STALE)) return undefined;
      throw error;
    }
  }
}
