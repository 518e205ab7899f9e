import { diagnosisMs, isolationMs } from '../../../bist/casp/cost.js';
import { testCount, type CaspProgram } from '../../../bist/casp/program.js';
import type { CaspState } from '../../../proto/casp-memory.js';
import type { CaspTester } from '../hal/casp-tester.js';
import { capped } from '../memory/store.js';

/** Unused budget is saved up for so many rounds, so that the retests of a repair need not wait. */
const ROUNDS_IN_RESERVE = 4;
/** Times that differ by less are the same, whatever rounding says. */
const INSTANT_MS = 1e-3;

/**
 * Decides which block is tested when. Each of a block's intervals must hold one whole round. Driving earns a block
 * credit for being isolated, and a round starts only if the credit covers all of it, diagnosis included.
 */
export class TestSchedule {
  /** For each block, the test at which its round goes on. An unfinished round is forgotten at key-off. */
  readonly nextTests: number[];
  private readonly startMs: number;
  private readonly diagnosisMs: readonly number[];

  constructor(
    private readonly program: CaspProgram,
    private readonly clockHz: number,
    private readonly state: CaspState,
    private readonly tester: CaspTester,
  ) {
    this.nextTests = program.blocks.map(() => 0);
    this.startMs = state.clockMs;
    this.diagnosisMs = program.blocks.map((block) => diagnosisMs(program, block, clockHz));
  }

  /** Books the time since the last call. Returns a block once for each interval that has ended without a round. */
  catchUp(isolated: number | undefined): number[] {
    const { state, program } = this;
    const passedMs = this.startMs + this.tester.elapsedMs - state.clockMs;
    state.clockMs += passedMs;
    return this.inService().flatMap((block) => {
      const [status, schedule] = [state.blocks[block], state.schedules[block]];
      const isolatedMs = block === isolated ? passedMs : 0;
      const creditMs = schedule.creditMs + (1 - program.availability) * passedMs - isolatedMs;
      schedule.creditMs = Math.min(creditMs, ROUNDS_IN_RESERVE * this.costMs(block, 0));
      status.drivenMs += passedMs;
      status.isolatedMs += isolatedMs;
      status.longestGapMs = Math.max(status.longestGapMs, state.clockMs - schedule.lastRoundMs);
      return new Array<number>(this.endIntervals(block)).fill(block);
    });
  }

  /** The block to test now, if any may be. */
  choose(): number | undefined {
    const ready = this.inService().filter((block) => this.isDue(block) && !this.tester.sense(block).hasUrgentWork);
    return this.byPriority(ready).at(0);
  }

  /** Until a block may be ready, or an interval ends. */
  sleep(): void {
    const blocks = this.inService();
    const awaited = blocks.filter((block) => this.isDue(block));
    const times = blocks.filter((block) => !awaited.includes(block)).map((block) => this.readyMs(block));
    const ends = blocks.map((block) => this.state.schedules[block].intervalEndMs);
    this.tester.sleep(Math.min(...times, ...ends) - this.startMs, awaited);
  }

  /** The block that its usage or its canary puts first gets a second round in mid-interval. */
  countRound(block: number): void {
    const { state, program } = this;
    const schedule = state.schedules[block];
    const isFavoured = program.schedule !== 'round-robin' && this.standsOut(block);
    const extraRoundMs = isFavoured ? state.clockMs + program.blocks[block].intervalMs / 2 : Infinity;
    state.blocks[block].rounds = capped(state.blocks[block].rounds + 1);
    schedule.isIntervalTested = true;
    schedule.lastRoundMs = state.clockMs;
    schedule.dueMs = Math.min(schedule.intervalEndMs, extraRoundMs);
    this.nextTests[block] = 0;
  }

  private inService(): number[] {
    return [...this.state.blocks.keys()].filter((block) => this.state.blocks[block].health !== 'retired');
  }

  private costMs(block: number, firstTest: number): number {
    const own = this.program.blocks[block];
    return isolationMs(this.program, own, this.clockHz, testCount(own) - firstTest) + this.diagnosisMs[block];
  }

  /** Credit is also earned during the test itself. */
  private readyMs(block: number): number {
    const { availability } = this.program;
    const { dueMs, creditMs } = this.state.schedules[block];
    const lackingMs = availability * this.costMs(block, this.nextTests[block]) + INSTANT_MS - creditMs;
    return Math.max(dueMs, this.state.clockMs + lackingMs / (1 - availability));
  }

  private isDue(block: number): boolean {
    return this.readyMs(block) < this.state.clockMs + INSTANT_MS;
  }

  private need(block: number): number {
    const { load, canary } = this.tester.sense(block);
    return { 'round-robin': 0, usage: load, canary }[this.program.schedule];
  }

  private standsOut(block: number): boolean {
    const others = this.inService().filter((other) => other !== block);
    return others.length > 0 && others.every((other) => this.need(other) < this.need(block));
  }

  /** A block that has had this interval's round waits for those that have not. Equals take turns. */
  private byPriority(blocks: number[]): number[] {
    const { schedules, nextBlock } = this.state;
    const tested = (block: number): number => Number(schedules[block].isIntervalTested);
    const turn = (block: number): number => (block - nextBlock + schedules.length) % schedules.length;
    return blocks.sort((a, b) => tested(a) - tested(b) || this.need(b) - this.need(a) || turn(a) - turn(b));
  }

  /** Returns how many were missed. */
  private endIntervals(block: number): number {
    const { intervalMs } = this.program.blocks[block];
    const [status, schedule] = [this.state.blocks[block], this.state.schedules[block]];
    const ended = 1 + Math.floor((this.state.clockMs + INSTANT_MS - schedule.intervalEndMs) / intervalMs);
    if (ended <= 0) return 0;
    const missed = ended - Number(schedule.isIntervalTested);
    schedule.intervalEndMs += ended * intervalMs;
    schedule.isIntervalTested = false;
    status.missedIntervals = capped(status.missedIntervals + missed);
    return missed;
  }
}
