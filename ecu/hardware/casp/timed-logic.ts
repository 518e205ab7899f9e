import type { VectorPairs } from '../../../bist/casp/program.js';
import { GATE_DELAY_PS, gateDelays, pathsToCaptures } from '../../../bist/casp/timing.js';
import { Gate, netCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../bist/netlist/fanout.js';
import type { Random } from '../../../bist/random.js';
import { lowestLane } from '../../../bist/sim/lanes.js';
import { TimedWaveforms } from './waveforms.js';

/** Delays are multiples of this. */
export const TICK_PS = 10;
const NO_EXTRA = [0, 0];

/** The rising or the falling edge of one gate's output, as a place that can be slow. */
export interface TransitionFault {
  readonly gate: number;
  readonly rising: boolean;
}

export interface Slowdown extends TransitionFault {
  readonly extraPs: number;
}

/** The delays of one chip, as it was made. */
export function drawDelays(circuit: Circuit, random: Random): Int32Array {
  const { least, most } = GATE_DELAY_PS;
  return gateDelays(circuit, () => least + TICK_PS * random.below(1 + (most - least) / TICK_PS));
}

/**
 * Timed simulation of a block with slow gates. It shares nothing with the kernel or the dictionaries. The fault-free chip
 * is simulated once. From a slow gate on, only those edges are followed that could still be on their way at the clock.
 */
export class TimedLogic {
  private readonly waveforms: TimedWaveforms;
  private readonly faultFreePaths: Int32Array;
  /** For each pair, the last edge at any capture of the fault-free chip. */
  private readonly faultFreeEnds: readonly number[];
  /** A bit for each gate that is yet to be evaluated. Gates come after their inputs, so the lowest is next. */
  private readonly queue: Int32Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly delays: Int32Array,
    pairs: VectorPairs,
  ) {
    const waveforms = (this.waveforms = new TimedWaveforms(circuit, delays, pairs));
    this.faultFreePaths = pathsToCaptures(circuit, delays);
    this.faultFreeEnds = waveforms.settled.map((_, pair) =>
      circuit.captures.reduce((end, capture) => Math.max(end, waveforms.edgesAfter(pair, capture, end).at(-1) ?? 0), 0),
    );
    this.queue = new Int32Array(1 + (netCount(circuit) >> 5));
  }

  settledValue(pair: number, net: number): number {
    return this.waveforms.settled[pair][net];
  }

  /** For each pair that has any, the capture gates that do not hold their settled value at the clock. */
  wrongCaptures(slowdowns: readonly Slowdown[], periodPs: number): Map<number, number[]> {
    const wrong = new Map<number, number[]>();
    this.visitLateEdges(slowdowns, periodPs, (pair, capture, edges) => {
      if (edges.length % 2 === 0) return;
      if (!wrong.get(pair)?.push(capture)) wrong.set(pair, [capture]);
    });
    return wrong;
  }

  /** When the last capture settles, under any pair. It is put no earlier than `leastPs`, or than on the fault-free chip. */
  settlingPs(slowdowns: readonly Slowdown[], leastPs = 0): number {
    let latest = this.faultFreeEnds.reduce((a, b) => Math.max(a, b), leastPs);
    this.visitLateEdges(slowdowns, latest, (_pair, _capture, edges) => (latest = Math.max(latest, edges.at(-1) ?? 0)));
    return latest;
  }

  private visitLateEdges(
    slowdowns: readonly Slowdown[],
    afterPs: number,
    visit: (pair: number, capture: number, edges: Int32Array) => void,
  ): void {
    const { circuit, waveforms } = this;
    const extras = new Map(slowdowns.map(({ gate }) => [gate, [0, 0]]));
    for (const { gate, rising, extraPs } of slowdowns) (extras.get(gate) as number[])[Number(rising)] += extraPs;
    const paths = this.pathsWith(extras);
    this.faultFreeEnds.forEach((faultFreeEnd, pair) => {
      const altered = this.spread(pair, extras, paths, afterPs);
      for (const capture of faultFreeEnd > afterPs ? circuit.captures : altered)
        visit(pair, capture, waveforms.edgesAfter(pair, capture, afterPs));
      waveforms.restore();
    });
  }

  /** A lone slow gate lengthens no path that starts at it or after it. */
  private pathsWith(extras: ReadonlyMap<number, number[]>): Int32Array {
    if (extras.size <= 1) return this.faultFreePaths;
    const delays = this.delays.slice();
    for (const [gate, extra] of extras) delays[gate] += Math.max(...extra);
    return pathsToCaptures(this.circuit, delays);
  }

  /** Returns the captures whose edges after `afterPs` have changed. */
  private spread(pair: number, extras: ReadonlyMap<number, number[]>, paths: Int32Array, afterPs: number): number[] {
    const { queue, delays, circuit } = this;
    const { firstReader, readers } = fanoutOf(circuit);
    const captures: number[] = [];
    let [word, lastWord] = [queue.length, -1];
    const enqueue = (gate: number): void => {
      queue[gate >> 5] |= 1 << gate;
      word = Math.min(word, gate >> 5);
      lastWord = Math.max(lastWord, gate >> 5);
    };
    for (const gate of extras.keys()) enqueue(gate);
    for (; word <= lastWord; word++) {
      while (queue[word] !== 0) {
        const gate = lowestLane(word, queue[word]);
        queue[word] &= queue[word] - 1;
        const extra = extras.get(gate) ?? NO_EXTRA;
        const [fallPs, risePs] = [delays[gate] + extra[0], delays[gate] + extra[1]];
        if (!this.waveforms.redrive(pair, gate, afterPs - paths[gate], fallPs, risePs)) continue;
        if (circuit.kinds[gate] === Gate.Capture) captures.push(gate);
        for (let at = firstReader[gate]; at < firstReader[gate + 1]; at++) enqueue(readers[at]);
      }
    }
    return captures;
  }
}
