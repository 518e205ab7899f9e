/**
 * The scan chains, one clock at a time, in 512 lanes. A cell whose scan enable is stuck takes the logic's answer while
 * its neighbours shift, so no shortcut gives what the chains hold in the end.
 */
import { derived } from '../../derived.js';
import { sourceCount } from '../../netlist/circuit.js';
import { inputCone } from '../../netlist/fanout.js';
import type { InjectedFault } from '../../sim/hooks.js';
import { addLanes, allLanes, LANE_WORDS, noLanes, type Lanes } from '../../sim/lanes.js';
import type { Simulator } from '../../sim/simulator.js';
import { shiftCount, type Stumps } from '../../stumps/stumps.js';
import { isStuck, type ChainFault, type ChainFaults } from '../chain-fault.js';
import { distort, LOWEST, type Form } from '../forms.js';
import { effectOf, type Effect, type TreeFault } from './tree-fault.js';

/** One word of what stands at a chain's scan-in before a shift. */
export type Feed = (chain: number, shift: number, word: number) => number;

export const ZEROS: Feed = () => 0;

export interface Damage {
  /** Each acts in its own lanes, or else in all. */
  readonly trees: readonly { readonly fault: TreeFault; readonly lanes?: Lanes }[];
  readonly chains?: ChainFaults;
  /** Draws the lots of intermittent chain faults. */
  readonly form?: Form;
  /** The logic's defects in the next clock. */
  readonly logic?: (isCapture: boolean) => readonly InjectedFault[];
}

/** The lanes that take part in a capture, and those whose inputs then take 0, since no other capture follows. */
export interface Capture {
  readonly lanes: Lanes;
  readonly last: Lanes;
  /** The value that each input's wrapper cell takes from its pin first. */
  readonly pin?: (input: number) => number;
}

const EVERY_LANE = allLanes();
const ONLY_CAPTURE: Capture = { lanes: EVERY_LANE, last: EVERY_LANE };

/** The chains lie end to end, with `LANE_WORDS` words a cell, so that a shift is one move of memory. */
const layoutOf = derived(({ chains }: Stumps) => {
  const cells = chains.flatMap((chain) => [...chain]);
  const starts = new Uint32Array(cells.length);
  cells.forEach((cell, index) => (starts[cell] = index * LANE_WORDS));
  return { starts, chainAtHead: new Map(chains.map((chain, index) => [chain[0], index])) };
});

function cellsWith({ trees }: Damage, effect: Effect): [cell: number, lanes: Lanes][] {
  const cells = new Map<number, Lanes>();
  for (const { fault, lanes = EVERY_LANE } of trees.filter(({ fault }) => effectOf(fault) === effect))
    for (const cell of fault.node.cells) cells.set(cell, addLanes(cells.get(cell) ?? noLanes(), lanes));
  return [...cells];
}

/** It starts from reset. Others may use the simulator between calls. */
export class ClockedChains {
  private readonly state: Int32Array;
  private readonly starts: Uint32Array;
  private readonly capturing: readonly [number, Lanes][];
  private readonly shifting: readonly [number, Lanes][];
  private readonly holding: readonly [number, Lanes][];
  /** From scan-in on, each with what its cell held before the last shift. */
  private readonly chainFaults: readonly (readonly [chain: number, fault: ChainFault, lagging: Lanes])[];
  /** The nets, and among them the sources, that the capturing cells depend on. */
  private readonly cone: Uint32Array;
  private readonly coneSources: Uint32Array;
  private readonly stimulus: Int32Array;
  /** The sources as the logic last saw them. Only kept for its defects. */
  private launch: Int32Array | undefined;
  private hasCaptured = false;

  constructor(
    readonly simulator: Simulator,
    readonly stumps: Stumps,
    private readonly damage: Damage,
  ) {
    const { circuit, kernel } = simulator;
    this.starts = layoutOf(stumps).starts;
    this.state = new Int32Array(this.starts.length * LANE_WORDS);
    this.stimulus = kernel.words('stimulus');
    this.capturing = cellsWith(damage, 'captures');
    this.shifting = cellsWith(damage, 'shifts');
    this.holding = cellsWith(damage, 'holds');
    this.chainFaults = [...(damage.chains ?? [])].flatMap(([chain, faults]) =>
      faults.toSorted((a, b) => a.position - b.position).map((fault) => [chain, fault, noLanes()] as const),
    );
    const ends = this.capturing.flatMap(([cell]) => circuit.captures[cell - circuit.inputCount] ?? []);
    this.cone = netsIn(ends.length > 0 ? inputCone(circuit, ends) : new Uint8Array());
    this.coneSources = this.cone.filter((net) => net < sourceCount(circuit));
  }

  /** `leaving` is told, before each shift, where in `words` each chain's last cell lies. */
  shift(
    count: number,
    feed: Feed,
    leaving?: (chain: number, shift: number, words: Int32Array, at: number) => void,
  ): void {
    const { state, starts } = this;
    const { chains } = this.stumps;
    this.hasCaptured = false;
    for (let shift = 0; shift < count; shift++) {
      this.show(feed, shift);
      if (this.capturing.length > 0 || this.damage.logic) this.settle(false);
      if (leaving) chains.forEach((cells, chain) => leaving(chain, shift, state, starts[cells[cells.length - 1]]));
      state.copyWithin(LANE_WORDS, 0);
      for (let chain = 0; chain < chains.length; chain++) {
        const head = starts[chains[chain][0]];
        for (let word = 0; word < LANE_WORDS; word++) state[head + word] = feed(chain, shift, word);
      }
      for (const [cell, lanes] of this.capturing) this.takeFromLogic(cell, lanes);
      this.holdCells();
    }
  }

  /** Shifts a response out, and gives `LANE_WORDS` words for each cell: what came out in its turn. */
  unload(feed: Feed): Int32Array {
    const { chains } = this.stumps;
    const seen = new Int32Array(this.state.length);
    this.shift(shiftCount(this.stumps), feed, (chain, shift, words, at) => {
      const cells = chains[chain];
      if (shift < cells.length) copyLanes(seen, cells[cells.length - 1 - shift] * LANE_WORDS, words, at);
    });
    return seen;
  }

  /** Shift 0 of `waiting` is what stands at scan-in meanwhile. */
  capture(waiting: Feed, { lanes, last, pin }: Capture = ONLY_CAPTURE): void {
    const { state, starts } = this;
    const { inputCount } = this.simulator.circuit;
    for (let input = 0; pin && input < inputCount; input++) this.write(input, lanes, () => -pin(input));
    this.holdCells();
    this.show(waiting, 0, lanes);
    this.settle(true);
    this.hasCaptured = true;
    const shown = this.shifting.length > 0 ? state.slice() : state;
    for (let cell = 0; cell < starts.length; cell++) this.takeFromLogic(cell, cell < inputCount ? last : lanes);
    for (const [cell, own] of this.shifting) {
      const chain = layoutOf(this.stumps).chainAtHead.get(cell);
      this.write(
        cell,
        own.map((word, at) => word & lanes[at]),
        (word) => (chain === undefined ? shown[starts[cell] - LANE_WORDS + word] : waiting(chain, 0, word)),
      );
    }
    this.holdCells();
  }

  /** Puts what each faulty scan cell shows in place of what it holds. `capturing` are the lanes of a capture. */
  private show(feed: Feed, shift: number, capturing?: Lanes): void {
    const { state, starts } = this;
    const { form = LOWEST } = this.damage;
    for (const [chain, fault, lagging] of this.chainFaults) {
      if (this.hasCaptured && !(isStuck(fault.kind) && fault.activation === 1)) continue;
      const cell = this.stumps.chains[chain][fault.position];
      this.write(cell, capturing ?? EVERY_LANE, (word) => {
        const held = state[starts[cell] + word];
        const coming = fault.position > 0 ? state[starts[cell] - LANE_WORDS + word] : feed(chain, shift, word);
        const faulty = distort(form, fault.kind, lagging[word], held, coming);
        if (!capturing) lagging[word] = held;
        return fault.activation === 1 ? faulty : form.sometimes(held, faulty, fault, shift);
      });
    }
  }

  /** While the chains shift, sound logic matters only as far as a capturing cell reads it. */
  private settle(isCapture: boolean): void {
    const { simulator, stimulus, state, starts } = this;
    const defects = this.damage.logic?.(isCapture);
    if (!defects && !isCapture) {
      for (const source of this.coneSources) copyLanes(stimulus, source * LANE_WORDS, state, starts[source]);
      simulator.run([], false, this.cone);
      return;
    }
    for (let source = 0; source < sourceCount(simulator.circuit); source++)
      copyLanes(stimulus, source * LANE_WORDS, state, starts[source]);
    if (defects) {
      simulator.kernel.words('launchStimulus').set((this.launch ??= new Int32Array(stimulus.length)));
      this.launch.set(stimulus);
    }
    if (isCapture || this.capturing.length > 0) simulator.run(defects);
  }

  /** An input's wrapper cell takes 0. */
  private takeFromLogic(cell: number, lanes: Lanes): void {
    const { state } = this;
    const { circuit, values } = this.simulator;
    const [to, isInput] = [this.starts[cell], cell < circuit.inputCount];
    const from = isInput ? 0 : circuit.captures[cell - circuit.inputCount] * LANE_WORDS;
    for (let word = 0; word < LANE_WORDS; word++)
      state[to + word] ^= (state[to + word] ^ (isInput ? 0 : values[from + word])) & lanes[word];
  }

  private holdCells(): void {
    const { state, starts } = this;
    for (const [cell, lanes] of this.holding)
      for (let word = 0; word < LANE_WORDS; word++) state[starts[cell] + word] &= ~lanes[word];
  }

  private write(cell: number, lanes: Lanes, wordAt: (word: number) => number): void {
    const [state, at] = [this.state, this.starts[cell]];
    for (let word = 0; word < LANE_WORDS; word++) state[at + word] ^= (state[at + word] ^ wordAt(word)) & lanes[word];
  }
}

function netsIn(marks: Uint8Array): Uint32Array {
  const nets: number[] = [];
  for (let net = 0; net < marks.length; net++) if (marks[net]) nets.push(net);
  return Uint32Array.from(nets);
}

function copyLanes(target: Int32Array, to: number, source: Int32Array, from: number): void {
  for (let word = 0; word < LANE_WORDS; word++) target[to + word] = source[from + word];
}
