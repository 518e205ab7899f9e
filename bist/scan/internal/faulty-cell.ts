/** One faulty cell in time. It has few states, so each clock cycle is simulated once and then looked up. */
import { CLOCKINGS, HOP, PERIOD, resets, type Clocking } from './clocking.js';
import type { InternalFault } from './faults.js';
import type { Schematic } from './schematic.js';
import { Pin, Switches } from './switches.js';

/** What a switch-level model cannot work out, and has to be told. Both are in shift periods. */
export interface Physics {
  /** The time constant with which an open gate follows its driver. */
  readonly gateLag: number;
  /** After so long without a driver, a node has leaked to the opposite value. */
  readonly retention: number;
}

const PHYSICS: Physics = { gateLag: 40, retention: 20 };

/** An open gate's voltage, in steps. Between the two thresholds its transistor stays as it was. */
const Level = { Full: 512, Rising: 0.6 * 512, Falling: 0.4 * 512 } as const;

/** The combinations of TI, D and TE. */
const INPUTS = 8;
/** A rest with the clock low, and then a flush: long enough for a cell to forget how it began. */
const [REST, WARM_UP_SHIFTS] = [{ high: 0, low: 200 * PERIOD }, 256];

interface State {
  high: number;
  floating: number;
  inputs: number;
  level: number;
  /** The ticks for which each floating node has been so. */
  ages: Record<number, number>;
}

export class FaultyCell {
  private readonly switches: Switches;
  private readonly states: State[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly outputs: number[] = [];
  private readonly successors = new Map<Clocking, (number | undefined)[]>();
  /** The state that tests start from: that after a long flush. */
  readonly start: number;

  /** `winner` is the value that wins a fight between equally strong drivers. Without a fault, the cell is sound. */
  constructor(
    schematic: Schematic,
    fault: InternalFault | undefined,
    winner: number,
    private readonly physics = PHYSICS,
  ) {
    this.switches = new Switches(schematic, fault ?? {}, winner);
    let state = this.next(this.numberOf({ high: 0, floating: 0, inputs: 0, level: 0, ages: {} }), REST, 0);
    for (let shift = 0; shift < WARM_UP_SHIFTS; shift++)
      state = this.next(state, CLOCKINGS.normal, Pin.TE | (shift & 2 ? 0 : Pin.TI));
    this.start = state;
  }

  /** Q at the end of the cycle that led to this state, which is when the next cell and the logic take it. */
  output(state: number): number {
    return this.outputs[state];
  }

  /** One cycle. Its rising edge meets the inputs of the cycle before, and then these arrive. */
  next(state: number, clocking: Clocking, inputs: number): number {
    let table = this.successors.get(clocking);
    if (!table) this.successors.set(clocking, (table = []));
    return (table[state * INPUTS + inputs] ??= this.numberOf(this.simulate(this.states[state], clocking, inputs)));
  }

  private numberOf(state: State): number {
    const key = `${state.high} ${state.inputs} ${state.level} ${Object.entries(state.ages).join()}`;
    let number = this.numbers.get(key);
    if (number === undefined) {
      this.numbers.set(key, (number = this.states.push(state) - 1));
      this.outputs.push(Number((state.high & this.switches.output) !== 0));
    }
    return number;
  }

  private simulate(from: State, clocking: Clocking, inputs: number): State {
    const { high, low, pulse } = clocking;
    const state = { ...from, inputs, ages: { ...from.ages } };
    // A reset reaches the cell before this one too, and only then does TI change.
    const arrival = pulse && resets(clocking) ? pulse.until : HOP;
    for (let tick = 0, last = -1; tick < high + low; tick++) {
      const pulsed = pulse && tick >= pulse.from && tick < pulse.until ? Pin[pulse.pin] : 0;
      const pins = ((tick < arrival ? from.inputs : inputs) | (tick < high ? Pin.CP : 0) | Pin.CD) & ~pulsed;
      if (pins !== last) this.settle(state, (last = pins), 0);
      const flipped = this.chargeGate(state) | this.leak(state);
      if (flipped) this.settle(state, pins, flipped);
    }
    state.level = Math.round(state.level);
    return state;
  }

  private settle(state: State, pins: number, flipped: number): void {
    const { high, floating } = this.switches.settle(state.high ^ flipped, pins);
    const { ages } = state;
    if (floating !== state.floating) state.ages = {};
    for (let rest = floating; rest; rest &= rest - 1) state.ages[rest & -rest] = ages[rest & -rest] ?? 0;
    state.high = high;
    state.floating = floating;
  }

  /** Returns the open gate if it crosses a threshold in this tick. */
  private chargeGate(state: State): number {
    if (!this.switches.openGate) return 0;
    const { driver, node } = this.switches.openGate;
    state.level += ((state.high & driver ? Level.Full : 0) - state.level) / (this.physics.gateLag * PERIOD);
    return (state.high & node ? state.level < Level.Falling : state.level > Level.Rising) ? node : 0;
  }

  /** Returns the nodes that lose their value in this tick. They then stay as they are until they are driven. */
  private leak({ floating, ages }: State): number {
    const limit = this.physics.retention * PERIOD;
    let lost = 0;
    for (let rest = floating; rest; rest &= rest - 1) {
      const node = rest & -rest;
      if (ages[node] < limit && ++ages[node] === limit) lost |= node;
    }
    return lost;
  }
}
