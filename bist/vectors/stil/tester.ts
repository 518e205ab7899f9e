import { settleGates, type Design, type Register } from '../../netlist/design/design.js';

/** Enough for any chain of latches and derived clocks. A design that oscillates is cut off here. */
const MAX_ROUNDS = 32;

/** What happened to a register in one cycle. Each field is a set of patterns. */
export interface Activity {
  clocked: bigint;
  forced: bigint;
}

/**
 * A design as a tester sees it, with its real clocks, resets and scan multiplexers. Each bit of a value is one pattern.
 * There are no delays: a flip-flop takes what its input was before the change that clocked it.
 */
export class Tester {
  private activity = new Map<Register, Activity>();
  /** The clock and the input of each register, as last seen. */
  private seen: (readonly [clock: bigint, next: bigint])[] | undefined;

  constructor(
    private readonly design: Design,
    readonly values: bigint[],
    private readonly ones: bigint,
  ) {}

  /** Sets inputs, and lets the design settle. */
  drive(levels: Iterable<readonly [net: number, value: bigint]>): void {
    const { design, values } = this;
    for (const [net, value] of levels) values[net] = value;
    for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
      settleGates(design, values, this.ones);
      const now = design.registers.map(({ clock, next }) => [values[clock], values[next]] as const);
      const states = design.registers.map((register, index) => this.react(register, ...(this.seen ?? now)[index]));
      changed = design.registers.some(({ state }, index) => values[state] !== states[index]);
      design.registers.forEach(({ state }, index) => (values[state] = states[index]));
      this.seen = now;
    }
  }

  /** Inverts each net in the given patterns, and restores it. */
  pulse(pulses: readonly (readonly [net: number, patterns: bigint])[]): void {
    if (pulses.every(([, patterns]) => patterns === 0n)) return;
    for (let edge = 0; edge < 2; edge++)
      this.drive(pulses.map(([net, patterns]) => [net, this.values[net] ^ patterns]));
  }

  /** What has happened since the last call. */
  takeActivity(): ReadonlyMap<Register, Activity> {
    const { activity } = this;
    this.activity = new Map();
    return activity;
  }

  private react(register: Register, clockBefore: bigint, nextBefore: bigint): bigint {
    const { values } = this;
    const [clear, preset] = [register.clear, register.preset].map((net) => (net === undefined ? 0n : values[net]));
    const rose = values[register.clock] & ~clockBefore;
    const [takes, data] =
      register.kind === 'flip-flop' ? [rose, nextBefore] : [values[register.clock], values[register.next]];
    const { clocked, forced } = this.activity.get(register) ?? { clocked: 0n, forced: 0n };
    this.activity.set(register, { clocked: clocked | rose, forced: forced | clear | preset });
    return ((takes & data) | (values[register.state] & ~takes) | preset) & ~clear;
  }
}
