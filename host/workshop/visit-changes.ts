import { isDeepStrictEqual } from 'node:util';
import { RECORD_KINDS, taggedRecords, type RecordKind, type RecordOfKind } from '../../proto/record-kinds.js';
import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import type { Verdict } from '../diagnosis/core/result.js';
import { readDump } from '../files/dump-file.js';
import { formatCount, plural } from '../numbers/format.js';
import { isDefectVerdict } from '../report/common/findings.js';
import type { Visit, VisitFolder } from './visit-folder.js';

/** Counts between two dumps of one unit. */
interface Differences {
  readonly keyCycles: number;
  readonly newRecords: number;
  /** Earlier records whose failure has come again. */
  readonly recurringRecords: number;
  readonly goneRecords: number;
}

/** `bisd check --json` prints this as it is. The counts are absent if the two dumps cannot be compared. */
export interface VisitChanges extends Partial<Differences> {
  readonly since: { readonly dump: string; readonly time: string; readonly verdict?: Verdict };
  readonly summary: readonly string[];
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** In this computer's time zone, as in `2031-04-09 14:05`. */
export function formatTime(time: Date): string {
  const date = [time.getFullYear(), time.getMonth() + 1, time.getDate()].map(twoDigits).join('-');
  return `${date} ${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}`;
}

/** All kinds of record take their ids from one count, which not even a clear sets back. */
const recordsById = (memory: UnitMemory): Map<number, RecordOfKind[RecordKind]> =>
  new Map(taggedRecords(memory, RECORD_KINDS).map(({ record }) => [record.id, record]));

const occurrencesOf = (record?: RecordOfKind[RecordKind]): number =>
  record && 'occurrences' in record ? record.occurrences : Infinity;

function differencesBetween(before: UnitMemory, after: UnitMemory): Differences {
  const [earlier, later] = [recordsById(before), recordsById(after)];
  const kept = [...later.keys()].filter((id) => earlier.has(id));
  return {
    keyCycles: after.keyCycle - before.keyCycle,
    newRecords: later.size - kept.length,
    recurringRecords: kept.filter((id) => occurrencesOf(later.get(id)) > occurrencesOf(earlier.get(id))).length,
    goneRecords: earlier.size - kept.length,
  };
}

function describeDifferences(
  counts: Differences,
  before: UnitMemory,
  after: UnitMemory,
  wasCleared: boolean,
): string[] {
  const { keyCycles, newRecords, recurringRecords, goneRecords } = counts;
  const tests = after.completedTests - (wasCleared ? 0 : before.completedTests);
  const overflow = after.overflowCount - (wasCleared ? 0 : before.overflowCount);
  const records = (count: number, one: string, many: string): string =>
    plural(count, `record ${one}`, `records ${many}`);
  const sentences = [
    wasCleared && 'The fail memory has been cleared.',
    keyCycles > 0 && `The unit has been through ${plural(keyCycles, 'more key cycle')}.`,
    tests > 0 && `The unit counts ${plural(tests, 'more whole test')}.`,
    newRecords > 0 ? `${records(newRecords, 'is', 'are')} new.` : 'No record is new.',
    recurringRecords > 0 && `${records(recurringRecords, 'has', 'have')} been seen again.`,
    overflow > 0 && `${plural(overflow, 'more signature')} found no room.`,
    goneRecords > 0 && !wasCleared && `${records(goneRecords, 'is', 'are')} gone: aged out, displaced or cleared.`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

function compare(before: Dump, after: Dump, isKnownCleared: boolean): Omit<VisitChanges, 'since'> {
  const [was, now] = [before.identity, after.identity];
  const firmware =
    was.firmware === now.firmware ? [] : [`The firmware was ${was.firmware}, and is now ${now.firmware}.`];
  const incomparable = (cause: string): Omit<VisitChanges, 'since'> => ({
    summary: [...firmware, `${cause}, so the records cannot be compared.`],
  });
  if (was.planFingerprint !== now.planFingerprint)
    return incomparable(`The plan was ${was.planFingerprint} and is now ${now.planFingerprint}`);
  if (after.memory.keyCycle < before.memory.keyCycle) {
    const cycles = `from ${formatCount(before.memory.keyCycle)} to ${formatCount(after.memory.keyCycle)}`;
    return incomparable(
      `The key cycle has gone back ${cycles}. The unit was reflashed, or another has its serial number`,
    );
  }
  const counts = differencesBetween(before.memory, after.memory);
  const wasCleared = isKnownCleared || after.memory.completedTests < before.memory.completedTests;
  const sentences = isDeepStrictEqual(before.memory, after.memory)
    ? ['Nothing in the fail memory has changed.']
    : describeDifferences(counts, before.memory, after.memory, wasCleared);
  return { ...counts, summary: [...firmware, ...sentences] };
}

/** A dump that was opened from a file may be of any age, so it has no place in the order of a unit's visits. */
export const isFromUnit = ({ notes }: Visit): boolean => notes?.purpose !== 'open';

const showsDefect = ({ notes }: Visit): boolean => isDefectVerdict(notes?.outcome?.verdict);

/** A clear hides a defect that comes and goes, so one that any earlier visit found is mentioned. So is a verdict that is lost. */
function describeVerdicts(earlier: readonly Visit[], visit: Visit): string[] {
  const [was, now] = [earlier.at(-1), visit].map((own) => own?.notes?.outcome?.finding);
  const condemning = now !== undefined && !showsDefect(visit) ? earlier.findLast(showsDefect) : undefined;
  return [
    ...earlier.flatMap(({ notesError }) => notesError ?? []),
    ...(was && now && was !== now ? [`The verdict was ${was}, and is now ${now}.`] : []),
    ...(condemning ? [`The visit of ${formatTime(condemning.time)} found a defect, and a clear repairs nothing.`] : []),
  ];
}

/** What has changed since the unit's visit before this one, if it had one. */
export function changesOf(folder: VisitFolder, visit: Visit): VisitChanges | undefined {
  const all = folder.visitsOf(visit.unit).filter((other) => other.number < visit.number && isFromUnit(other));
  const earlier = all.at(-1);
  if (!earlier || !isFromUnit(visit)) return undefined;
  const since = {
    dump: folder.fileOf(earlier, 'dump'),
    time: earlier.time.toISOString(),
    verdict: earlier.notes?.outcome?.verdict,
  };
  const verdict = describeVerdicts(all, visit);
  try {
    const dumps = [readDump(since.dump), readDump(folder.fileOf(visit, 'dump'))] as const;
    const changes = compare(...dumps, earlier.notes?.clearedAt !== undefined);
    return { since, ...changes, summary: [...verdict, ...changes.summary] };
  } catch (error) {
    return { since, summary: [...verdict, `The records cannot be compared. ${(error as Error).message}`] };
  }
}

export const changesHeading = ({ since }: VisitChanges): string =>
  `Since the visit of ${formatTime(new Date(since.time))}`;
