import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { fileError } from '../../bist/input/read-file.js';
import { stagingFor, type Staging } from './write-atomically.js';

const BUFFERED_CHARACTERS = 2 ** 16;

/** A text file too long to hold in memory. It takes its name only once it is finished. */
export class GrowingFile {
  private readonly staging: Staging | undefined;
  private readonly descriptor: number;
  private buffered = '';
  private failure?: unknown;
  private readonly discard = (): void => {
    if (this.staging) rmSync(this.staging.draft, { force: true });
  };

  constructor(private readonly file: string) {
    this.staging = this.attempt(() => stagingFor(file));
    this.descriptor = this.attempt(() => openSync(this.staging?.draft ?? file, 'w'));
    process.on('exit', this.discard);
  }

  /** Never throws, so that it can be called from a stream. `finish` reports what went wrong. */
  write(text: string): void {
    this.buffered += text;
    if (this.buffered.length >= BUFFERED_CHARACTERS) this.flush();
  }

  finish(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.failure) throw fileError(this.file, this.failure);
    const { staging } = this;
    if (staging) this.attempt(() => renameSync(staging.draft, staging.target));
    process.off('exit', this.discard);
  }

  private flush(): void {
    try {
      if (!this.failure) writeFileSync(this.descriptor, this.buffered);
    } catch (error) {
      this.failure = error;
    }
    this.buffered = '';
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw fileError(this.file, error);
    }
  }
}
