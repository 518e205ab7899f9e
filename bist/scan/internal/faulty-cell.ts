/** One faulty cell in time. It has few states, so each clock cycle is simulated once and then looked up. */
import { derived } from '../../derived.js';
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

export const PHYSICS: Physics = { gateLag: 40, retention: 20 };

/** An open gate's voltage, in steps. Between the two thresholds its transistor stays as it was. */
const Level = { Full: 512, Rising: 0.6 * 512, Falling: 0.4 * 512 } as const;

/** The combinations of TI, D and TE. */
const INPUTS = 8;
const UNKNOWN = -1;
/** A rest with the clock low, and then a flush: long enough for a cell to forget how it began. */
const [REST, WARM_UP_SHIFTS] = [{ high: 0, low: 200 * PERIOD }, 256];

interface State {
  high: number;
  floating: number;
  inputs: number;
  level: number;
  /** The ticks for which each floating node has been so, lowest node first. */
  ages: number[];
}

function nodesOf(mask: number): number[] {
  const nodes: number[] = [];
  for (; mask; mask &= mask - 1) nodes.push(mask & -mask);
  return nodes;
}

/** A part of a cycle in which no pin changes. `high` and `low` are the pins that the clocking sets. */
interface Phase {
  readonly ticks: number;
  readonly hasArrived: boolean;
  readonly high: number;
  readonly low: number;
}

const phasesOf = derived((clocking: Clocking): Phase[] => {
  const { high, low, pulse } = clocking;
  // A reset reaches the cell before this one too, and only then does TI change.
  const arrival = pulse && resets(clocking) ? pulse.until : HOP;
  const edges = [...new Set([0, high, arrival, pulse?.from ?? 0, pulse?.until ?? 0, high + low])].sort((a, b) => a - b);
  return edges.slice(0, -1).map((tick, at) => ({
    ticks: edges[at + 1] - tick,
    hasArrived: tick >= arrival,
    high: Pin.CD | (tick < high ? Pin.CP : 0),
    low: pulse && tick >= pulse.from && tick < pulse.until ? Pin[pulse.pin] : 0,
  }));
});

export class FaultyCell {
  private readonly switches: Switches;
  private readonly states: State[] = [];
  private readonly numbers = new Map<number | string, number>();
  private readonly outputs: number[] = [];
  private readonly successors = new Map<Clocking, number[]>();
  private latest: { readonly clocking?: Clocking; readonly table: number[] } = { table: [] };
  /** The state that tests start from: that after a long flush. */
  readonly start: number;

  /**
   * `winner` is the value that wins a contention between equally strong drivers. Without a fault, the cell is
   * fault-free.
   */
  constructor(
    schematic: Schematic,
    fault: InternalFault | undefined,
    winner: number,
    private readonly physics = PHYSICS,
  ) {
    this.switches = new Switches(schematic, fault ?? {}, winner);
    let state = this.next(this.numberOf({ high: 0, floating: 0, inputs: 0, level: 0, ages: [] }), REST, 0);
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
    if (clocking !== this.latest.clocking) {
      this.latest = { clocking, table: this.successors.get(clocking) ?? [] };
      this.successors.set(clocking, this.latest.table);
    }
    const { table } = this.latest;
    const entry = state * INPUTS + inputs;
    while (table.length <= entry) table.push(UNKNOWN);
    if (table[entry] === UNKNOWN) table[entry] = this.numberOf(this.simulate(this.states[state], clocking, inputs));
    return table[entry];
  }

  private numberOf(state: State): number {
    const driven = (state.high * INPUTS + state.inputs) * (Level.Full + 1) + state.level;
    const key = state.floating ? `${driven} ${state.floating} ${state.ages.join()}` : driven;
    let number = this.numbers.get(key);
    if (number === undefined) {
      this.numbers.set(key, (number = this.states.push(state) - 1));
      this.outputs.push(Number((state.high & this.switches.output) !== 0));
    }
    return number;
  }

  private simulate(from: State, clocking: Clocking, inputs: number): State {
    const state = { high: from.high, floating: from.floating, inputs, level: from.level, ages: from.ages.slice() };
    for (const { ticks, hasArrived, high, low } of phasesOf(clocking))
      this.hold(state, ((hasArrived ? inputs : from.inputs) | high) & ~low, ticks);
    state.level = Math.round(state.level);
    return state;
  }

  private hold(state: State, pins: number, ticks: number): void {
    this.settle(state, pins, 0);
    for (; ticks > 0 && (state.floating || this.switches.openGate); ticks--) {
      const flipped = this.chargeGate(state) | this.leak(state);
      if (flipped) this.settle(state, pins, flipped);
    }
  }

  private settle(state: State, pins: number, flipped: number): void {
    const { high, floating } = this.switches.settle(state.high ^ flipped, pins);
    if (floating !== state.floating) {
      const before = nodesOf(state.floating);
      state.ages = nodesOf(floating).map((node) => (before.includes(node) ? state.ages[before.indexOf(node)] : 0));
    }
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
    for (let rest = floating, at = 0; rest; rest &= rest - 1, at++)
      if (ages[at] < limit && ++ages[at] === limit) lost |= rest & -rest;
    return lost;
  }
}
