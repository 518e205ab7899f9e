import {
  closeSync,
  constants,
  createReadStream,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { createInterface } from 'node:readline';
import { crc32 } from 'node:zlib';
import { InputError } from '../../bist/input/input-error.js';
import { fileError } from '../../bist/input/read-file.js';
import manifest from '../../package.json' with { type: 'json' };
import type { Diagnosis } from '../diagnosis/core/result.js';
import { lockFile } from '../files/lock-file.js';

const MAGIC = 'BISDJRNL';
/** Another version may diagnose differently, so its journal is started afresh. */
const HEADER = `${MAGIC} ${manifest.version}\n`;

/** Not for appending: Windows refuses to truncate a file that was opened so. */
const READ_AND_WRITE = constants.O_RDWR | constants.O_CREAT;

/** The key, then the checksum and the length of the JSON that ends the line. */
const LINE_START = /^([\w-]+) ([\da-f]+) (\d+) /;
const LINE_START_BYTES = 128;

/**
 * The diagnoses so far, by the key of their evidence: on disk, a line each, with only their offsets in memory. A line that
 * was cut short or damaged fails its checksum, and that evidence is then diagnosed again.
 */
export class Journal {
  private readonly offsets = new Map<string, number>();
  private size = 0;

  private constructor(
    readonly file: string,
    private readonly descriptor: number,
    private readonly unlock: () => void,
  ) {}

  static async open(file: string): Promise<Journal> {
    const unlock = lockFile(file);
    let journal: Journal | undefined;
    try {
      journal = new Journal(file, openSync(file, READ_AND_WRITE), unlock);
      await journal.recover();
      return journal;
    } catch (error) {
      if (journal) journal.close();
      else unlock();
      throw fileError(file, error);
    }
  }

  get count(): number {
    return this.offsets.size;
  }

  get(key: string): Diagnosis | undefined {
    const offset = this.offsets.get(key);
    const start = offset !== undefined && LINE_START.exec(this.read(offset, LINE_START_BYTES).toString('latin1'));
    if (!start) return undefined;
    const json = this.read(offset + start[0].length, Number(start[3]));
    return checksum(key, json) === start[2] ? (JSON.parse(json.toString()) as Diagnosis) : undefined;
  }

  add(key: string, diagnosis: Diagnosis): void {
    const json = Buffer.from(JSON.stringify(diagnosis));
    const offset = this.size;
    this.append(`${key} ${checksum(key, json)} ${json.length} ${json.toString()}\n`);
    this.offsets.set(key, offset);
  }

  /** Windows keeps a file that is removed while open, so `remove` does that between closing and unlocking. */
  close({ remove = false } = {}): void {
    closeSync(this.descriptor);
    if (remove) rmSync(this.file, { force: true });
    this.unlock();
  }

  private async recover(): Promise<void> {
    const status = fstatSync(this.descriptor);
    this.size = status.size;
    const header = this.read(0, HEADER.length).toString('latin1');
    if (!status.isFile() || !MAGIC.startsWith(header.slice(0, MAGIC.length)))
      throw new InputError(this.file, undefined, 'is not a fleet journal, and is left as it is');
    if (header !== HEADER) {
      ftruncateSync(this.descriptor, (this.size = 0));
      this.append(HEADER);
      return;
    }
    let offset = 0;
    for await (const line of createInterface({ input: createReadStream(this.file, 'latin1') })) {
      const key = LINE_START.exec(line)?.[1];
      // A slice would keep the whole text that it was cut from in memory.
      if (key !== undefined) this.offsets.set(Buffer.from(key).toString(), offset);
      offset += line.length + 1;
    }
    if (this.read(this.size - 1, 1).toString() !== '\n') this.append('\n');
  }

  private read(offset: number, most: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(most, this.size - offset)));
    return bytes.subarray(0, bytes.length && readSync(this.descriptor, bytes, 0, bytes.length, offset));
  }

  private append(text: string): void {
    try {
      const bytes = Buffer.from(text);
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, this.size + done);
      this.size += bytes.length;
    } catch (error) {
      throw fileError(this.file, error);
    }
  }
}

const checksum = (key: string, json: Buffer): string => crc32(json, crc32(key)).toString(16);
