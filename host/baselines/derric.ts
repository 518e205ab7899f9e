// DERRIC, as given in Badreldein's thesis on backtracing: one defect, on a line that is on a path to every failing bit.
import type { DefectKind } from '../../bist/faults/defect.js';
import { sourceCount, type Circuit } from '../../bist/netlist/circuit.js';
import { LANE_WORDS, lanesAt, type Lanes } from '../../bist/sim/lanes.js';
import { Unknowns } from '../../bist/sim/unknowns.js';
import { failingBlocks, failingLanes, type FailLog } from '../diagnosis/logic/fail-log/fail-log.js';
import type { FailLogMethod } from '../diagnosis/logic/fail-log/method.js';
import { netsOnAllPaths } from '../diagnosis/logic/fail-log/path-trace.js';
import { unranked } from './fail-logs.js';

/**
 * What a fault-free line does between two vectors: it is constant, falls, rises, or may pulse. The digit is its last value.
 * `D` is a line that did so in both directions.
 */
type LineWaveform = 'C0' | 'C1' | 'F0' | 'R1' | 'P0' | 'P1' | 'D';

/** The waveform of a line that is the one cause of two failures, or nothing if no defect on it could cause both. */
export function mergeWaveforms(a: LineWaveform, b: LineWaveform): LineWaveform | undefined {
  if (a === b) return a;
  const constant = [a, b].find((waveform) => waveform.startsWith('C'));
  if (a.at(1) !== b.at(1)) return constant ? undefined : 'D';
  return constant ?? (a.startsWith('P') ? b : a);
}

/** Six-valued simulation. A steady line may pulse if it is X while the sources that change are. */
export class Waveforms {
  private readonly unsteady: Unknowns;

  constructor(
    circuit: Circuit,
    private readonly before: Int32Array,
    private readonly after: Int32Array,
  ) {
    const changing = Array.from({ length: sourceCount(circuit) }, (_, source): [number, Lanes] => [
      source,
      lanesAt(after, source).map((word, at) => word ^ before[source * LANE_WORDS + at]),
    ]);
    this.unsteady = new Unknowns(circuit).spread(after, changing);
  }

  /** Those that a net has in some of `lanes`. */
  of(net: number, lanes: Lanes): Set<LineWaveform> {
    const found = new Set<LineWaveform>();
    const [before, after, unsteady] = [lanesAt(this.before, net), lanesAt(this.after, net), this.unsteady.at(net)];
    lanes.forEach((chosen, word) => {
      const edge = before[word] ^ after[word];
      const shapes: [number, LineWaveform, LineWaveform][] = [
        [~unsteady[word], 'C0', 'C1'],
        [edge, 'F0', 'R1'],
        [unsteady[word] & ~edge, 'P0', 'P1'],
      ];
      for (const [shape, low, high] of shapes) {
        if (chosen & shape & ~after[word]) found.add(low);
        if (chosen & shape & after[word]) found.add(high);
      }
    });
    return found;
  }
}

const HELD_HIGH = ['stuck-at-1', 'open at 1', 'OR short', 'NMOS stuck open', 'PMOS stuck on'];
const HELD_LOW = ['stuck-at-0', 'open at 0', 'AND short', 'NMOS stuck on', 'PMOS stuck open'];
const SLOW = ['slow both ways', 'resistive open'];
const LATE_FALL = ['slow-to-fall', 'resistive short to 1', ...SLOW, ...HELD_HIGH];
const LATE_RISE = ['slow-to-rise', 'resistive short to 0', ...SLOW, ...HELD_LOW];

/** The narrowest model that the waveform allows, and all that it does. */
const ALLOWED: Record<LineWaveform, { model: DefectKind; causes: string[] }> = {
  C0: { model: 'stuck-at-1', causes: HELD_HIGH },
  C1: { model: 'stuck-at-0', causes: HELD_LOW },
  F0: { model: 'slow-to-fall', causes: LATE_FALL },
  P0: { model: 'slow-to-fall', causes: LATE_FALL },
  R1: { model: 'slow-to-rise', causes: LATE_RISE },
  P1: { model: 'slow-to-rise', causes: LATE_RISE },
  D: { model: 'slow', causes: SLOW },
};

/** The suspect lines of a log with one capture a pattern, each with its waveform merged over the failing patterns. */
export function criticalLines(log: FailLog): Map<number, LineWaveform> {
  const blocks = failingBlocks(log);
  const lines = new Map<number, LineWaveform | undefined>();
  const nets = netsOnAllPaths(log.circuit, blocks, 'all');
  for (const block of blocks) {
    const [waveforms, lanes] = [new Waveforms(log.circuit, block.cycles[0], block.cycles[1]), failingLanes(block)];
    for (const net of nets) {
      for (const waveform of waveforms.of(net, lanes)) {
        const merged = lines.has(net) ? lines.get(net) : waveform;
        lines.set(net, merged && mergeWaveforms(merged, waveform));
      }
    }
  }
  return new Map([...lines].filter((line): line is [number, LineWaveform] => line[1] !== undefined));
}

export const derric: FailLogMethod = {
  name: 'derric',
  locate: (log) =>
    unranked([...criticalLines(log)].reverse().map(([net, waveform]) => ({ net, ...ALLOWED[waveform] }))),
  found: 'DERRIC assumes one faulty line, and does not rank the lines that it lists.',
  none: 'No single line could have caused every failing bit.',
};
