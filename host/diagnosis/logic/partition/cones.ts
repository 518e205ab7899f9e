import { derived } from '../../../../bist/derived.js';
import { Gate, gateCount, inputsOf, netCount, sourceCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { lowestLane } from '../../../../bist/sim/lanes.js';
import { wordsFor } from '../../../../bist/stumps/linear-map.js';

const MOST_BYTES = 2 ** 30;

/** Partitions are measured in gates. Sources and captures do not count. */
export const isGate = (circuit: Circuit, net: number): boolean =>
  net >= sourceCount(circuit) && circuit.kinds[net] !== Gate.Capture;

/** The fan-in cones of all observation points, over some capture cycles. A point is a place in `Circuit.captures`. */
export class Cones {
  /** The gates in each point's cone. */
  readonly sizes: Int32Array;
  /** For each net, one bit for each point whose cone holds it. */
  private readonly points: Int32Array;
  private readonly words: number;

  private constructor(
    readonly circuit: Circuit,
    readonly cycles: number,
  ) {
    this.words = wordsFor(circuit.captures.length);
    if (4 * this.words * netCount(circuit) > MOST_BYTES)
      throw new RangeError(`${circuit.name} is too large to partition: its cones would take more than 1 GiB`);
    this.points = new Int32Array(this.words * netCount(circuit));
    circuit.captures.forEach((capture, point) => (this.points[capture * this.words + (point >> 5)] |= 1 << point));
    for (let cycle = 0; cycle < cycles; cycle++) this.goBackOneCycle();
    this.sizes = new Int32Array(circuit.captures.length);
    for (let net = 0; net < netCount(circuit); net++) if (isGate(circuit, net)) this.countIn(net, this.sizes);
  }

  /** The cones are worked out once for each design. */
  static of(circuit: Circuit, cycles: number): Cones {
    return (conesOf(circuit)[cycles] ??= new Cones(circuit, cycles));
  }

  /** Adds one to the count of each point whose cone holds the net. */
  countIn(net: number, counts: Int32Array): void {
    for (let word = 0; word < this.words; word++) {
      for (let bits = this.points[net * this.words + word]; bits !== 0; bits &= bits - 1)
        counts[lowestLane(word, bits)]++;
    }
  }

  /** The share of a point's cone that `shared` gates are. */
  sharedGateRatio(point: number, shared: Int32Array): number {
    return shared[point] && shared[point] / this.sizes[point];
  }

  private goBackOneCycle(): void {
    const { circuit } = this;
    for (let flop = 0; flop < circuit.flopCount; flop++)
      this.inherit(circuit.captures[flop], circuit.inputCount + flop);
    for (let gate = netCount(circuit) - 1; gate >= 0; gate--)
      for (const input of inputsOf(circuit, gate)) this.inherit(input, gate);
  }

  private inherit(net: number, from: number): void {
    const { points, words } = this;
    for (let word = 0; word < words; word++) points[net * words + word] |= points[from * words + word];
  }
}

const conesOf = derived<Circuit, (Cones | undefined)[]>(() => []);

/** A set of nets that grows by whole cones. */
export class Region {
  /** For each net, the cycles for which its own cone is inside. Zero if the net is outside. */
  readonly inside: Uint8Array;
  readonly gates: number[] = [];

  constructor(private readonly circuit: Circuit) {
    this.inside = new Uint8Array(netCount(circuit));
  }

  /** Adds the cone of a point, and returns the nets that are new. */
  addCone(point: number, cycles: number): number[] {
    const { circuit, inside } = this;
    const added: number[] = [];
    const waiting = [[circuit.captures[point], cycles]];
    for (let next; (next = waiting.pop());) {
      const [net, depth] = next;
      if (inside[net] >= depth) continue;
      if (inside[net] === 0) added.push(net);
      inside[net] = depth;
      if (circuit.kinds[net] === Gate.FlipFlop) waiting.push([circuit.captures[net - circuit.inputCount], depth - 1]);
      for (let pin = circuit.firstPin[net]; pin < circuit.firstPin[net + 1]; pin++)
        waiting.push([circuit.pins[pin], depth]);
    }
    for (const net of added) if (isGate(circuit, net)) this.gates.push(net);
    return added;
  }
}

// Static partitioning, after chapter 4 of Fan's thesis: blocks of equal size, made once for a design.

/** Of the open points, the one that shares most of its cone with the block. The smaller cone wins a tie. */
function nextPoint(cones: Cones, open: ReadonlySet<number>, shared: Int32Array): number {
  let [best, most] = [-1, -1];
  for (const point of open) {
    const ratio = cones.sharedGateRatio(point, shared);
    if (ratio > most || (ratio === most && cones.sizes[point] < cones.sizes[best])) [best, most] = [point, ratio];
  }
  return best;
}

function assignBlocks(circuit: Circuit, count: number): Uint8Array {
  const [cones, assigned] = [Cones.of(circuit, 1), new Region(circuit)];
  const open = new Set(circuit.captures.keys());
  const blockOf = new Uint8Array(netCount(circuit)).fill(count - 1);
  for (let block = 0; block < count - 1; block++) {
    const shared = new Int32Array(circuit.captures.length);
    const limit = assigned.gates.length + gateCount(circuit) / count;
    while (assigned.gates.length < limit && open.size > 0) {
      const point = nextPoint(cones, open, shared);
      open.delete(point);
      for (const net of assigned.addCone(point, 1)) {
        blockOf[net] = block;
        if (isGate(circuit, net)) cones.countIn(net, shared);
      }
    }
  }
  return blockOf;
}

const knownBlocks = derived<Circuit, (Uint8Array | undefined)[]>(() => []);

/** The block of each net. A gate reads only its own block and earlier ones, so no error leaves a block and comes back. */
export const staticBlocks = (circuit: Circuit, count: number): Uint8Array =>
  (knownBlocks(circuit)[count] ??= assignBlocks(circuit, count));
