/** How each kind of record is shown in the summary of a dump, and in its tables. */
import type { PathRecord } from '../../proto/path-record.js';
import {
  recordsOfKind,
  SCAN_RECORD_KINDS,
  taggedRecords,
  type RecordKind,
  type RecordOfKind,
  type ScanRecordKind,
  type TaggedRecord,
} from '../../proto/record-kinds.js';
import type { FailRecord, RecordLife, UnitMemory } from '../../proto/unit-memory.js';
import { formatCount, formatMilliseconds, plural } from '../numbers/format.js';
import { FINDING_HEADER, findingRows, STATUS_HEADER, statusRows } from './casp/block-summary.js';
import { indent, table } from './common/terminal.js';
import { cellStepRows, listSteps } from './scan-path/cell-tests.js';
import { describeChainFault } from './scan-path/wording.js';

export const hex = (value: bigint | number, digits = 8): string => `0x${value.toString(16).padStart(digits, '0')}`;

/** A table under its title, after a blank line. Nothing if it has no rows. */
export function titledTable(
  title: string,
  header: readonly string[],
  alignment: string,
  rows: readonly string[][],
): string[] {
  return rows.length === 0 ? [] : ['', title, ...indent(table([header, ...rows], alignment))];
}

const headerWith = (...subject: string[]): string[] => [
  'id',
  ...subject,
  'class',
  'status',
  'seen',
  'key cycles',
  'first at',
  'temp',
  'supply',
];

function rowWith(record: RecordLife & { readonly id: number }, ...subject: string[]): string[] {
  const { firstKeyCycle: first, lastKeyCycle: last, conditions } = record;
  return [
    String(record.id),
    ...subject,
    record.classification,
    hex(record.status, 2),
    formatCount(record.occurrences),
    first === last ? String(first) : `${first}-${last}`,
    formatMilliseconds(conditions.timeMs),
    `${conditions.temperatureC} °C`,
    `${(conditions.supplyMv / 1000).toFixed(1)} V`,
  ];
}

export const FAIL_RECORD_HEADER = headerWith('session', 'signature');

export const failRecordRow = (record: FailRecord): string[] =>
  rowWith(record, String(record.session), hex(record.signature));

/** In the order in which `show` prints them. */
const TABLES: { [Kind in RecordKind]: (records: readonly RecordOfKind[Kind][], memory: UnitMemory) => string[] } = {
  chain: (records) =>
    titledTable(
      'Chain records',
      headerWith('chain', 'flush response'),
      'rrrl',
      records.map((record) => rowWith(record, String(record.chain), hex(record.response, 16))),
    ),
  path: (records) =>
    titledTable(
      'Path records',
      headerWith('chains', 'settings'),
      'rrrl',
      records.map((record) => rowWith(record, chainsOfRecord(record), formatCount(record.verdicts.length))),
    ),
  cell: (records) => [
    ...titledTable(
      'Cell records',
      headerWith('chain', 'failed steps'),
      'rrrl',
      records.map((record) => rowWith(record, String(record.chain), formatCount(record.failedSteps.length))),
    ),
    ...records.flatMap((record) => [
      '',
      `Cell tests of chain ${record.chain}`,
      ...indent(table(cellStepRows(record), 'llrr')),
    ]),
  ],
  fail: (records) => titledTable('Fail records', FAIL_RECORD_HEADER, 'rrrl', records.map(failRecordRow)),
  block: (_, { casp }) => [
    ...titledTable('Blocks', STATUS_HEADER, 'llrrrrl', casp ? statusRows(casp) : []),
    ...titledTable('Findings in blocks', FINDING_HEADER, 'rlrrlll', casp ? findingRows(casp) : []),
  ],
};

const tablesOf = <Kind extends RecordKind>(
  kind: Kind,
  records: readonly RecordOfKind[Kind][],
  memory: UnitMemory,
): string[] => TABLES[kind](records, memory);

/** Every record of a memory, with a table for each kind. */
export function recordTables(memory: UnitMemory): string[] {
  const unreadable = memory.unknownRecords.map(({ id, kind, bytes }) => [
    String(id),
    String(kind),
    Buffer.from(bytes).toString('hex', 0, 32) + (bytes.length > 32 ? '...' : ''),
  ]);
  return [
    ...(Object.keys(TABLES) as RecordKind[]).flatMap((kind) => tablesOf(kind, recordsOfKind(memory, kind), memory)),
    ...titledTable('Records that this bisd cannot read', ['id', 'kind', 'bytes'], 'rrl', unreadable),
  ];
}

const SUMMARIES: { [Kind in ScanRecordKind]: (record: RecordOfKind[Kind]) => [subject: string, finding: string] } = {
  chain: (record) => [`scan chain ${record.chain}`, `failed the flush: ${describeChainFault(record)}`],
  path: (record) => [`scan paths ${chainsOfRecord(record)}`, describeVerdicts(record)],
  cell: (record) => [`scan chain ${record.chain}`, `failed the cell tests: ${listSteps(record)}`],
};

const summaryOf = <Kind extends ScanRecordKind>({ kind, record }: TaggedRecord<Kind>): string[] =>
  SUMMARIES[kind](record);

/** A row for each record of the scan path. */
export const scanRecordSummaries = (memory: UnitMemory): string[][] =>
  taggedRecords(memory, SCAN_RECORD_KINDS).map(summaryOf);

const chainsOfRecord = ({ firstChain, verdicts }: PathRecord): string =>
  `${firstChain}-${firstChain + verdicts[0].length - 1}`;

/** As in `7 of 14 paths failed in 7 settings`. */
function describeVerdicts({ verdicts }: PathRecord): string {
  const all = verdicts.flat();
  const failed = all.filter((verdict) => verdict !== 'passed');
  const crossed = failed.filter((verdict) => verdict === 'crossed').length;
  const counts = `${formatCount(failed.length)} of ${plural(all.length, 'path')} failed in ${plural(verdicts.length, 'setting')}`;
  return crossed > 0 ? `${counts}, ${formatCount(crossed)} of them crossed` : counts;
}
