import type { CaspProgram } from '../../../bist/casp/program.js';
import type { CaspState } from '../../../proto/casp-memory.js';
import type { CaspTester, TesterInterrupt } from '../hal/casp-tester.js';
import { NOTHING_COUNTED } from '../memory/block-memory.js';
import { capped } from '../memory/store.js';
import type { FirmwareParts } from '../test-slice.js';
import { Repair } from './repair.js';
import { TestSchedule } from './test-schedule.js';

const firstState = ({ blocks }: CaspProgram): CaspState => ({
  blocks: blocks.map(({ name }) => ({ name, health: 'sound', sparesInUse: [], ...NOTHING_COUNTED })),
  schedules: blocks.map(({ intervalMs }) => ({
    intervalEndMs: intervalMs,
    isIntervalTested: false,
    dueMs: 0,
    lastRoundMs: 0,
    creditMs: 0,
    findingId: 0,
    failedCount: 0,
    suspects: [],
  })),
  findings: [],
  lostFindings: 0,
  clockMs: 0,
  nextBlock: 0,
});

/** The CASP controller's registers for one drive, and its steps. The statechart orders them. */
export class Scheduler {
  readonly testSchedule: TestSchedule;
  private readonly state: CaspState;
  private readonly repairs: readonly Repair[];
  /** For each block, the tests that have failed in its present round. */
  private readonly verdicts: number[][];
  private block = 0;
  /** The state of the block in hand, for as long as it is isolated. */
  private shadow?: Int32Array;
  private hasSavedMiss = false;

  constructor(
    program: CaspProgram,
    private readonly parts: Pick<FirmwareParts, 'store' | 'announce'>,
    private readonly tester: CaspTester,
  ) {
    const state = (this.state = parts.store.casp ??= firstState(program));
    this.testSchedule = new TestSchedule(program, parts.store.program.settings.clockHz, state, tester);
    this.repairs = program.blocks.map((own, block) => new Repair(block, own, state, { ...parts, tester }));
    this.verdicts = program.blocks.map(() => []);
    state.blocks.forEach((status, block) => tester.configure(block, status));
  }

  get repair(): Repair {
    return this.repairs[this.block];
  }

  get failedTests(): readonly number[] {
    return this.verdicts[this.block];
  }

  /** Must precede each interrupt. A drive's first miss goes to flash at once. Counts can wait for the key. */
  catchUp(interrupt: TesterInterrupt): void {
    const { store, announce } = this.parts;
    const missed = this.testSchedule.catchUp(this.shadow && this.block);
    if (interrupt.type === 'released') this.shadow = undefined;
    for (const block of missed) {
      this.state.blocks[block].lastMissKeyCycle = store.counters.keyCycle;
      announce({ kind: 'interval-missed', block });
    }
    if (missed.length === 0 || this.hasSavedMiss) return;
    this.hasSavedMiss = true;
    this.save();
  }

  isolate(): void {
    this.block = this.testSchedule.choose() as number;
    this.state.nextBlock = (this.block + 1) % this.repairs.length;
    this.shadow = this.tester.isolate(this.block);
  }

  applyTests(): void {
    const first = this.testSchedule.nextTests[this.block];
    if (first === 0) this.verdicts[this.block] = [];
    this.tester.test(first);
  }

  keepVerdicts({ next, failed }: { next: number; failed: readonly number[] }): void {
    this.testSchedule.nextTests[this.block] = next;
    this.verdicts[this.block].push(...failed);
  }

  countRound(): void {
    this.testSchedule.countRound(this.block);
  }

  countPreemption(): void {
    const status = this.state.blocks[this.block];
    if (this.tester.sense(this.block).hasUrgentWork) status.preemptions = capped(status.preemptions + 1);
  }

  diagnose(): void {
    this.tester.diagnose(this.failedTests);
  }

  release(): void {
    this.tester.release(this.shadow as Int32Array);
  }

  save(): void {
    this.parts.store.commitBlocks();
  }
}
