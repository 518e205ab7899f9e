import type { CellRecord } from '../../proto/cell-record.js';
import type { ChainRecord } from '../../proto/chain-record.js';
import type { PathRecord } from '../../proto/path-record.js';
import { scanRecordsOf } from '../../proto/record-kinds.js';
import type {
  Classification,
  Dump,
  FailRecord,
  SessionOutcome,
  TestResult,
  TestSummary,
  UnitIdentity,
  UnitMemory,
} from '../../proto/unit-memory.js';
import { formatCount, formatMilliseconds, plural } from '../numbers/format.js';
import { describeBlockCount, FINDING_HEADER, findingRows, STATUS_HEADER, statusRows } from './casp/block-summary.js';
import { indent, oneLine, table } from './common/terminal.js';
import { listSteps, stepRows } from './scan-path/cell-tests.js';
import { chainsOfRecord, describeVerdicts } from './scan-path/path-records.js';
import { describeChainFault } from './scan-path/wording.js';

const OUTCOME_NAMES: Record<SessionOutcome, string> = {
  passed: 'passed',
  retried: 'passed on a retry',
  failed: 'failed',
  'not-recorded': 'not recorded',
};

export const describeUnit = ({ unit, firmware, planFingerprint }: UnitIdentity): string =>
  oneLine(`Unit ${unit}, firmware ${firmware}, plan ${planFingerprint}`);

export function describeFill(records: number, capacity: number, overflowCount: number): string {
  const overflow = overflowCount > 0 ? `; ${plural(overflowCount, 'more signature')} found no room` : '';
  return `${formatCount(records)} of ${plural(capacity, 'entry', 'entries')} used${overflow}`;
}

export const recordCount = (memory: UnitMemory): number => memory.records.length + memory.unknownRecords.length;

/** With those that take no entry of the fail memory: of broken chains, and of blocks. */
export const allRecordCount = (memory: UnitMemory): number =>
  recordCount(memory) + scanRecordsOf(memory).length + (memory.casp?.findings.length ?? 0);

export function countClasses(records: readonly FailRecord[]): Record<Classification, number> {
  const classes = { permanent: 0, intermittent: 0, transient: 0 };
  for (const { classification } of records) classes[classification]++;
  return classes;
}

export const lastResult = ({ history }: UnitMemory): TestResult => history.at(-1)?.result ?? 'incomplete';

export function describeOutcomes(sessions: readonly SessionOutcome[]): string {
  const counts = Object.entries(OUTCOME_NAMES)
    .map(([outcome, name]) => ({ name, count: sessions.filter((session) => session === outcome).length }))
    .filter(({ count }) => count > 0);
  return counts.map(({ name, count }) => `${formatCount(count)} ${name}`).join(', ') || 'none';
}

/** A few lines that say whose memory this is and how full. */
export function summariseDump({ identity, memory }: Dump): string[] {
  const rows = [
    [
      'key cycle',
      `${formatCount(memory.keyCycle)}, with ${plural(memory.completedTests, 'whole test')} since the last clear`,
    ],
    ['fail memory', describeFill(recordCount(memory), memory.capacity, memory.overflowCount)],
    ['sessions', describeOutcomes(memory.sessions)],
    ...(memory.casp ? [['blocks', describeBlockCount(memory.casp)]] : []),
    ...(memory.chainRecords ?? []).map((record) => [
      `scan chain ${record.chain}`,
      `failed the flush: ${describeChainFault(record)}`,
    ]),
    ...(memory.pathRecords ?? []).map((record) => [`scan paths ${chainsOfRecord(record)}`, describeVerdicts(record)]),
    ...(memory.cellRecords ?? []).map((record) => [
      `scan chain ${record.chain}`,
      `failed the cell tests: ${listSteps(record)}`,
    ]),
  ];
  return [describeUnit(identity), ...indent(table(rows, 'll'))];
}

/** A warning with a line for each contradiction, or nothing for a consistent dump. */
export const describeContradictions = (contradictions: readonly string[]): string[] =>
  contradictions.length === 0
    ? []
    : [
        'INCONSISTENT DUMP: it contradicts itself, so it cannot clear the unit.',
        ...indent(contradictions.map(oneLine)),
      ];

const hex = (value: bigint | number, digits = 8): string => `0x${value.toString(16).padStart(digits, '0')}`;

export const RECORD_HEADER = [
  'id',
  'session',
  'signature',
  'class',
  'status',
  'seen',
  'key cycles',
  'first at',
  'temp',
  'supply',
];

function subjectOf(record: FailRecord | ChainRecord | PathRecord | CellRecord): string[] {
  if ('failedSteps' in record) return [String(record.chain), formatCount(record.failedSteps.length)];
  if ('verdicts' in record) return [chainsOfRecord(record), formatCount(record.verdicts.length)];
  return 'chain' in record
    ? [String(record.chain), hex(record.response, 16)]
    : [String(record.session), hex(record.signature)];
}

export function recordRow(record: FailRecord | ChainRecord | PathRecord | CellRecord): string[] {
  const { firstKeyCycle: first, lastKeyCycle: last, conditions } = record;
  return [
    String(record.id),
    ...subjectOf(record),
    record.classification,
    hex(record.status, 2),
    formatCount(record.occurrences),
    first === last ? String(first) : `${first}-${last}`,
    formatMilliseconds(conditions.timeMs),
    `${conditions.temperatureC} °C`,
    `${(conditions.supplyMv / 1000).toFixed(1)} V`,
  ];
}

function testRow(test: TestSummary): string[] {
  const sessions =
    test.sessionCount === 0 ? 'none' : `${test.firstSession}-${test.firstSession + test.sessionCount - 1}`;
  return [String(test.keyCycle), test.slot, sessions, formatCount(test.retried), formatCount(test.failed), test.result];
}

function section(title: string, header: readonly string[], alignment: string, rows: readonly string[][]): string[] {
  return rows.length === 0 ? [] : ['', title, ...indent(table([header, ...rows], alignment))];
}

/** Everything in a dump that can be read without its plan. */
export function describeDump(dump: Dump): string[] {
  const {
    records,
    chainRecords = [],
    pathRecords = [],
    cellRecords = [],
    unknownRecords,
    overflowSignatures,
    history,
    casp,
  } = dump.memory;
  return [
    ...summariseDump(dump),
    ...section(
      'Chain records',
      ['id', 'chain', 'flush response', ...RECORD_HEADER.slice(3)],
      'rrrl',
      chainRecords.map(recordRow),
    ),
    ...section(
      'Path records',
      ['id', 'chains', 'settings', ...RECORD_HEADER.slice(3)],
      'rrrl',
      pathRecords.map(recordRow),
    ),
    ...section(
      'Cell records',
      ['id', 'chain', 'failed steps', ...RECORD_HEADER.slice(3)],
      'rrrl',
      cellRecords.map(recordRow),
    ),
    ...cellRecords.flatMap((record) => [
      '',
      `Cell tests of chain ${record.chain}`,
      ...indent(table(stepRows(record), 'llrr')),
    ]),
    ...section('Fail records', RECORD_HEADER, 'rrrl', records.map(recordRow)),
    ...section('Blocks', STATUS_HEADER, 'llrrrrl', casp ? statusRows(casp) : []),
    ...section('Findings in blocks', FINDING_HEADER, 'rlrrlll', casp ? findingRows(casp) : []),
    ...section(
      'Records that this bisd cannot read',
      ['id', 'kind', 'bytes'],
      'rrl',
      unknownRecords.map(({ id, kind, bytes }) => [
        String(id),
        String(kind),
        Buffer.from(bytes).toString('hex', 0, 32) + (bytes.length > 32 ? '...' : ''),
      ]),
    ),
    ...section(
      'Overflow signatures',
      ['signature', 'sessions'],
      'r',
      overflowSignatures.map(({ signature, sessions }) => [hex(signature), formatCount(sessions.length)]),
    ),
    ...section(
      'Latest tests',
      ['key cycle', 'slot', 'sessions', 'retried', 'failed', 'result'],
      'rlrrrl',
      history.map(testRow),
    ),
  ];
}
