import type { Random } from '../../../bist/random.js';

export interface Urgency {
  /** Jobs a millisecond of the time in which the block has none. They come at random. */
  readonly perMs: number;
  readonly lengthMs: number;
}

/** After so many jobs that nobody saw, nothing depends on those before. */
const JOBS_REMEMBERED = 50;

/** The jobs for which a block must be given back at once. One is at hand: running, waiting, or yet to come. */
export class UrgentWork {
  startMs = Infinity;
  private urgency: Urgency = { perMs: 0, lengthMs: 0 };

  constructor(
    private readonly random: Random,
    private readonly onDone: (fromMs: number, untilMs: number) => void,
  ) {}

  get endMs(): number {
    return this.startMs + this.urgency.lengthMs;
  }

  begin(urgency: Urgency | undefined, nowMs: number): void {
    this.urgency = urgency ?? { perMs: 0, lengthMs: 0 };
    this.awaitNext(nowMs);
  }

  /** Lets the block work. */
  runUntil(nowMs: number): void {
    const rememberedMs = JOBS_REMEMBERED * (this.urgency.lengthMs + 1 / this.urgency.perMs);
    if (this.endMs < nowMs - rememberedMs) this.awaitNext(nowMs - rememberedMs);
    while (this.endMs <= nowMs) {
      this.onDone(this.startMs, this.endMs);
      this.awaitNext(this.endMs);
    }
  }

  /** The block is back. Returns how long a job has waited for it. */
  resume(nowMs: number): number {
    const waitedMs = Math.max(0, nowMs - this.startMs);
    if (waitedMs > 0) this.startMs = nowMs;
    return waitedMs;
  }

  private awaitNext(fromMs: number): void {
    this.startMs = this.urgency.perMs > 0 ? fromMs + this.random.exponential(this.urgency.perMs) : Infinity;
  }
}
