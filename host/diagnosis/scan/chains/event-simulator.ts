import { invertsOutput } from '../../../../bist/faults/collapse.js';
import { Gate, netCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { LANE_WORDS } from '../../../../bist/sim/lanes.js';

type CaptureListener = (cell: number, value: number, before: number) => void;

/** Values beside 0 and 1, such as probabilities or symbols. The inverse of any value is 1 minus it. */
export interface Algebra {
  and(first: number, second: number): number;
  xor(first: number, second: number): number;
}

/**
 * Event-driven simulation of one run in such values. It starts from the kernel's 0s and 1s, and visits only the gates
 * that a change reaches.
 */
export class EventSimulator {
  readonly values: Float64Array;
  private readonly waiting: Uint8Array;
  /** The scan cell of each capture gate. */
  private readonly cellOf: Map<number, number>;

  constructor(
    private readonly circuit: Circuit,
    private readonly algebra: Algebra,
  ) {
    this.values = new Float64Array(netCount(circuit));
    this.waiting = new Uint8Array(netCount(circuit));
    this.cellOf = new Map(Array.from(circuit.captures, (gate, index) => [gate, circuit.inputCount + index]));
  }

  start(lanes: Int32Array, run: number): void {
    const { values } = this;
    for (let net = 0; net < values.length; net++) values[net] = (lanes[net * LANE_WORDS] >>> run) & 1;
  }

  captured(cell: number): number {
    const { captures, inputCount } = this.circuit;
    return cell < inputCount ? 0 : this.values[captures[cell - inputCount]];
  }

  /** Gives the cells of a chain other values, and tells `onCapture` of every cell that then captures something else. */
  load(cells: Uint32Array, loaded: readonly number[], onCapture?: CaptureListener): void {
    const { circuit, values, waiting } = this;
    const { firstReader, readers } = fanoutOf(circuit);
    function change(net: number, value: number): void {
      values[net] = value;
      for (let at = firstReader[net]; at < firstReader[net + 1]; at++) waiting[readers[at]] = 1;
    }
    cells.forEach((cell, position) => {
      if (cell < circuit.inputCount + circuit.flopCount && values[cell] !== loaded[position])
        change(cell, loaded[position]);
    });
    for (let gate = waiting.indexOf(1); gate >= 0; gate = waiting[gate + 1] ? gate + 1 : waiting.indexOf(1, gate)) {
      waiting[gate] = 0;
      const value = this.evaluate(gate);
      if (value === values[gate]) continue;
      if (circuit.kinds[gate] === Gate.Capture) onCapture?.(this.cellOf.get(gate) as number, value, values[gate]);
      change(gate, value);
    }
  }

  private evaluate(gate: number): number {
    const { algebra, values } = this;
    const { kinds, firstPin, pins } = this.circuit;
    const kind = kinds[gate];
    if (kind === Gate.Cover) return this.evaluateCover(gate);
    const [isParity, isOr] = [kind === Gate.Xor || kind === Gate.Xnor, kind === Gate.Or || kind === Gate.Nor];
    let result = isParity ? 0 : 1;
    for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) {
      const input = values[pins[pin]];
      result = isParity ? algebra.xor(result, input) : algebra.and(result, isOr ? 1 - input : input);
    }
    return isOr === invertsOutput(kind) ? result : 1 - result;
  }

  private evaluateCover(gate: number): number {
    const { algebra, values } = this;
    const { covers, coverOf, firstPin, pins } = this.circuit;
    const { cubes, inverted } = covers[coverOf[gate]];
    let none = 1;
    for (const cube of cubes) {
      let product = 1;
      for (let pin = 0; pin < cube.length; pin++) {
        const input = values[pins[firstPin[gate] + pin]];
        if (cube[pin] !== '-') product = algebra.and(product, cube[pin] === '1' ? input : 1 - input);
      }
      none = algebra.and(none, 1 - product);
    }
    return inverted ? none : 1 - none;
  }
}
