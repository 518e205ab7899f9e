import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../bist/input/input-error.js';
import { fileError, onFile } from '../../bist/input/read-file.js';
import type { Dump } from '../../proto/unit-memory.js';
import { formatCount, plural } from '../numbers/format.js';
import { isNamedAs } from './file-kind.js';
import { fingerprintOfFile, isPlanFile } from './plan-file.js';

const MAX_FILES = 100_000;
const TROUBLES_SHOWN = 3;

/** A folder does not hold the plan that a unit was flashed with. */
export class MissingPlanError extends Error {}

export const isFolder = (path: string): boolean =>
  onFile(path, () => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true);

/** The plans in a folder and its subfolders, whatever they are called. A file is read only when the search reaches it. */
export class PlanFolder {
  private readonly unread: string[] = [];
  private readonly byFingerprint = new Map<string, string>();
  /** Why some files or subfolders could not be read. That matters only if the wanted plan is not among the others. */
  private readonly troubles: string[] = [];
  private entries = 0;

  constructor(private readonly folder: string) {
    onFile(folder, () => this.enter(folder));
    if (this.entries > MAX_FILES)
      throw new InputError(folder, undefined, `holds more than the limit of ${formatCount(MAX_FILES)} files`);
    this.unread.sort().reverse();
  }

  find(fingerprint: string): string | undefined {
    while (!this.byFingerprint.has(fingerprint) && this.unread.length > 0) {
      const file = this.unread.pop() as string;
      this.noteTrouble(file, () => this.byFingerprint.set(fingerprintOfFile(file), file));
    }
    return this.byFingerprint.get(fingerprint);
  }

  /** Throws a MissingPlanError if there is none. `name` is what that calls the dump. */
  fileFor({ identity: { planFingerprint } }: Dump, name: string): string {
    const file = this.find(planFingerprint);
    if (file !== undefined) return file;
    const { size } = this.byFingerprint;
    const held = size === 0 ? 'holds no plans' : `holds only ${plural(size, 'other plan')}`;
    const advice = `${name} was recorded under plan ${planFingerprint}, and the folder ${this.folder} ${held}. Add that plan to it.`;
    const troubles = this.troubles.slice(0, TROUBLES_SHOWN).map((trouble) => `Could not read ${trouble}`);
    throw new MissingPlanError([advice, ...troubles].join('\n'));
  }

  /** Hidden entries hold old versions and waste baskets. A link to a folder is not followed, as it may lead in a circle. */
  private enter(folder: string): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (++this.entries > MAX_FILES) return;
      if (entry.name.startsWith('.')) continue;
      if (entry.isDirectory()) this.noteTrouble(path, () => this.enter(path));
      else if (isPlanFile(path) || (entry.isFile() && isNamedAs('plan', path))) this.unread.push(path);
    }
  }

  private noteTrouble(path: string, read: () => unknown): void {
    try {
      read();
    } catch (error) {
      this.troubles.push(('syscall' in (error as Error) ? fileError(path, error) : (error as Error)).message);
    }
  }
}

/** The plan file for a dump, given what `--plan` names: that file, or a folder to pick it from. */
export const planFileFor = (path: string, dump: Dump, name: string): string =>
  isFolder(path) ? new PlanFolder(path).fileFor(dump, name) : path;
