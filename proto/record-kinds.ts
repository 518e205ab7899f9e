/**
 * The kinds of record that a unit keeps. Each layer that knows them has a table with a row for every kind, so adding one
 * to `RecordOfKind` makes the compiler list what else it needs.
 */
import type { BlockFinding } from './casp-memory.js';
import type { CellRecord } from './cell-record.js';
import type { ChainRecord } from './chain-record.js';
import type { PathRecord } from './path-record.js';
import type { FailRecord, UnitMemory } from './unit-memory.js';

export interface RecordOfKind {
  fail: FailRecord;
  block: BlockFinding;
  chain: ChainRecord;
  path: PathRecord;
  cell: CellRecord;
}

export type RecordKind = keyof RecordOfKind;

/** The kinds that tests of the scan path make. Each has a table of its own beside the fail memory. */
export type ScanRecordKind = Exclude<RecordKind, 'fail' | 'block'>;

/** A record with its kind. The tag stands beside the record, since a record's own fields are those that `show` prints. */
export type TaggedRecord<Kind extends RecordKind = RecordKind> = {
  [Own in Kind]: { readonly kind: Own; readonly record: RecordOfKind[Own] };
}[Kind];

/** `Record.kind` in dump.proto. */
export const KIND_NUMBERS: Record<RecordKind, number> = { fail: 0, block: 1, chain: 3, path: 5, cell: 6 };

export const RECORD_KINDS = Object.keys(KIND_NUMBERS) as RecordKind[];

export const SCAN_RECORD_KINDS = RECORD_KINDS.filter((kind) => kind !== 'fail' && kind !== 'block');

export const kindOfNumber = (number: number): RecordKind | undefined =>
  RECORD_KINDS.find((kind) => KIND_NUMBERS[kind] === number);

const LISTS: { [Kind in RecordKind]: (memory: UnitMemory) => readonly RecordOfKind[Kind][] | undefined } = {
  fail: (memory) => memory.records,
  block: (memory) => memory.casp?.findings,
  chain: (memory) => memory.chainRecords,
  path: (memory) => memory.pathRecords,
  cell: (memory) => memory.cellRecords,
};

export const recordsOfKind = <Kind extends RecordKind>(memory: UnitMemory, kind: Kind): readonly RecordOfKind[Kind][] =>
  LISTS[kind](memory) ?? [];

/** All the records of these kinds, one kind after another. */
export const taggedRecords = <Kind extends RecordKind>(
  memory: UnitMemory,
  kinds: readonly Kind[],
): TaggedRecord<Kind>[] => kinds.flatMap((kind) => recordsOfKind(memory, kind).map((record) => ({ kind, record })));

/** The records of all the tests of the scan path. */
export const scanRecordsOf = (memory: UnitMemory): RecordOfKind[ScanRecordKind][] =>
  SCAN_RECORD_KINDS.flatMap((kind): readonly RecordOfKind[ScanRecordKind][] => recordsOfKind(memory, kind));

/** The lists that `UnitMemory` has for the scan path. One that would be empty is left out. */
export function scanRecordLists(
  listOf: <Kind extends ScanRecordKind>(kind: Kind) => readonly RecordOfKind[Kind][],
): Pick<UnitMemory, `${ScanRecordKind}Records`> {
  const lists = SCAN_RECORD_KINDS.map((kind) => [`${kind}Records`, listOf(kind)] as const);
  return Object.fromEntries(lists.filter(([, list]) => list.length > 0));
}
