import { CONFIRMATION_RUNS } from '../../bist/stumps/confirmation.js';
import { slotCycles } from '../../bist/stumps/cost.js';
import { nextStart } from '../../bist/stumps/golden-signatures.js';
import type { PlanSettings } from '../../bist/stumps/settings.js';
import { DebounceState, type TestPosition } from '../../proto/flash-codec.js';
import type { TestSlot, TestSummary } from '../../proto/unit-memory.js';
import { CellTest } from './cell-test.js';
import { FlushTest } from './flush-test.js';
import type { Interrupt, Sequencer } from './hal/hardware.js';
import type { SessionLog } from './memory/session-log.js';
import { startOfTest, type Store } from './memory/store.js';
import { PathTest } from './path-test.js';
import type { Announce, Recorder } from './recorder.js';
import { recordCells, recordChains, recordPaths } from './scan-recorder.js';
import { noteOverflowedFailure, WindowRecorder } from './window-recorder.js';

/** Once the memory is saturated, one test in this many still runs to its end, to notice if the chip has changed. */
const WHOLE_TEST_INTERVAL = 64;

/** What the firmware's statecharts work with. */
export interface FirmwareParts {
  readonly store: Store;
  readonly recorder: Recorder;
  readonly sequencer: Sequencer;
  readonly announce: Announce;
}

export function budgetMs({ keyOnBudgetMs, keyOffBudgetMs }: PlanSettings, slot: TestSlot): number {
  return { 'key-on': keyOnBudgetMs, 'key-off': keyOffBudgetMs, 'on-demand': Infinity }[slot];
}

/** The part of a test that runs in one slot. It holds the controller's registers and steps, which the statechart orders. */
export class TestSlice {
  readonly settings: PlanSettings;
  readonly position: TestPosition;
  readonly flush = new FlushTest();
  /** If the chains have multiplexers. */
  readonly paths?: PathTest;
  /** If the plan has cell tests. */
  readonly cells?: CellTest;
  readonly window: WindowRecorder;
  /** Whether the last session that gave a wrong signature never passed. */
  lastFailed = false;
  private readonly outcomes: SessionLog;
  private readonly firstSession: number;
  private readonly deadline: number;
  private retried = 0;
  private failed = 0;
  private hasDoubtedPasses = false;

  constructor(
    readonly parts: FirmwareParts,
    private readonly slot: TestSlot,
  ) {
    const { findings, program } = parts.store;
    this.settings = program.settings;
    this.paths = program.paths && new PathTest(program.paths, this.flush.broken);
    this.cells = program.settings.cellTests && new CellTest();
    this.outcomes = findings.outcomes;
    this.position = slot === 'on-demand' ? startOfTest() : findings.position;
    this.firstSession = this.position.session;
    this.deadline = parts.sequencer.cycles + slotCycles(this.settings, budgetMs(this.settings, slot));
    this.window = new WindowRecorder(parts.store, parts.sequencer, this.deadline);
  }

  /** How often the session at hand has failed. */
  get runs(): number {
    return this.position.wrongSignatures.length;
  }

  get isAtEnd(): boolean {
    return this.position.session === this.outcomes.sessions;
  }

  /** Whether more runs could not change what the last wrong signature means. */
  get isProven(): boolean {
    const { recorder } = this.parts;
    const { session, startSignature, wrongSignatures } = this.position;
    const last = wrongSignatures[this.runs - 1];
    if (recorder.isKnown(session, startSignature, last)) return true;
    return this.settings.rule === 'signature' && recorder.debounceStateOf(last) === DebounceState.Permanent;
  }

  get awaitsConfirmation(): boolean {
    const { rule, attempts } = this.settings;
    if (rule === 'attempts' || attempts === 1 || this.runs >= attempts + CONFIRMATION_RUNS) return false;
    const repeated = this.repeatedSignature();
    return repeated !== undefined && this.parts.recorder.hasRoomForPermanent(repeated);
  }

  get hasNowhereToRecord(): boolean {
    return !this.parts.store.findings.overflow.exist && this.parts.recorder.isFullOfEvidence;
  }

  /** Whether this is a confirmed failure that will not stop the test. A defective unit meets many in every key cycle. */
  isRoutine(interrupt: Interrupt): boolean {
    const mayStop = this.settings.policy === 'stop' || this.position.isShort || this.hasNowhereToRecord;
    if (mayStop || interrupt.type !== 'mismatch') return false;
    return this.parts.recorder.isKnown(interrupt.session, interrupt.startSignature, interrupt.signature);
  }

  /** Notes in flash that testing has begun, so that a power cut leaves an incomplete slice behind. */
  open(): void {
    const { store, recorder, announce } = this.parts;
    if (this.position.session === 0 && this.runs === 0) {
      this.position.isShort = this.slot !== 'on-demand' && store.counters.shortTestsLeft > 0 && recorder.isSaturated;
    }
    store.findings.position = this.position;
    store.archiveSlice();
    this.commit();
    announce({ kind: 'test-started', slot: this.slot, session: this.firstSession });
  }

  /** A broken chain fails the test. The sessions still run, since their signatures can tell which cell it is. */
  recordChains(): void {
    const { store, announce } = this.parts;
    recordChains(store, this.flush, announce);
    const havePathsFailed = this.paths && recordPaths(store, this.paths, announce);
    const haveCellsFailed = this.cells && recordCells(store, this.cells, announce);
    if (this.flush.broken.size === 0 && !havePathsFailed && !haveCellsFailed) return;
    this.position.hasFailed = true;
    this.commit();
  }

  /** Has the sequencer run to the end of the test, or only repeat the session at hand. */
  startSequencer(reload: boolean): void {
    const { session, startSignature } = this.position;
    const until = this.runs > 0 ? session + 1 : this.outcomes.sessions;
    this.parts.sequencer.start({ session, startSignature, until, deadline: this.deadline, reload });
  }

  /** Notes the sessions that the sequencer passed before this interrupt, and the mismatch if it reports one. */
  follow(interrupt: Interrupt): void {
    const { position, outcomes } = this;
    for (let { session } = position; session < interrupt.session; session++) {
      if (outcomes.get(session) === 'failed') this.parts.recorder.notePass(session);
      outcomes.set(session, 'passed');
    }
    position.session = interrupt.session;
    position.startSignature = interrupt.startSignature;
    if (interrupt.type !== 'mismatch') return;
    const { session, signature } = interrupt;
    position.wrongSignatures.push(signature);
    this.parts.announce({ kind: 'mismatch', session, attempt: this.runs, signature });
  }

  recordPass({ startSignature }: Interrupt): void {
    const { lastId } = this.parts.store.counters;
    this.parts.recorder.record(true);
    this.outcomes.set(this.position.session, 'retried');
    this.retried++;
    this.lastFailed = false;
    this.advance(startSignature, lastId);
  }

  recordFailure(): void {
    const { store, recorder } = this.parts;
    const { position, settings } = this;
    const { lastId } = store.counters;
    const overflowed = recorder.record(false);
    const trusted = settings.attempts === 1 ? position.wrongSignatures[0] : this.repeatedSignature();
    if (trusted !== undefined && overflowed.includes(trusted) && store.findings.overflow.exist && !position.isShort) {
      store.findings.overflow.fold(position.session, trusted);
    }
    if (settings.attempts > 1 && trusted !== undefined && overflowed.includes(trusted)) noteOverflowedFailure(store);
    if (store.counters.lastId > lastId) this.doubtLaterPasses();
    this.outcomes.set(position.session, 'failed');
    this.failed++;
    this.lastFailed = position.hasFailed = true;
    this.advance(nextStart(settings, store.program.misr, position.wrongSignatures[this.runs - 1]), lastId);
  }

  /** The budget is spent. A session that is not settled keeps its wrong signatures for the next slot. */
  suspend(): void {
    if (this.runs > 0) this.outcomes.doubtPasses(this.position.session, this.position.session + 1);
    this.close();
  }

  /** The test is over, at its end or before, and the next starts from the beginning. */
  finish(): void {
    const { counters, findings } = this.parts.store;
    if (this.isAtEnd) {
      counters.completedTests++;
      counters.shortTestsLeft = this.parts.recorder.isSaturated ? WHOLE_TEST_INTERVAL - 1 : 0;
    } else if (this.position.isShort) {
      counters.shortTestsLeft = Math.max(0, counters.shortTestsLeft - 1);
    }
    findings.position = startOfTest();
    this.close();
  }

  summary(): TestSummary {
    const { slot, firstSession, retried, failed, position } = this;
    const result = position.hasFailed ? 'failed' : this.isAtEnd ? 'passed' : 'incomplete';
    const { keyCycle } = this.parts.store.counters;
    return { keyCycle, slot, firstSession, sessionCount: position.session - firstSession, retried, failed, result };
  }

  commit(): void {
    this.parts.store.findings.latestSlice = this.summary();
    this.parts.store.commit();
  }

  private repeatedSignature(): bigint | undefined {
    return this.position.wrongSignatures.findLast((signature, index, all) => all.indexOf(signature) < index);
  }

  /** A new failure may mean a new defect, so the earlier passes of the sessions after it no longer count. */
  private doubtLaterPasses(): void {
    if (this.hasDoubtedPasses || this.position.isShort) return;
    this.hasDoubtedPasses = true;
    this.outcomes.doubtPasses(this.position.session + 1);
  }

  /** A new record goes to flash at once. Counts can wait for the end of the slice. */
  private advance(startSignature: bigint, idBefore: number): void {
    const { position } = this;
    position.session++;
    position.startSignature = startSignature;
    position.wrongSignatures = [];
    if (this.parts.store.counters.lastId > idBefore) this.commit();
  }

  private close(): void {
    this.commit();
    const { slot, position } = this;
    this.parts.announce({ kind: 'test-ended', slot, session: position.session, result: this.summary().result });
  }
}
