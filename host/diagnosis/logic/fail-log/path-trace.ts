import { derived } from '../../../../bist/derived.js';
import { Gate, netCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { productsOf, type Products } from '../../../../bist/netlist/products.js';
import { addLanes, isWithin, LANE_WORDS, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import { literalAt } from '../../../../bist/sim/unknowns.js';
import { captureCount, type GoldenBlock, type LogBlock, type WrongBits } from './fail-log.js';

/** For each net, the patterns in which it is on a path. */
export type Paths = Map<number, Lanes>;

/** Walks back from wrong bits, through the inputs that had to change for a gate's output to change. */
class Tracer {
  /** Both are all zero between traces. */
  private readonly reached: Int32Array;
  private readonly waiting: Uint8Array;

  constructor(private readonly circuit: Circuit) {
    this.reached = new Int32Array(netCount(circuit) * LANE_WORDS);
    this.waiting = new Uint8Array(netCount(circuit));
  }

  /** Adds the paths of one cycle to `paths`, and returns the flip-flops at which they end. */
  trace(values: Int32Array, wrong: WrongBits, paths: Paths): WrongBits {
    const { circuit, reached, waiting } = this;
    const ends = new Map<number, Lanes>();
    for (const [point, lanes] of wrong) lanes.forEach((word, at) => this.reach(circuit.captures[point], at, word));
    for (let net = waiting.lastIndexOf(1); net >= 0; net = waiting.lastIndexOf(1, net)) {
      const lanes = noLanes();
      for (let word = 0; word < LANE_WORDS; word++) {
        lanes[word] = reached[net * LANE_WORDS + word];
        reached[net * LANE_WORDS + word] = 0;
      }
      waiting[net] = 0;
      this.passGate(values, net, lanes);
      if (circuit.kinds[net] === Gate.FlipFlop) ends.set(net - circuit.inputCount, lanes.slice());
      if (circuit.kinds[net] !== Gate.Capture) paths.set(net, addLanes(lanes, paths.get(net) ?? lanes));
    }
    return ends;
  }

  private passGate(values: Int32Array, gate: number, lanes: Lanes): void {
    const { firstPin, pins } = this.circuit;
    const products = productsOf(this.circuit, gate);
    for (let word = 0; word < LANE_WORDS; word++) {
      if (lanes[word] === 0) continue;
      if (products) this.passProducts(values, products, word, lanes[word]);
      else for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) this.reach(pins[pin], word, lanes[word]);
    }
  }

  /** A true sum changes through the literals of its true products; a false one through its false literals. */
  private passProducts(values: Int32Array, products: Products, word: number, lanes: number): void {
    let sum = 0;
    for (const product of products) {
      let isTrue = lanes;
      for (const literal of product) isTrue &= literalAt(values, literal, word);
      for (const literal of product) this.reach(literal >> 1, word, isTrue);
      sum |= isTrue;
    }
    for (const product of products)
      for (const literal of product) this.reach(literal >> 1, word, lanes & ~sum & ~literalAt(values, literal, word));
  }

  private reach(net: number, word: number, lanes: number): void {
    if (lanes === 0) return;
    this.reached[net * LANE_WORDS + word] |= lanes;
    this.waiting[net] = 1;
  }
}

const tracerOf = derived((circuit: Circuit) => new Tracer(circuit));

/** The paths to any of some wrong bits, in any cycle. In each such pattern, a defect made a net on them wrong. */
export function tracePaths(circuit: Circuit, block: GoldenBlock, wrong: WrongBits): Paths {
  const paths: Paths = new Map();
  for (let cycle = captureCount(block); cycle > 0; cycle--)
    wrong = tracerOf(circuit).trace(block.cycles[cycle], wrong, paths);
  return paths;
}

/** The nets, in rising order, that could have failed all the blocks' patterns alone. */
export function netsOnAllPaths(circuit: Circuit, blocks: readonly LogBlock[], bits: 'all' | 'some'): number[] {
  let nets: number[] | undefined;
  for (const block of blocks) {
    const traced = noLanes();
    for (const [point, lanes] of block.failing) {
      if (bits === 'some' && isWithin(lanes, traced)) continue;
      const paths = tracePaths(circuit, block, new Map([[point, lanes]]));
      nets = (nets ?? [...paths.keys()]).filter((net) => isWithin(lanes, paths.get(net) ?? noLanes()));
      addLanes(traced, lanes);
    }
  }
  return (nets ?? []).sort((a, b) => a - b);
}
