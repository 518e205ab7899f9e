import type { CaspPlan } from '../../../bist/casp/block.js';
import { roundMs } from '../../../bist/casp/cost.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';
import type { Diagnosis } from '../../diagnosis/core/result.js';
import type { BlockHistory, BlockSample, BlockTruth } from '../../report/casp/life-result.js';
import { workloadIn } from '../casp/block-lives.js';
import { BlockWitness } from '../casp/block-witness.js';
import { ScheduleRecorder } from '../casp/schedule-recorder.js';
import { buildCasp, type SimulatedCasp } from '../casp/subsystem.js';
import type { Scenario } from './scenario.js';

const MOST_SAMPLES = 60;
/** Missed intervals are news again after so many key cycles without one. */
const CALM_KEY_CYCLES = 10;
/** How much of the schedule is kept on each side of a finding, in rounds, and of a miss, in intervals. */
const REACH = { rounds: 8, intervals: 1.5 };

const NEWS: Partial<Record<UnitEvent['kind'], string>> = {
  'block-failed': 'fails a round of tests',
  'block-repaired': 'is repaired by a spare',
  'block-degraded': 'is slowed to half speed',
  'block-retired': 'is taken out of service',
};

/** Gives a unit its blocks, and follows them through a scenario. */
export class BlockWatch {
  readonly casp: SimulatedCasp;
  private readonly witnesses: readonly BlockWitness[];
  private readonly recorder: ScheduleRecorder;
  private readonly samples: BlockSample[] = [];
  private readonly lastMisses = new Map<number, number>();
  private readonly news: string[] = [];
  private keyCycle = 0;
  private driveStartMs = 0;

  constructor(
    private readonly plan: CaspPlan,
    private readonly scenario: Scenario,
  ) {
    const ageing = scenario.blocks.map((life) => life.ageing);
    this.casp = buildCasp(plan, scenario.plan.settings.clockHz, ageing, scenario.seed);
    this.witnesses = plan.blocks.map((block, index) => new BlockWitness(block, this.casp.blocks[index]));
    this.recorder = new ScheduleRecorder(plan.blocks.map(({ name }) => name));
    this.casp.tester.spans.subscribe((span) => {
      if (span.phase === 'isolating') this.recorder.mark('first round', this.keyCycle, span.fromMs, this.reachMs(0));
      this.recorder.addSpan(span);
    });
    this.sampleAll();
  }

  private get nowMs(): number {
    return this.casp.tester.nowMs;
  }

  beginKeyCycle(keyCycle: number): void {
    [this.keyCycle, this.driveStartMs] = [keyCycle, this.nowMs];
    this.casp.blocks.forEach((block, index) => (block.workload = workloadIn(this.scenario.blocks[index], keyCycle)));
  }

  observe({ kind, block }: UnitEvent): void {
    if (block === undefined) return;
    if (kind === 'interval-missed') return this.noteMiss(block);
    if (kind === 'block-failed') {
      this.witnesses[block].noteFinding(this.nowMs);
      this.recorder.mark('first finding', this.keyCycle, this.nowMs, this.reachMs(block));
      this.checkWork(block);
    }
    this.tell(block, String(NEWS[kind]));
    this.samples.push(this.witnesses[block].sample(this.keyCycle, this.nowMs));
  }

  /** Returns what the timeline should say of it. */
  endKeyCycle(): string[] {
    const { keyCycles } = this.scenario;
    for (const block of this.witnesses.keys()) this.checkWork(block);
    if (this.keyCycle % Math.ceil(keyCycles / MOST_SAMPLES) === 0 || this.keyCycle === keyCycles) this.sampleAll();
    return this.news.splice(0);
  }

  truths({ casp }: Diagnosis): BlockTruth[] {
    return this.witnesses.map((witness) => witness.truth(casp?.findings ?? [], this.nowMs));
  }

  history(): BlockHistory {
    return { samples: this.samples, schedules: this.recorder.excerpts() };
  }

  private reachMs(block: number): number {
    return REACH.rounds * roundMs(this.plan, this.plan.blocks[block], this.scenario.plan.settings.clockHz);
  }

  private noteMiss(block: number): void {
    const { keyCycle, nowMs, recorder } = this;
    this.witnesses[block].missedIntervals++;
    recorder.mark('first missed interval', keyCycle, nowMs, REACH.intervals * this.plan.blocks[block].intervalMs);
    recorder.addMiss({ block, atMs: nowMs });
    if (keyCycle - (this.lastMisses.get(block) ?? -Infinity) > CALM_KEY_CYCLES)
      this.tell(block, 'begins to miss test intervals');
    this.lastMisses.set(block, keyCycle);
  }

  private checkWork(block: number): void {
    if (this.witnesses[block].checkWork(this.driveStartMs)) this.tell(block, 'misses its functional clock');
  }

  private sampleAll(): void {
    this.samples.push(...this.witnesses.map((witness) => witness.sample(this.keyCycle, this.nowMs)));
  }

  private tell(block: number, text: string): void {
    this.news.push(`${this.plan.blocks[block].name} ${text}`);
  }
}
