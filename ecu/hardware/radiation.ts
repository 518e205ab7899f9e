import { Random } from '../../bist/random.js';

export const UPSET_TARGETS = ['scan-cells', 'logic', 'generator', 'misr'] as const;
export type UpsetTarget = (typeof UPSET_TARGETS)[number];

/** How upsets divide among the targets that they may strike. */
const SHARES: Record<UpsetTarget, number> = { 'scan-cells': 12, logic: 6, generator: 1, misr: 1 };

/** A Poisson process of upsets. Its times are those spent testing since the key was turned on. */
export interface UpsetSource {
  readonly perMs: number;
  readonly targets?: readonly UpsetTarget[];
  readonly fromMs?: number;
  readonly untilMs?: number;
}

export interface Upset {
  readonly cycle: number;
  readonly target: UpsetTarget;
  /** Which bit or net of the target, as a fraction of their number. */
  readonly place: number;
}

interface Process {
  readonly perCycle: number;
  readonly until: number;
  readonly lottery: readonly UpsetTarget[];
  next: number;
}

/** Each target as often as it has shares, to pick from. */
export const lotteryOf = (targets: readonly UpsetTarget[] = UPSET_TARGETS): UpsetTarget[] =>
  targets.flatMap((target) => new Array<UpsetTarget>(SHARES[target]).fill(target));

const NO_UPSETS: readonly Upset[] = [];

/** Decides when single-event upsets (SEUs, or soft errors) come, and where. */
export class Radiation {
  /** A change takes effect at the next `begin`. */
  sources: readonly UpsetSource[] = [];
  private processes: Process[] = [];
  private readonly stem: Random;
  private readonly random = new Random();
  private readonly forecast = new Random();
  private earliest = Infinity;

  /** Parts of the test that count their own cycles get their own random numbers, by a `name` that ends in a space. */
  constructor(
    seed: number,
    readonly clockHz: number,
    name = '',
  ) {
    this.stem = new Random(seed, 'upsets', name);
  }

  get isCalm(): boolean {
    return this.sources.every(({ perMs }) => perMs === 0);
  }

  /** Whether no upset comes within so many cycles after `begin(occasion)`. It draws what `begin` would. */
  isQuiet(occasion: string, cycles: number): boolean {
    const cyclesAMs = this.clockHz / 1000;
    const random = this.forecast.restart(this.stem, occasion);
    for (const { perMs, fromMs = 0, untilMs = Infinity } of this.sources) {
      if (perMs === 0) continue;
      // The one cycle more allows for `begin`, which rounds otherwise.
      const end = Math.min(cycles, untilMs * cyclesAMs) + 1;
      if (fromMs * cyclesAMs + random.exponential(perMs / cyclesAMs) < end) return false;
    }
    return true;
  }

  begin(occasion: string, cycle: number): void {
    const cyclesAMs = this.clockHz / 1000;
    this.random.restart(this.stem, occasion);
    this.processes = this.sources
      .filter(({ perMs }) => perMs > 0)
      .map(({ perMs, targets, fromMs = 0, untilMs = Infinity }) => ({
        perCycle: perMs / cyclesAMs,
        until: cycle + untilMs * cyclesAMs,
        lottery: lotteryOf(targets),
        next: cycle + fromMs * cyclesAMs + this.random.exponential(perMs / cyclesAMs),
      }));
    this.earliest = 0;
  }

  /** The upsets in a span of cycles. Spans come in order, and what falls between them is lost. */
  between(from: number, until: number): readonly Upset[] {
    if (this.earliest >= until) return NO_UPSETS;
    const { random } = this;
    const upsets: Upset[] = [];
    for (const process of this.processes) {
      for (; process.next < Math.min(until, process.until); process.next += random.exponential(process.perCycle)) {
        const cycle = Math.floor(process.next);
        if (cycle >= from) upsets.push({ cycle, target: random.pick(process.lottery), place: random.fraction() });
      }
    }
    this.earliest = Math.min(...this.processes.map(({ next, until }) => (next < until ? next : Infinity)));
    return upsets;
  }
}
