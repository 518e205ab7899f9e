/** What is known of a visit beyond its dump. It is kept as JSON beside that. */
import { z } from 'zod';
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
    .object({ verdict: z.enum(['pass', 'transient', 'intermittent', 'permanent', 'incomplete']), finding: z.string() })
    .optional(),
  /** Why there is no outcome. */
  obstacle: z.object({ isPlanMissing: z.boolean(), message: z.string() }).optional(),
  clearedAt: time.optional(),
});

export type VisitNotes = Readonly<Omit<z.infer<typeof NOTES>, 'bisdVisit'>>;
export type LineSettings = NonNullable<VisitNotes['line']>;

/** Gives nothing for notes that are missing, damaged or of a later version. Their dump is still a visit. */
export function readNotes(file: string): VisitNotes | undefined {
  try {
    return NOTES.parse(JSON.parse(readText(file, MAX_NOTES_BYTES)));
  } catch {
    return undefined;
  }
}

export function writeNotes(file: string, notes: VisitNotes): void {
  writeAtomically(
    { file, kind: 'visit', isUpdate: true },
    `${JSON.stringify({ bisdVisit: VERSION, ...notes }, null, 2)}\n`,
  );
}
