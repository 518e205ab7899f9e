import { fileError, onFile } from '../../bist/input/read-file.js';
import type { Output } from './overwrite-guard.js';
import { Draft } from './write-atomically.js';

const BUFFERED_CHARACTERS = 2 ** 16;

/** A text file too long to hold in memory. It takes its name only once it is finished. */
export class GrowingFile {
  private readonly draft: Draft;
  private buffered = '';
  private failure?: unknown;
  private readonly discard = (): void => this.draft.discard();

  constructor(private readonly output: Output) {
    this.draft = onFile(output.file, () => new Draft(output));
    process.on('exit', this.discard);
  }

  /** Never throws, so that it can be called from a stream. `finish` reports what went wrong. */
  write(text: string): void {
    this.buffered += text;
    if (this.buffered.length >= BUFFERED_CHARACTERS) this.flush();
  }

  finish(): void {
    this.flush();
    if (this.failure) throw fileError(this.output.file, this.failure);
    onFile(this.output.file, () => this.draft.commit());
    process.off('exit', this.discard);
  }

  private flush(): void {
    try {
      if (!this.failure) this.draft.write(this.buffered);
    } catch (error) {
      this.failure = error;
    }
    this.buffered = '';
  }
}
