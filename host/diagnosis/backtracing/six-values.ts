import { sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { LANE_WORDS, lanesAt, type Lanes } from '../../../bist/sim/lanes.js';
import { Unknowns } from '../../../bist/sim/unknowns.js';

/**
 * What a healthy line does between two vectors: it is constant, falls, rises, or may pulse. The digit is its last value.
 * `D` is a line that did so in both directions.
 */
export type Waveform = 'C0' | 'C1' | 'F0' | 'R1' | 'P0' | 'P1' | 'D';

/** What a line must be like to be the one cause of two failures. Nothing, if no defect on it could cause both. */
export function mergeWaveforms(a: Waveform, b: Waveform): Waveform | undefined {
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
  of(net: number, lanes: Lanes): Set<Waveform> {
    const found = new Set<Waveform>();
    const [before, after, unsteady] = [lanesAt(this.before, net), lanesAt(this.after, net), this.unsteady.at(net)];
    lanes.forEach((chosen, word) => {
      const edge = before[word] ^ after[word];
      const shapes: [number, Waveform, Waveform][] = [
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
