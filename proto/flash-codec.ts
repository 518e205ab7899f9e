/** The changes in a unit's flash journal, as flash.proto lays them out. */
import { decodeCellRecord, encodeCellRecord, type CellEntry } from './cell-record.js';
import { decodeChainRecord, encodeChainRecord, type ChainEntry } from './chain-record.js';
import { findingFromRecord, findingToRecord, statusFromWire, statusToWire } from './casp-codec.js';
import type { BlockSchedule, CaspState } from './casp-memory.js';
import { bisd as wire } from './generated/flash.js';
import { decodePathRecord, encodePathRecord, type PathEntry } from './path-record.js';
import type { Conditions, OverflowSignature, TestSummary } from './unit-memory.js';
import { fromUint64, summaryFromWire, summaryToWire, toUint64 } from './wire-values.js';

/** How much a record says about the chip, from least to most. */
export const Standing = {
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
export type Standing = (typeof Standing)[keyof typeof Standing];

/** A fail record as the firmware keeps it. */
export interface Entry {
  readonly id: number;
  readonly session: number;
  readonly signature: bigint;
  readonly startSignature: bigint;
  readonly firstKeyCycle: number;
  readonly conditions: Conditions;
  standing: Standing;
  occurrences: number;
  /** The occurrences since the session last passed. */
  streak: number;
  lastKeyCycle: number;
  /** `Counters.testedCycles` at the last occurrence. */
  lastTestedCycle: number;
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
export interface Position {
  session: number;
  startSignature: bigint;
  /** What the session has given so far, if it is not settled yet. */
  wrongSignatures: bigint[];
  hasFailed: boolean;
  isShort: boolean;
}

export interface Sum extends OverflowSignature {
  readonly range: number;
}

export interface Change {
  readonly counters: Counters;
  readonly position: Position;
  readonly removedIds: number[];
  readonly entries: readonly Entry[];
  readonly firstSession: number;
  readonly outcomes: Uint8Array;
  readonly sums: readonly Sum[];
  readonly chains?: readonly ChainEntry[];
  readonly paths?: readonly PathEntry[];
  readonly cells?: readonly CellEntry[];
  readonly earlierStretches: readonly TestSummary[];
  readonly latestStretch: TestSummary | undefined;
  readonly casp?: CaspState;
}

const caspToWire = (state: CaspState): wire.CaspState.$Properties => ({
  ...state,
  blocks: state.blocks.map(statusToWire),
  schedules: [...state.schedules],
  findings: state.findings.map(findingToRecord).map(({ id, kind, bytes }) => ({ id, kind, body: bytes })),
});

/** An entry of a table of chains, paths or cells. */
type Kept<Read> = Omit<Read, 'status'> & Pick<ChainEntry, 'isActive' | 'lastTestedCycle'>;

function tableToWire<Entry extends ChainEntry | PathEntry | CellEntry>(
  entries: readonly Entry[],
  encode: (record: Entry & { status: number }) => Uint8Array,
): wire.ChainTable.$Properties {
  return {
    entries: entries.map((entry) => {
      const { id, isActive, lastTestedCycle } = entry;
      return { id, lastTestedCycle, record: encode({ ...entry, status: Number(isActive) }) };
    }),
  };
}

function tableFromWire<Read extends { status: number }>(
  table: wire.ChainTable.$Properties | null | undefined,
  decode: (id: number, body: Uint8Array) => Read,
): Kept<Read>[] | undefined {
  return table?.entries?.map((decoded) => {
    const { id, record, lastTestedCycle } = new wire.ChainEntry(decoded);
    const { status, ...rest } = decode(id, record);
    return { ...rest, isActive: status === 1, lastTestedCycle };
  });
}

export function encodeChange(change: Change): Uint8Array {
  const { position, entries, sums, earlierStretches, latestStretch } = change;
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
    chains: change.chains && tableToWire(change.chains, encodeChainRecord),
    paths: change.paths && tableToWire(change.paths, encodePathRecord),
    cells: change.cells && tableToWire(change.cells, encodeCellRecord),
    earlierStretches: earlierStretches.map(summaryToWire),
    latestStretch: (latestStretch ? [latestStretch] : []).map(summaryToWire),
    casp: change.casp && caspToWire(change.casp),
  }).finish();
}

const PLAIN = { longs: BigInt, defaults: true };

function caspFromWire(decoded: wire.CaspState.$Properties): CaspState {
  const { blocks, schedules, findings, lostFindings, clockMs, nextBlock } = new wire.CaspState(decoded);
  return {
    blocks: blocks.map(statusFromWire),
    schedules: schedules.map((own) => wire.BlockSchedule.toObject(new wire.BlockSchedule(own), PLAIN) as BlockSchedule),
    findings: findings.map((own) => new wire.Record(own)).map(({ id, body }) => findingFromRecord({ id, bytes: body })),
    lostFindings,
    clockMs,
    nextBlock,
  };
}

export function decodeChange(bytes: Uint8Array): Change {
  const change = wire.Change.decode(bytes);
  return {
    counters: wire.Counters.toObject(new wire.Counters(change.counters ?? {}), PLAIN) as Counters,
    position: wire.Position.toObject(new wire.Position(change.position ?? {}), PLAIN) as Position,
    removedIds: change.removedIds,
    entries: change.entries.map((entry) => wire.Entry.toObject(new wire.Entry(entry), PLAIN) as Entry),
    firstSession: change.firstSession,
    outcomes: change.outcomes,
    sums: change.sums
      .map((sum) => new wire.Sum(sum))
      .map(({ range, sessions, signature }) => ({ range, sessions, signature: fromUint64(signature) })),
    chains: tableFromWire(change.chains, decodeChainRecord),
    ...(change.paths && { paths: tableFromWire(change.paths, decodePathRecord) }),
    ...(change.cells && { cells: tableFromWire(change.cells, decodeCellRecord) }),
    earlierStretches: change.earlierStretches.map(summaryFromWire),
    latestStretch: change.latestStretch.map(summaryFromWire).at(0),
    ...(change.casp && { casp: caspFromWire(change.casp) }),
  };
}
