import { closeSync, existsSync, lstatSync, mkdirSync, openSync, readdirSync, rmSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { onFile } from '../../bist/input/read-file.js';
import { fileStemOf, readDump } from '../files/dump-file.js';
import { writeAtomically } from '../files/write-atomically.js';
import { parseVisitId, visitId, type VisitName } from './visit-name.js';
import { readNotes, writeNotes, type VisitNotes } from './visit-notes.js';

/** One reading of a unit. */
export interface Visit {
  /** Its files' name without their endings. */
  readonly id: string;
  readonly number: number;
  readonly unit: string;
  readonly time: Date;
  /** Absent for a dump that was put into the folder by other means, and if they cannot be read. */
  readonly notes?: VisitNotes;
  /** Why they cannot be read, in a sentence that names their file. */
  readonly notesError?: string;
}

export type Ending = 'dump' | 'html' | 'json';

/** Makes an empty file, unless there is one of that name. Two processes cannot both succeed. */
function claim(file: string): boolean {
  try {
    closeSync(openSync(file, 'wx'));
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

/**
 * The visits of all units. A unit's first is SERIAL.dump, with its report SERIAL.html and its notes SERIAL.json, and the
 * later ones are SERIAL.2.dump and so on. Two serial numbers may share a stem, so only the content says whose a visit is.
 */
export class VisitFolder {
  constructor(readonly path: string) {
    onFile(path, () => mkdirSync(path, { recursive: true }));
  }

  fileOf({ id }: Pick<Visit, 'id'>, ending: Ending): string {
    return join(this.path, `${id}.${ending}`);
  }

  /** A link does not count, since it may lead out of the folder. */
  has(visit: Pick<Visit, 'id'>, ending: Ending): boolean {
    return this.statusOf(visit, ending) !== undefined;
  }

  /** Files a dump under a name that no file has had before. */
  add(dump: Uint8Array, facts: Omit<VisitNotes, 'time'>): Visit {
    const stem = fileStemOf(facts.unit);
    const taken = this.names(/\.(?:dump|html|json)$/i).filter((name) => name.stem === stem.toLowerCase());
    for (let number = 1 + taken.reduce((last, name) => Math.max(last, name.number), 0); ; number++) {
      const id = visitId(stem, number);
      const file = this.fileOf({ id }, 'dump');
      if (!onFile(file, () => claim(file))) continue;
      try {
        writeAtomically({ file, kind: 'dump', isUpdate: true }, dump);
      } catch (error) {
        rmSync(file, { force: true });
        throw error;
      }
      const time = new Date();
      const notes = { ...facts, time: time.toISOString() };
      writeNotes(this.fileOf({ id }, 'json'), notes);
      return { id, number, unit: facts.unit, time, notes };
    }
  }

  /** A visit without notes gets none, so that those which cannot be read are never written over. */
  annotate(visit: Visit, changes: Partial<VisitNotes>): Visit {
    if (!visit.notes) return visit;
    const notes = { ...visit.notes, ...changes };
    writeNotes(this.fileOf(visit, 'json'), notes);
    return { ...visit, notes };
  }

  /** `id` may be any text. */
  get(id: string): Visit | undefined {
    const name = id.length < 100 ? parseVisitId(id) : undefined;
    const status = name && this.statusOf(name, 'dump');
    if (!name || !status) return undefined;
    const { notes, notesError } = this.notesOf(name);
    if (notes) return { id, number: name.number, unit: notes.unit, time: new Date(notes.time), notes };
    try {
      const { unit } = readDump(this.fileOf(name, 'dump')).identity;
      return { id, number: name.number, unit, time: status.mtime, notesError };
    } catch {
      return undefined;
    }
  }

  /** Oldest first. */
  visitsOf(unit: string): Visit[] {
    const stem = fileStemOf(unit).toLowerCase();
    const names = this.names().filter((name) => name.stem === stem);
    return names
      .sort((a, b) => a.number - b.number)
      .flatMap(({ id }) => this.get(id) ?? [])
      .filter((visit) => visit.unit === unit);
  }

  /** The latest visits of the units whose serial numbers hold `text`, in any case. Newest first. */
  search(text: string, most: number): Visit[] {
    const wanted = text.trim().toLowerCase();
    // Only these characters are sure to stand in a file's name as they do in the serial number.
    const pieces = wanted.match(/[a-z\d]+/g) ?? [];
    const candidates = this.names()
      .filter(({ stem }) => pieces.every((piece) => stem.includes(piece)))
      .map((name) => ({ ...name, writtenMs: this.statusOf(name, 'dump')?.mtimeMs ?? 0 }))
      .sort((a, b) => b.writtenMs - a.writtenMs);
    const found: Visit[] = [];
    for (const { id } of candidates) {
      if (found.length === most) break;
      const visit = this.get(id);
      if (visit?.unit.toLowerCase().includes(wanted)) found.push(visit);
    }
    return found.sort((a, b) => b.time.getTime() - a.time.getTime() || b.number - a.number);
  }

  private notesOf(name: VisitName): Pick<Visit, 'notes' | 'notesError'> {
    const file = this.fileOf(name, 'json');
    try {
      return lstatSync(file, { throwIfNoEntry: false })?.isFile() ? { notes: readNotes(file) } : {};
    } catch (error) {
      return { notesError: `The notes of visit ${name.number} cannot be read. ${(error as Error).message}` };
    }
  }

  private statusOf(visit: Pick<Visit, 'id'>, ending: Ending): Stats | undefined {
    const status = lstatSync(this.fileOf(visit, ending), { throwIfNoEntry: false });
    return status?.isFile() && status.size > 0 ? status : undefined;
  }

  private names(ending = /\.dump$/): VisitName[] {
    const files = existsSync(this.path) ? onFile(this.path, () => readdirSync(this.path)) : [];
    return files.filter((file) => ending.test(file)).flatMap((file) => parseVisitId(file.replace(ending, '')) ?? []);
  }
}
