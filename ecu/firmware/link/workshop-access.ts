import { crc32 } from 'node:zlib';
import { decodeExperiment, UnknownExperimentError } from '../../../proto/experiment-codec.js';
import { flawOf, WORKSHOP_BUFFER_BYTES } from '../../../proto/experiment-limits.js';
import type { Experiment } from '../../../proto/experiment.js';
import { Reason, type ReplyBody, type Request } from '../../../proto/messages.js';
import type { WorkshopMode } from '../workshop-mode.js';
import { holdImage, pageOf, refusal, type HeldImage } from './pages.js';

/** One host's two buffers: the experiment that it writes, and the answers that it reads. */
export class WorkshopAccess {
  private written?: Uint8Array;
  private answers?: HeldImage;
  private performed = 0;

  constructor(
    private readonly workshop: WorkshopMode | undefined,
    /** The name by which hosts know the unit. */
    private readonly unit: string,
  ) {}

  /** Writing the same bytes to the same place twice does no harm, so any retry is safe. */
  write({ write }: Request): ReplyBody {
    const { offset, data } = write as { offset: number; data: Uint8Array };
    if (!this.workshop) return refusal(Reason.UNSUPPORTED);
    if (offset + data.length > WORKSHOP_BUFFER_BYTES) return refusal(Reason.OUT_OF_RANGE);
    (this.written ??= new Uint8Array(WORKSHOP_BUFFER_BYTES)).set(data, offset);
    return { written: offset + data.length };
  }

  async perform({ perform }: Request): Promise<ReplyBody> {
    const { size, checksum, unit } = perform as { size: number; checksum: number; unit: string };
    if (!this.workshop) return refusal(Reason.UNSUPPORTED);
    const bytes = this.written?.subarray(0, size);
    if (unit !== this.unit || bytes?.length !== size || crc32(bytes) !== checksum) return refusal(Reason.STALE);
    let experiment: Experiment;
    try {
      experiment = decodeExperiment(bytes);
    } catch (error) {
      return refusal(error instanceof UnknownExperimentError ? Reason.UNSUPPORTED : Reason.INVALID);
    }
    if (flawOf(experiment, this.workshop.shape)) return refusal(Reason.INVALID);
    this.answers = holdImage(++this.performed, Buffer.concat(await this.workshop.perform(experiment)));
    return { snapshot: this.answers.snapshot };
  }

  fetch({ fetch }: Request): ReplyBody {
    return pageOf(this.answers, fetch);
  }
}
