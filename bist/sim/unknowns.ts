import { netCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { productsOf, type Literal } from '../netlist/products.js';
import { LANE_WORDS, lanesAt, noLanes, type Lanes } from './lanes.js';

/** The lanes of one word in which a literal is true, given `LANE_WORDS` words of values for each net. */
export const literalAt = (values: Int32Array, literal: Literal, word: number): number =>
  values[(literal >> 1) * LANE_WORDS + word] ^ (0 - (literal & 1));

/**
 * Three-valued simulation of a block of patterns. Wherever a net is not X, it has the value that it takes for any choice
 * of the unknowns. So the kernel simulates one choice, and this only works out where the X's go.
 */
export class Unknowns {
  /** `LANE_WORDS` words for each net: the lanes in which it is X. */
  readonly lanes: Int32Array;
  /** The nets that the last `spread` made X in some lane, in rising order. */
  readonly nets: number[] = [];
  private readonly waiting: Uint8Array;
  private readonly output = noLanes();
  /** Where some product is known to be true; where the present one may be; and where it has an unknown literal. */
  private readonly certain = noLanes();
  private readonly allowed = noLanes();
  private readonly open = noLanes();

  constructor(private readonly circuit: Circuit) {
    this.lanes = new Int32Array(netCount(circuit) * LANE_WORDS);
    this.waiting = new Uint8Array(netCount(circuit));
  }

  at(net: number): Lanes {
    return lanesAt(this.lanes, net);
  }

  /** Starts afresh with X on the given sources and gate outputs. `values` is as in `Simulator`. */
  spread(values: Int32Array, doubts: Iterable<readonly [net: number, lanes: Lanes]>): this {
    const { lanes, waiting } = this;
    const { firstReader, readers } = fanoutOf(this.circuit);
    for (const net of this.nets.splice(0)) lanes.fill(0, net * LANE_WORDS, (net + 1) * LANE_WORDS);
    for (const [net, doubted] of doubts) {
      for (let word = 0; word < LANE_WORDS; word++) lanes[net * LANE_WORDS + word] |= doubted[word];
      waiting[net] = 1;
    }
    for (let net = waiting.indexOf(1); net >= 0; net = waiting.indexOf(1, net)) {
      waiting[net] = 0;
      const output = this.fromInputs(values, net);
      let any = 0;
      for (let word = 0; word < LANE_WORDS; word++) any |= lanes[net * LANE_WORDS + word] |= output[word];
      if (any === 0) continue;
      this.nets.push(net);
      for (let at = firstReader[net]; at < firstReader[net + 1]; at++) waiting[readers[at]] = 1;
    }
    return this;
  }

  /** The lanes in which a gate's inputs, as they stand, leave its output open. The result holds until the next call. */
  fromInputs(values: Int32Array, gate: number): Lanes {
    const { lanes, output, certain, allowed, open } = this;
    const { firstPin, pins } = this.circuit;
    const products = productsOf(this.circuit, gate);
    for (let word = 0; word < LANE_WORDS; word++) output[word] = certain[word] = 0;
    if (!products) {
      for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++)
        for (let word = 0; word < LANE_WORDS; word++) output[word] |= lanes[pins[pin] * LANE_WORDS + word];
      return output;
    }
    for (const product of products) {
      this.weigh(values, product);
      for (let word = 0; word < LANE_WORDS; word++) {
        certain[word] |= allowed[word] & ~open[word];
        output[word] = (output[word] | allowed[word]) & ~certain[word];
      }
    }
    return output;
  }

  private weigh(values: Int32Array, product: readonly Literal[]): void {
    const { lanes, allowed, open } = this;
    for (let word = 0; word < LANE_WORDS; word++) allowed[word] = ~(open[word] = 0);
    for (const literal of product) {
      const first = (literal >> 1) * LANE_WORDS;
      const inversion = 0 - (literal & 1);
      for (let word = 0; word < LANE_WORDS; word++) {
        allowed[word] &= (values[first + word] ^ inversion) | lanes[first + word];
        open[word] |= lanes[first + word];
      }
    }
  }
}
