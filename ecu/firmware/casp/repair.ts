import { FINDINGS_KEPT, type BlockProgram } from '../../../bist/casp/program.js';
import type { BlockFinding, BlockSchedule, BlockStatus, CaspState } from '../../../proto/casp-memory.js';
import type { CaspTester } from '../hal/casp-tester.js';
import type { FirmwareParts } from '../test-slice.js';

/**
 * Recovers one block. The on-chip counts name nearly every module and often put the wrong one first, so spares are
 * tried one by one, the highest count first, and a retest judges each. Every step is in flash before it takes effect.
 */
export class Repair {
  private readonly status: BlockStatus;
  private readonly schedule: BlockSchedule;

  constructor(
    private readonly block: number,
    private readonly program: BlockProgram,
    private readonly state: CaspState,
    private readonly parts: Pick<FirmwareParts, 'store' | 'announce'> & { readonly tester: CaspTester },
  ) {
    this.status = state.blocks[block];
    this.schedule = state.schedules[block];
  }

  get isOpen(): boolean {
    return this.schedule.findingId !== 0;
  }

  get hasSuspect(): boolean {
    return this.schedule.suspects.length > 0;
  }

  get isAtFullSpeed(): boolean {
    return this.status.health === 'sound';
  }

  /** If fewer tests fail with the spare, it has cured one slow gate of several. */
  hasHelped(failedTests: readonly number[]): boolean {
    return this.isOpen && failedTests.length < this.schedule.failedCount;
  }

  open(failedTests: readonly number[], { counts, cycles }: { counts: readonly number[]; cycles: number }): void {
    const { block, state, status } = this;
    const { store } = this.parts;
    const [id, keyCycle, conditions] = [++store.counters.lastId, store.counters.keyCycle, store.freezeFrame()];
    if (state.findings.length === FINDINGS_KEPT) {
      state.findings.shift();
      state.lostFindings++;
    }
    const evidence = { failedTests: [...failedTests], counts, diagnosisCycles: cycles };
    state.findings.push({ id, block, keyCycle, conditions, ...evidence, remedy: 'open', triedSpares: [] });

    // Several slow gates can fail more than any one row holds, so even a module without a count is tried, last.
    const suspects = this.program.spares
      .filter((module) => !status.sparesInUse.includes(module))
      .sort((a, b) => counts[b] - counts[a]);
    Object.assign(this.schedule, { findingId: id, failedCount: failedTests.length, suspects });
    this.parts.announce({ kind: 'block-failed', block });
  }

  trySpare(): void {
    const module = this.schedule.suspects.shift() as number;
    this.status.sparesInUse.push(module);
    this.finding?.triedSpares.push(module);
    this.reconfigure();
  }

  dropSpare(): void {
    this.status.sparesInUse.pop();
  }

  keepSpare(): void {
    this.close('repaired');
    this.parts.store.commitBlocks();
    this.parts.announce({ kind: 'block-repaired', block: this.block });
  }

  giveUp(health: 'degraded' | 'retired'): void {
    this.status.health = health;
    this.close(health);
    this.reconfigure();
    this.parts.announce({ kind: `block-${health}`, block: this.block });
  }

  /** A clear, or newer findings, may have taken it. */
  private get finding(): BlockFinding | undefined {
    return this.state.findings.find(({ id }) => id === this.schedule.findingId);
  }

  private close(remedy: BlockFinding['remedy']): void {
    const { finding } = this;
    if (finding) finding.remedy = remedy;
    Object.assign(this.schedule, { findingId: 0, failedCount: 0, suspects: [] });
  }

  /** The block is then tested again as soon as it may be. */
  private reconfigure(): void {
    this.schedule.dueMs = this.state.clockMs;
    this.parts.store.commitBlocks();
    this.parts.tester.configure(this.block, this.status);
  }
}
