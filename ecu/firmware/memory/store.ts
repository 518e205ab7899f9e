import { FINDINGS_KEPT, testCount, type BlockProgram, type CaspProgram } from '../../../bist/casp/program.js';
import { HISTORY_LENGTH, pathRecordsBytes } from '../../../bist/plan/memory.js';
import type { PathLayout } from '../../../bist/scan/reconfigurable/layout.js';
import { sessionCount, windowCapacity, type PlanSettings } from '../../../bist/stumps/settings.js';
import { mostWindowRanges } from '../../../bist/stumps/window-cost.js';
import type { CaspState } from '../../../proto/casp-memory.js';
import {
  decodeChange,
  encodeChange,
  scanTablesOf,
  type Counters,
  type FlashChange,
  type ScanEntry,
  type TestPosition,
} from '../../../proto/flash-codec.js';
import { SCAN_RECORD_KINDS, type ScanRecordKind } from '../../../proto/record-kinds.js';
import type { FreezeFrame, TestSummary } from '../../../proto/unit-memory.js';
import type { Hardware, TestProgram } from '../hal/hardware.js';
import { cleared } from './block-memory.js';
import { FailMemory } from './fail-memory.js';
import { FlashJournal } from './journal.js';
import { OverflowSignatures } from './overflow-signatures.js';
import { ScanRecordTable } from './scan-record-table.js';
import { SessionLog } from './session-log.js';
import { WindowMemory } from './window-memory.js';

/** The most flash that the findings and the blocks' states take. */
function caspFlashBytes({ blocks }: CaspProgram): number {
  const bytesOf = (block: BlockProgram): number => 256 + testCount(block) / 8 + 8 * block.dictionary.moduleEnds.length;
  return Math.ceil((FINDINGS_KEPT + blocks.length) * Math.max(...blocks.map(bytesOf)));
}

/** The most flash that the signature window takes. */
const windowFlashBytes = (settings: PlanSettings): number =>
  10 * windowCapacity(settings) + 20 * mostWindowRanges(settings);

/** Twice what the fullest memory takes, so that rewriting it costs no more than the changes since the last time. */
export function bankBytes(settings: PlanSettings, casp?: CaspProgram, paths?: PathLayout): number {
  const [entryBytes, sessionBytes, otherBytes, sectorBytes] = [96, 4, 4096, 4096];
  const fullest = settings.failMemory * entryBytes + sessionCount(settings) * sessionBytes + otherBytes;
  const extra =
    (casp ? caspFlashBytes(casp) : 0) + (paths ? pathRecordsBytes(paths) + paths.partitions.length * entryBytes : 0);
  return sectorBytes * Math.ceil((2 * (fullest + windowFlashBytes(settings) + extra)) / sectorBytes);
}

export const startOfTest = (): TestPosition => ({
  session: 0,
  startSignature: 0n,
  wrongSignatures: [],
  hasFailed: false,
  isShort: false,
});

/** Whether a unit runs the test that makes such records. Its flash holds no table for one that it does not. */
const HAS_TEST: Record<ScanRecordKind, (program: TestProgram) => boolean> = {
  chain: () => true,
  path: ({ paths }) => paths !== undefined,
  cell: ({ settings }) => settings.cellTests !== undefined,
};

/** All that a clear wipes. */
class Findings {
  readonly records: FailMemory;
  readonly outcomes: SessionLog;
  readonly overflow: OverflowSignatures;
  readonly window: WindowMemory;
  readonly scanTables: { readonly [Kind in ScanRecordKind]: ScanRecordTable<ScanEntry<Kind>> } = {
    chain: new ScanRecordTable(),
    path: new ScanRecordTable(),
    cell: new ScanRecordTable(),
  };
  position = startOfTest();
  earlierSlices: readonly TestSummary[] = [];
  latestSlice: TestSummary | undefined;

  constructor(program: TestProgram) {
    this.records = new FailMemory(program.settings.failMemory);
    this.outcomes = new SessionLog(sessionCount(program.settings));
    this.overflow = new OverflowSignatures(program);
    this.window = new WindowMemory(windowCapacity(program.settings));
  }

  applyTable<Kind extends ScanRecordKind>(kind: Kind, entries: readonly ScanEntry<Kind>[] | undefined): void {
    this.scanTables[kind].apply(entries);
  }

  archive(slices: readonly TestSummary[]): void {
    this.earlierSlices = [...this.earlierSlices, ...slices].slice(1 - HISTORY_LENGTH);
  }
}

/** The unit's non-volatile state. It is changed in RAM, and a commit makes all changes since the last one durable. */
export class Store {
  counters: Counters = {
    revision: 0,
    keyCycle: 0,
    timeMs: 0,
    completedTests: 0,
    overflowCount: 0,
    lastId: 0,
    testedCycles: 0,
    shortTestsLeft: 0,
  };
  findings: Findings;
  casp?: CaspState;
  private readonly journal: FlashJournal;
  private readonly poweredUpAtMs: number;
  private newlyArchived: TestSummary[] = [];

  constructor(
    readonly program: TestProgram,
    private readonly hardware: Hardware,
  ) {
    this.findings = new Findings(program);
    this.journal = new FlashJournal(hardware.flash);
    for (const payload of this.journal.recover()) this.apply(decodeChange(payload));
    this.takeChange();
    this.poweredUpAtMs = this.counters.timeMs;
  }

  /** With the operating time of the unit's whole life. */
  freezeFrame(): FreezeFrame {
    const { timeMs, temperatureC, supplyMv } = this.hardware.sense();
    return { timeMs: Math.floor(this.poweredUpAtMs + timeMs), temperatureC, supplyMv };
  }

  /** Moves the latest test slice into the history, to make way for the next. */
  archiveSlice(): void {
    const { latestSlice } = this.findings;
    if (!latestSlice) return;
    this.findings.archive([latestSlice]);
    this.newlyArchived.push(latestSlice);
    this.findings.latestSlice = undefined;
  }

  commit(): void {
    this.write(undefined);
  }

  /** The blocks' state changes only while driving, so other commits leave it out. */
  commitBlocks(): void {
    this.write(this.casp);
  }

  clear(): void {
    this.findings = new Findings(this.program);
    this.casp &&= cleared(this.casp);
    this.counters = { ...this.counters, completedTests: 0, overflowCount: 0, shortTestsLeft: 0 };
    this.stamp();
    this.takeChange();
    this.rewrite();
  }

  /** Writes the whole state anew, under the given counters. Only a simulation that skips key cycles does this. */
  overwrite(counters: Omit<Counters, 'timeMs'>): void {
    this.counters = { ...counters, timeMs: this.poweredUpAtMs + this.hardware.sense().timeMs };
    this.takeChange();
    this.rewrite();
  }

  private write(casp: CaspState | undefined): void {
    this.stamp();
    if (!this.journal.append(encodeChange({ ...this.takeChange(), casp }))) this.rewrite();
  }

  private stamp(): void {
    this.counters.revision++;
    this.counters.timeMs = this.poweredUpAtMs + this.hardware.sense().timeMs;
  }

  private takeChange(): FlashChange {
    const { records, outcomes, overflow, scanTables, position, latestSlice } = this.findings;
    const { entries, removedIds } = records.takeChanges();
    const { firstSession, outcomes: codes } = outcomes.takeChanges();
    const earlierSlices = this.newlyArchived.splice(0);
    const { counters } = this;
    const sums = overflow.takeChanges();
    return {
      counters,
      position,
      entries,
      removedIds,
      firstSession,
      outcomes: codes,
      sums,
      window: this.findings.window.takeChanges(),
      scanTables: scanTablesOf((kind) => scanTables[kind].takeChanges()),
      earlierSlices,
      latestSlice,
    };
  }

  private rewrite(): void {
    const { records, outcomes, overflow, scanTables, position, earlierSlices, latestSlice } = this.findings;
    const tables = {
      ...records.snapshot(),
      ...outcomes.snapshot(),
      sums: overflow.snapshot(),
      window: this.findings.window.snapshot(),
      scanTables: scanTablesOf((kind) => (HAS_TEST[kind](this.program) ? scanTables[kind].all() : undefined)),
    };
    this.journal.restart(
      encodeChange({ counters: this.counters, position, ...tables, earlierSlices, latestSlice, casp: this.casp }),
    );
  }

  private apply(change: FlashChange): void {
    const { findings } = this;
    this.counters = change.counters;
    this.casp = change.casp ?? this.casp;
    findings.position = change.position;
    findings.records.apply(change);
    findings.outcomes.apply(change);
    findings.overflow.apply(change.sums);
    if (change.window) findings.window.apply(change.window);
    for (const kind of SCAN_RECORD_KINDS) findings.applyTable(kind, change.scanTables[kind]);
    findings.archive(change.earlierSlices);
    findings.latestSlice = change.latestSlice;
  }
}

/** The wire format's counts have 32 bits, and stay at the greatest value once they reach it. */
export const capped = (count: number): number => Math.min(count, 2 ** 32 - 1);
