/** What is known of a visit beyond its dump. It is kept as JSON beside that. */
import { z } from 'zod';
import { InputError } from '../../bist/input/input-error.js';
import { readText } from '../../bist/input/read-file.js';
import { writeAtomically } from '../files/write-atomically.js';

const VERSION = 1;
const MAX_NOTES_BYTES = 2 ** 20;

const time = z.iso.datetime({ offset: true });

const NOTES = z.object({
  bisdVisit: z.literal(VERSION),
  unit: z.string(),
  time,
  /** How the dump was got: by a plain read, after a test on demand, with a retest, or from a file. */
  purpose: z.enum(['read', 'test', 'retest', 'open']),
  line: z.object({ port: z.string(), baud: z.number().int().positive() }).optional(),
  openedFrom: z.string().optional(),
  outcome: z
    .object({
      verdict: z.enum(['pass', 'transient', 'intermittent', 'permanent', 'incomplete']),
      finding: z.string(),
      /** What to do, if a further test is not the answer to a verdict of `incomplete`. */
      advice: z.string().optional(),
    })
    .optional(),
  /** Why there is no outcome. */
  obstacle: z.object({ isPlanMissing: z.boolean(), message: z.string() }).optional(),
  clearedAt: time.optional(),
});

export type VisitNotes = Readonly<Omit<z.infer<typeof NOTES>, 'bisdVisit'>>;
export type LineSettings = NonNullable<VisitNotes['line']>;

const LATER_NOTES = z.object({ bisdVisit: z.number().gt(VERSION) });

function jsonIn(file: string): unknown {
  const text = readText(file, MAX_NOTES_BYTES);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length;
    throw new InputError(file, line, text.trim() === '' ? 'is empty' : 'is not valid JSON');
  }
}

/** Throws an InputError for notes that are damaged, or of a later version. */
export function readNotes(file: string): VisitNotes {
  const json = jsonIn(file);
  if (LATER_NOTES.safeParse(json).success)
    throw new InputError(file, undefined, 'was written by a later version of bisd');
  const { data, error } = NOTES.safeParse(json);
  if (data) return data;
  const field = error.issues[0].path.join('.');
  throw new InputError(
    file,
    undefined,
    field === '' ? "is not a visit's notes" : `its field ${field} is missing or wrong`,
  );
}

export function writeNotes(file: string, notes: VisitNotes): void {
  writeAtomically(
    { file, kind: 'visit', isUpdate: true },
    `${JSON.stringify({ bisdVisit: VERSION, ...notes }, null, 2)}\n`,
  );
}
