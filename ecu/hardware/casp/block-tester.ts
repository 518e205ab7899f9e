import { Subject } from 'rxjs';
import { diagnoserSize, pairCycles } from '../../../bist/casp/cost.js';
import { testCount, type CaspProgram } from '../../../bist/casp/program.js';
import type { BlockSensors, CaspTester, TesterInterrupt } from '../../firmware/hal/casp-tester.js';
import { PowerSupply } from '../power-supply.js';
import { diagnoseOnChip } from './diagnoser.js';
import type { BlockSetting, LiveBlock } from './live-block.js';

/** What a block was doing, in driving time since the unit was made. */
export interface Span {
  readonly block: number;
  readonly phase: 'isolating' | 'testing' | 'diagnosing' | 'resuming' | 'urgent work';
  readonly fromMs: number;
  readonly untilMs: number;
  /** The block's last test is among these. */
  readonly endsRound?: boolean;
}

/** The hardware that isolates, tests and diagnoses blocks. It has the scan clock only between key-on and key-off. */
export class BlockTester implements CaspTester {
  readonly spans = new Subject<Span>();
  /** Driving time since the unit was made. */
  nowMs = 0;
  private keyOnMs = 0;
  private keyOffMs = 0;
  private supply = new PowerSupply();
  private isolated?: number;
  private interrupt?: TesterInterrupt;

  constructor(
    private readonly program: CaspProgram,
    private readonly clockHz: number,
    private readonly blocks: readonly LiveBlock[],
  ) {
    blocks.forEach((live, block) => {
      live.onUrgentWork = (fromMs, untilMs) => this.spans.next({ block, phase: 'urgent work', fromMs, untilMs });
    });
  }

  get elapsedMs(): number {
    return this.nowMs - this.keyOnMs;
  }

  beginDrive(driveMs: number, temperatureC: number, supply: PowerSupply): void {
    [this.keyOnMs, this.keyOffMs, this.supply] = [this.nowMs, this.nowMs + driveMs, supply];
    for (const block of this.blocks) block.beginDrive(temperatureC, this.nowMs);
  }

  /** The interlock of the shared scan hardware. A power cut resets the isolation by itself. */
  endDrive(): void {
    if (this.supply.isOn && this.isolated !== undefined) throw new Error('a block is still isolated at key-off');
    this.isolated = undefined;
  }

  sense(block: number): BlockSensors {
    const { urgent, workload, stressMs } = this.blocks[block];
    return { hasUrgentWork: urgent.startMs <= this.nowMs, load: workload.load, canary: stressMs };
  }

  configure(block: number, { health, sparesInUse }: BlockSetting): void {
    if (this.supply.isOn) this.blocks[block].setting = { health, sparesInUse: [...sparesInUse] };
  }

  sleep(untilMs: number, awaited: readonly number[]): void {
    const freeMs = awaited.map((block) => (this.sense(block).hasUrgentWork ? this.blocks[block].urgent.endMs : 0));
    const wakeMs = Math.max(this.nowMs, Math.min(this.keyOnMs + untilMs, this.keyOffMs, ...freeMs));
    this.advanceTo(wakeMs);
    this.interrupt = { type: wakeMs >= this.keyOffMs ? 'keyOff' : 'wake' };
  }

  isolate(block: number): Int32Array {
    if (this.isolated !== undefined) throw new Error('the tester serves one block at a time');
    this.isolated = block;
    this.spend({ phase: 'isolating' }, this.inHand.program.flops, this.program.drainMs);
    this.interrupt = { type: 'isolated' };
    return this.inHand.stall();
  }

  /** A vector pair that has begun is finished before an interruption. */
  test(first: number): void {
    const { program, urgent } = this.inHand;
    const cyclesLeft = ((Math.min(urgent.startMs, this.keyOffMs) - this.nowMs) * this.clockHz) / 1000;
    const next = Math.min(testCount(program), first + Math.max(0, Math.ceil(cyclesLeft / pairCycles(program))));
    const failed = this.inHand.applyTests(first, next);
    const endsRound = next === testCount(program);
    this.spend({ phase: 'testing', endsRound }, (next - first) * pairCycles(program));
    this.interrupt = { type: endsRound ? 'tested' : 'interrupted', next, failed };
  }

  diagnose(failedTests: readonly number[]): void {
    const diagnosis = diagnoseOnChip(diagnoserSize(this.program), this.inHand.program.dictionary, failedTests);
    this.spend({ phase: 'diagnosing' }, diagnosis.cycles);
    this.interrupt = { type: 'diagnosed', ...diagnosis };
  }

  release(state: Int32Array): void {
    this.spend({ phase: 'resuming' }, this.inHand.program.flops);
    if (this.supply.isOn) this.inHand.resume(state, this.nowMs);
    this.isolated = undefined;
    this.interrupt = { type: 'released' };
  }

  waitForInterrupt(): TesterInterrupt | undefined {
    return this.supply.isOn ? this.interrupt : undefined;
  }

  private get inHand(): LiveBlock {
    if (this.isolated === undefined) throw new Error('no block is isolated');
    return this.blocks[this.isolated];
  }

  private spend(work: Pick<Span, 'phase' | 'endsRound'>, cycles: number, otherMs = 0): void {
    const fromMs = this.nowMs;
    this.advanceTo(fromMs + otherMs);
    const poweredMs = (1000 * this.supply.drawCycles(cycles)) / this.clockHz;
    this.advanceTo(this.nowMs + poweredMs, true);
    this.spans.next({ block: this.isolated as number, ...work, fromMs, untilMs: this.nowMs });
  }

  private advanceTo(timeMs: number, isPowered = this.supply.isOn): void {
    if (!isPowered) return;
    this.blocks.forEach((block, index) => {
      block.age(timeMs - this.nowMs);
      if (index !== this.isolated) block.urgent.runUntil(timeMs);
    });
    this.nowMs = timeMs;
  }
}
