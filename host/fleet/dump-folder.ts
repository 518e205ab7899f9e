import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync, type Dirent } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { InputError } from '../../bist/input/input-error.js';
import { fileError } from '../../bist/input/read-file.js';
import { kindOf } from '../../proto/container.js';
import { decodeDump } from '../../proto/dump-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { MAX_DUMP_BYTES } from '../files/dump-file.js';

const MAX_FILES = 1_000_000;

/** A name need not be valid UTF-8, so a path within the folder is kept as its bytes, one character each. */
type RawPath = string;

const shown = (path: RawPath): string => Buffer.from(path, 'latin1').toString();

/** The dumps in a folder and its subfolders, in the byte order of their paths. */
export class DumpFolder {
  /** What is no dump by its name or its content, and the folders that were not entered. */
  readonly skipped: string[] = [];
  private readonly paths: RawPath[] = [];

  /** `ownFiles` are the run's plans and outputs, which may lie in the folder and are not worth a mention. */
  constructor(
    private readonly folder: string,
    private readonly ownFiles: readonly string[] = [],
  ) {
    try {
      this.enter('');
    } catch (error) {
      const isFile = (error as NodeJS.ErrnoException).code === 'ENOTDIR';
      throw isFile ? new InputError(folder, undefined, 'is not a folder') : fileError(folder, error);
    }
    if (this.isOverLimit()) throw new InputError(folder, undefined, `holds more than the limit of ${MAX_FILES} files`);
    this.paths.sort();
    this.skipped.sort();
  }

  get count(): number {
    return this.paths.length;
  }

  /** Relative to the folder, with `/` between its parts. */
  nameOf(index: number): string {
    return shown(this.paths[index]);
  }

  holds(file: string): boolean {
    return this.paths.includes(Buffer.from(relative(this.folder, file).replaceAll(sep, '/')).toString('latin1'));
  }

  /** Throws an error that names the file and what is wrong with it. */
  read(index: number): Dump {
    return decodeDump(this.nameOf(index), this.bytesOf(this.paths[index]));
  }

  private bytesOf(path: RawPath): Buffer {
    const refusal = (reason: string): InputError => new InputError(shown(path), undefined, reason);
    try {
      const status = statSync(this.located(path));
      // Reading a pipe could wait for ever.
      if (!status.isFile() && !status.isDirectory()) throw refusal('is not an ordinary file');
      if (status.size > MAX_DUMP_BYTES) throw refusal(`is larger than the limit of ${MAX_DUMP_BYTES / 2 ** 20} MiB`);
      return readFileSync(this.located(path));
    } catch (error) {
      throw fileError(shown(path), error);
    }
  }

  private located(path: RawPath): Buffer {
    return Buffer.concat([Buffer.from(`${this.folder}/`), Buffer.from(path, 'latin1')]);
  }

  private isOverLimit(): boolean {
    return this.paths.length + this.skipped.length > MAX_FILES;
  }

  private enter(prefix: RawPath): void {
    for (const entry of readdirSync(this.located(prefix), { withFileTypes: true, encoding: 'buffer' })) {
      if (this.isOverLimit()) return;
      const name = (entry as Dirent<string | Buffer>).name.toString('latin1');
      const path = prefix + name;
      const isHidden = name.startsWith('.');
      if (entry.isDirectory()) this.enterUnless(isHidden, path);
      else if ((!isHidden && /\.dump$/i.test(name)) || this.startsLikeDump(path)) this.paths.push(path);
      else if (!this.isOwn(path)) this.skipped.push(shown(path));
    }
  }

  /** Hidden folders hold snapshots and waste baskets, whose dumps would count twice. */
  private enterUnless(isHidden: boolean, path: RawPath): void {
    try {
      if (isHidden) this.skipped.push(`${shown(path)}/`);
      else this.enter(`${path}/`);
    } catch {
      // Reading it fails again, and is then listed with its cause.
      this.paths.push(path);
    }
  }

  private isOwn(path: RawPath): boolean {
    return this.ownFiles.some((file) => resolve(file) === resolve(this.folder, shown(path)));
  }

  private startsLikeDump(path: RawPath): boolean {
    const start = Buffer.alloc(16);
    try {
      // A dump that is still being written has this ending.
      if (path.endsWith('.tmp') || !statSync(this.located(path)).isFile()) return false;
      const descriptor = openSync(this.located(path), 'r');
      readSync(descriptor, start);
      closeSync(descriptor);
    } catch {
      return false;
    }
    return kindOf(start) === 'dump';
  }
}
