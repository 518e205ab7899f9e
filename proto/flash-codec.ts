/** The changes in a unit's flash journal, as flash.proto lays them out. */
import { decodeFinding, statusFromWire, statusToWire } from './casp-codec.js';
import type { BlockSchedule, CaspState } from './casp-memory.js';
import { bisd as wire } from './generated/flash.js';
import { CODECS, encodeRecord, recordToWire } from './record-codec.js';
import { SCAN_RECORD_KINDS, type RecordOfKind, type ScanRecordKind } from './record-kinds.js';
import type { FreezeFrame, OverflowSignature, RecordLife, TestSummary } from './unit-memory.js';
import type { WindowRange } from './signature-window.js';
import { rangeFromWire, rangeToWire } from './window-codec.js';
import { fromUint64, summaryFromWire, summaryToWire, toUint64 } from './wire-values.js';

/** How sure the firmware is that a record shows a defect, from least to most. It is also the displacement priority. */
export const DebounceState = {
  /** Seen once, and the session has passed since. */
  Transient: 0,
  /** Seen once, and the session has not passed since. */
  Unsettled: 1,
  /** Seen again, though the session also passes. */
  Recurring: 2,
  /** Seen again, and the session has never passed since. */
  Repeated: 3,
  /** Recurring too often for chance. */
  Intermittent: 4,
  /** Repeated too often for chance. */
  Permanent: 5,
} as const;
export type DebounceState = (typeof DebounceState)[keyof typeof DebounceState];

/** A fail record as the firmware keeps it. */
export interface FailEntry {
  readonly id: number;
  readonly session: number;
  readonly signature: bigint;
  readonly startSignature: bigint;
  readonly firstKeyCycle: number;
  readonly conditions: FreezeFrame;
  debounceState: DebounceState;
  occurrences: number;
  /** The occurrences since the session last passed. */
  streak: number;
  lastKeyCycle: number;
  /** `Counters.testedCycles` at the last occurrence. */
  lastTestedCycle: number;
}

/** A record of the scan path as the firmware keeps it. Its status is worked out when it is read. */
export type ScanEntry<Kind extends ScanRecordKind = ScanRecordKind> = Omit<RecordOfKind[Kind], 'status'> &
  ScanEntryLife;

/** What all such entries have, whatever their kind. */
export interface ScanEntryLife extends Omit<RecordLife, 'status'> {
  readonly id: number;
  /** Whether its chain or partition has not passed since. */
  readonly isActive: boolean;
  /** `Counters.testedCycles` at the last occurrence. */
  readonly lastTestedCycle: number;
}

/** The tables that have changed, each of them whole. */
export type ScanTables = { [Kind in ScanRecordKind]?: readonly ScanEntry<Kind>[] };

export const scanTablesOf = (
  tableOf: <Kind extends ScanRecordKind>(kind: Kind) => readonly ScanEntry<Kind>[] | undefined,
): ScanTables => Object.fromEntries(SCAN_RECORD_KINDS.map((kind) => [kind, tableOf(kind)]));

/** The record that a host sees of an entry. */
export function withStatus<Kind extends ScanRecordKind>(entry: ScanEntry<Kind>, status: number): RecordOfKind[Kind] {
  const shown = Object.entries(entry).filter(([field]) => field !== 'isActive' && field !== 'lastTestedCycle');
  return { ...Object.fromEntries(shown), status } as RecordOfKind[Kind];
}

export interface Counters {
  revision: number;
  keyCycle: number;
  timeMs: number;
  completedTests: number;
  overflowCount: number;
  lastId: number;
  /** Key cycles in which a test ran to its end. Records age by this clock. */
  testedCycles: number;
  /** Tests that may yet stop at their first failure, before one must run to its end again. */
  shortTestsLeft: number;
}

/** How far the present test has come. */
export interface TestPosition {
  session: number;
  startSignature: bigint;
  /** What the session has given so far, if it is not settled yet. */
  wrongSignatures: bigint[];
  hasFailed: boolean;
  isShort: boolean;
}

export interface OverflowRegister extends OverflowSignature {
  readonly range: number;
}

/** How far the firmware has come with its signature window. */
export interface WindowProgress {
  /** Since the unit last had no window. */
  readonly windowsBegun: number;
  readonly begunKeyCycle: number;
  /** The signatures that the latest window still lacks, and the session from which it goes on. */
  readonly room: number;
  readonly nextSession: number;
  /** Whether a new failure has come since it was begun. */
  readonly isOutdated: boolean;
}

export interface WindowChange extends WindowProgress {
  /** Only the new ones. */
  readonly ranges: readonly WindowRange[];
}

export interface FlashChange {
  readonly counters: Counters;
  readonly position: TestPosition;
  readonly removedIds: number[];
  readonly entries: readonly FailEntry[];
  readonly firstSession: number;
  readonly outcomes: Uint8Array;
  readonly sums: readonly OverflowRegister[];
  readonly scanTables: ScanTables;
  readonly earlierSlices: readonly TestSummary[];
  readonly latestSlice: TestSummary | undefined;
  readonly window?: WindowChange;
  readonly casp?: CaspState;
}

const caspToWire = (state: CaspState): wire.CaspState.$Properties => ({
  ...state,
  blocks: state.blocks.map(statusToWire),
  schedules: [...state.schedules],
  findings: state.findings.map((record) => recordToWire(encodeRecord({ kind: 'block', record }))),
});

/** The field of a `Change` in flash.proto that holds each table. */
const TABLE_FIELDS = { chain: 'chains', path: 'paths', cell: 'cells' } as const satisfies Record<
  ScanRecordKind,
  keyof wire.Change
>;

/** An entry is stored as its record, whose status byte holds only whether it is active. */
function tableToWire<Kind extends ScanRecordKind>(
  kind: Kind,
  entries: readonly ScanEntry<Kind>[],
): wire.ChainTable.$Properties {
  return {
    entries: entries.map((entry) => {
      const { id, isActive, lastTestedCycle } = entry;
      return { id, lastTestedCycle, record: CODECS[kind].encode(withStatus(entry, Number(isActive))) };
    }),
  };
}

function tableFromWire<Kind extends ScanRecordKind>(kind: Kind, table: wire.ChainTable.$Properties): ScanEntry<Kind>[] {
  return new wire.ChainTable(table).entries.map((decoded) => {
    const { id, record, lastTestedCycle } = new wire.ChainEntry(decoded);
    const { status, ...rest } = CODECS[kind].decode(id, record);
    return { ...rest, isActive: status === 1, lastTestedCycle };
  });
}

function tablesToWire(tables: ScanTables): wire.Change.$Properties {
  return Object.fromEntries(
    SCAN_RECORD_KINDS.map((kind) => [TABLE_FIELDS[kind], tables[kind] && tableToWire(kind, tables[kind])]),
  );
}

function tablesFromWire(change: wire.Change): ScanTables {
  return scanTablesOf((kind) => {
    const table = change[TABLE_FIELDS[kind]];
    return table ? tableFromWire(kind, table) : undefined;
  });
}

export function encodeChange(change: FlashChange): Uint8Array {
  const { position, entries, sums, earlierSlices, latestSlice } = change;
  return wire.Change.encode({
    ...change,
    position: {
      ...position,
      startSignature: toUint64(position.startSignature),
      wrongSignatures: position.wrongSignatures.map(toUint64),
    },
    entries: entries.map((entry) => ({
      ...entry,
      signature: toUint64(entry.signature),
      startSignature: toUint64(entry.startSignature),
    })),
    sums: sums.map(({ range, sessions, signature }) => ({
      range,
      sessions: [...sessions],
      signature: toUint64(signature),
    })),
    ...tablesToWire(change.scanTables),
    earlierSlices: earlierSlices.map(summaryToWire),
    latestSlice: (latestSlice ? [latestSlice] : []).map(summaryToWire),
    window: change.window && { ...change.window, ranges: change.window.ranges.map(rangeToWire) },
    casp: change.casp && caspToWire(change.casp),
  }).finish();
}

const PLAIN = { longs: BigInt, defaults: true };

function caspFromWire(decoded: wire.CaspState.$Properties): CaspState {
  const { blocks, schedules, findings, lostFindings, clockMs, nextBlock } = new wire.CaspState(decoded);
  return {
    blocks: blocks.map(statusFromWire),
    schedules: schedules.map((own) => wire.BlockSchedule.toObject(new wire.BlockSchedule(own), PLAIN) as BlockSchedule),
    findings: findings.map((own) => new wire.Record(own)).map(({ id, body }) => decodeFinding(id, body)),
    lostFindings,
    clockMs,
    nextBlock,
  };
}

function windowFromWire(decoded: wire.WindowChange.$Properties): WindowChange {
  const { windowsBegun, begunKeyCycle, room, nextSession, isOutdated, ranges } = new wire.WindowChange(decoded);
  return { windowsBegun, begunKeyCycle, room, nextSession, isOutdated, ranges: ranges.map(rangeFromWire) };
}

export function decodeChange(bytes: Uint8Array): FlashChange {
  const change = wire.Change.decode(bytes);
  return {
    counters: wire.Counters.toObject(new wire.Counters(change.counters ?? {}), PLAIN) as Counters,
    position: wire.Position.toObject(new wire.Position(change.position ?? {}), PLAIN) as TestPosition,
    removedIds: change.removedIds,
    entries: change.entries.map((entry) => wire.Entry.toObject(new wire.Entry(entry), PLAIN) as FailEntry),
    firstSession: change.firstSession,
    outcomes: change.outcomes,
    sums: change.sums
      .map((sum) => new wire.Sum(sum))
      .map(({ range, sessions, signature }) => ({ range, sessions, signature: fromUint64(signature) })),
    scanTables: tablesFromWire(change),
    earlierSlices: change.earlierSlices.map(summaryFromWire),
    latestSlice: change.latestSlice.map(summaryFromWire).at(0),
    ...(change.window && { window: windowFromWire(change.window) }),
    ...(change.casp && { casp: caspFromWire(change.casp) }),
  };
}
