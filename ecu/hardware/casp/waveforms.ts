import type { VectorPairs } from '../../../bist/casp/program.js';
import { Gate, netCount, sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { evaluateGate } from '../../../bist/netlist/truth-table.js';

const NEVER = 2 ** 31 - 1;

/**
 * The times at which every net switches under every vector pair, by transport delay: any glitch gets through a gate,
 * unless its trailing edge overtakes its leading one. A waveform is a run in `edges`. It is read backwards from the
 * settled value, so its early edges may be left out.
 */
export class TimedWaveforms {
  edges = new Int32Array(1024);
  /** For each pair, each net's settled value, and where its fault-free waveform starts. The next net's ends it. */
  readonly settled: Uint8Array[] = [];
  readonly starts: Int32Array[] = [];
  /** Waveforms that stand in for fault-free ones, for the pair in hand. */
  private readonly altered = new Map<number, readonly [start: number, end: number]>();
  private readonly faultFreeEnd: number;
  private used = 0;
  /** For each pin of the gate in hand: its next edge, the end of its edges, and its value. */
  private readonly cursors: number[] = [];
  private readonly ends: number[] = [];
  private readonly levels: number[] = [];

  constructor(
    private readonly circuit: Circuit,
    delays: Int32Array,
    { launches, vectors }: VectorPairs,
  ) {
    const nets = netCount(circuit);
    for (let pair = 0; pair < vectors.height; pair++) {
      const [settled, starts] = [new Uint8Array(nets), new Int32Array(nets + 1).fill(this.used, 0, 1)];
      this.settled.push(settled);
      this.starts.push(starts);
      for (let net = 0; net < nets; net++) {
        if (net >= sourceCount(circuit)) settled[net] = this.drive(pair, net, -1, delays[net], delays[net]);
        else if ((settled[net] = vectors.get(pair, net)) !== launches.get(pair, net)) this.append(0);
        starts[net + 1] = this.used;
      }
    }
    this.faultFreeEnd = this.used;
  }

  /** The edges of a net that come after `time`. */
  edgesAfter(pair: number, net: number, time: number): Int32Array {
    const [start, end] = this.altered.get(net) ?? [this.starts[pair][net], this.starts[pair][net + 1]];
    return this.edges.subarray(this.firstAfter(start, end, time), end);
  }

  /** Evaluates a gate anew, from `time` on. Returns whether it then does anything else than on the fault-free chip. */
  redrive(pair: number, gate: number, time: number, fallPs: number, risePs: number): boolean {
    const start = this.used;
    this.drive(pair, gate, time - Math.max(fallPs, risePs), fallPs, risePs);
    const { edges, used } = this;
    const faultFreeEnd = this.starts[pair][gate + 1];
    let healthy = this.firstAfter(this.starts[pair][gate], faultFreeEnd, time);
    let own = this.firstAfter(start, used, time);
    while (own < used && healthy < faultFreeEnd && edges[own] === edges[healthy])
      [own, healthy] = [own + 1, healthy + 1];
    if (own === used && healthy === faultFreeEnd) return false;
    this.altered.set(gate, [start, used]);
    return true;
  }

  /** Undoes every `redrive`. */
  restore(): void {
    if (this.altered.size > 0) this.altered.clear();
    this.used = this.faultFreeEnd;
  }

  private firstAfter(start: number, end: number, time: number): number {
    while (start < end && this.edges[start] <= time) start++;
    return start;
  }

  /** Appends the edges that a gate makes of its inputs' edges after `time`. Returns its settled value. */
  private drive(pair: number, gate: number, time: number, fallPs: number, risePs: number): number {
    const { cursors, ends, levels } = this;
    const inputs = this.readInputs(pair, gate, time);
    const start = this.used;
    let output = this.evaluate(gate, inputs);
    for (;;) {
      let now = NEVER;
      for (let pin = 0; pin < inputs; pin++)
        if (cursors[pin] < ends[pin]) now = Math.min(now, this.edges[cursors[pin]]);
      if (now === NEVER) return output;
      for (let pin = 0; pin < inputs; pin++) {
        if (cursors[pin] === ends[pin] || this.edges[cursors[pin]] !== now) continue;
        cursors[pin]++;
        levels[pin] ^= 1;
      }
      if (this.evaluate(gate, inputs) === output) continue;
      output ^= 1;
      const arrival = now + (output ? risePs : fallPs);
      if (this.used > start && this.edges[this.used - 1] >= arrival) this.used--;
      else this.append(arrival);
    }
  }

  private readInputs(pair: number, gate: number, time: number): number {
    const { firstPin, pins } = this.circuit;
    const starts = this.starts[pair];
    const inputs = firstPin[gate + 1] - firstPin[gate];
    for (let pin = 0; pin < inputs; pin++) {
      const net = pins[firstPin[gate] + pin];
      const altered = this.altered.size > 0 ? this.altered.get(net) : undefined;
      const end = (this.ends[pin] = altered ? altered[1] : starts[net + 1]);
      const cursor = (this.cursors[pin] = this.firstAfter(altered ? altered[0] : starts[net], end, time));
      this.levels[pin] = this.settled[pair][net] ^ ((end - cursor) & 1);
    }
    return inputs;
  }

  private evaluate(gate: number, inputs: number): number {
    let ones = 0;
    for (let pin = 0; pin < inputs; pin++) ones += this.levels[pin];
    switch (this.circuit.kinds[gate]) {
      case Gate.And:
      case Gate.Buffer:
      case Gate.Capture:
        return Number(ones === inputs);
      case Gate.Nand:
      case Gate.Not:
        return Number(ones < inputs);
      case Gate.Or:
        return Number(ones > 0);
      case Gate.Nor:
        return Number(ones === 0);
      case Gate.Xor:
        return ones & 1;
      case Gate.Xnor:
        return ~ones & 1;
      default:
        return Number(evaluateGate(this.circuit, gate, this.levels.slice(0, inputs).map(Boolean)));
    }
  }

  private append(time: number): void {
    if (this.used === this.edges.length) {
      const larger = new Int32Array(2 * this.used);
      larger.set(this.edges);
      this.edges = larger;
    }
    this.edges[this.used++] = time;
  }
}
