import { RECORD_KINDS, taggedRecords } from '../../proto/record-kinds.js';
import type { SignatureLog } from '../../proto/signature-log.js';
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
import { formatCount, plural } from '../numbers/format.js';
import { describeBlockCount } from './casp/block-summary.js';
import { indent, oneLine, table } from './common/terminal.js';
import { hex, recordTables, scanRecordSummaries, titledTable } from './record-tables.js';
import { describeWindow, windowTable } from './window-summary.js';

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
  taggedRecords(memory, RECORD_KINDS).length + memory.unknownRecords.length;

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

export const describeLog = ({ by, rows }: SignatureLog): string =>
  `${plural(rows.length, 'signature')}, by ${by === 'session' ? 'session' : 'pattern count'}`;

/** A few lines that say whose memory this is and how full. */
export function summariseDump({ identity, memory }: Dump): string[] {
  if (memory.log)
    return [
      oneLine(`Unit ${identity.unit}, plan ${identity.planFingerprint}`),
      `  imported log: ${describeLog(memory.log)}`,
    ];
  const rows = [
    [
      'key cycle',
      `${formatCount(memory.keyCycle)}, with ${plural(memory.completedTests, 'whole test')} since the last clear`,
    ],
    ['fail memory', describeFill(recordCount(memory), memory.capacity, memory.overflowCount)],
    ['sessions', describeOutcomes(memory.sessions)],
    ...(memory.window ? [['window', describeWindow(memory.window)]] : []),
    ...(memory.casp ? [['blocks', describeBlockCount(memory.casp)]] : []),
    ...scanRecordSummaries(memory),
  ];
  return [describeUnit(identity), ...indent(table(rows, 'll'))];
}

/** A warning with a line for each contradiction, or nothing for a consistent dump. */
export const describeContradictions = (contradictions: readonly string[]): string[] =>
  contradictions.length === 0
    ? []
    : [
        '',
        'INCONSISTENT DUMP: it contradicts itself, so it cannot clear the unit.',
        ...indent(contradictions.map(oneLine)),
      ];

function testRow(test: TestSummary): string[] {
  const sessions =
    test.sessionCount === 0 ? 'none' : `${test.firstSession}-${test.firstSession + test.sessionCount - 1}`;
  return [String(test.keyCycle), test.slot, sessions, formatCount(test.retried), formatCount(test.failed), test.result];
}

/** Everything in a dump that can be read without its plan. */
export function describeDump(dump: Dump): string[] {
  const { overflowSignatures, history, log } = dump.memory;
  if (log) {
    const rows = log.rows.map(({ at, signature }) => [String(at), hex(signature)]);
    return [...summariseDump(dump), ...titledTable('Log', [log.by, 'signature'], 'rr', rows)];
  }
  return [
    ...summariseDump(dump),
    ...recordTables(dump.memory),
    ...titledTable(
      'Overflow signatures',
      ['signature', 'sessions'],
      'r',
      overflowSignatures.map(({ signature, sessions }) => [hex(signature), formatCount(sessions.length)]),
    ),
    ...windowTable(dump.memory.window),
    ...titledTable(
      'Latest tests',
      ['key cycle', 'slot', 'sessions', 'retried', 'failed', 'result'],
      'rlrrrl',
      history.map(testRow),
    ),
  ];
}
