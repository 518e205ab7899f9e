import { netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';
import { LANE_WORDS, LANES } from '../sim/lanes.js';
import { vectorPatterns } from '../sim/patterns.js';
import { Simulator } from '../sim/simulator.js';
import { BitTable } from './bit-table.js';
import type { VectorPairs } from './program.js';

/** Nets times pairs. Each table of this many bits takes 256 MiB. */
export const MOST_BITS = 2 ** 31;

/** What a fault-free circuit does under vector pairs, whatever its delays. A row for each net, a column for each pair. */
export interface SwitchingActivity {
  readonly before: BitTable;
  readonly after: BitTable;
  /** The net may glitch on the way. */
  readonly hazards: BitTable;
}

/** How a fault effect propagates: as a flip, which can cancel itself where paths meet, or as an unknown, which cannot. */
export type FaultEffect = 'flip' | 'unknown';

/** Simulates vector pairs on the kernel, a block of lanes at a time. */
export class PairSimulator {
  private readonly simulator: Simulator;

  constructor(
    private readonly circuit: Circuit,
    private readonly pairs: VectorPairs,
  ) {
    checkPairsFit(circuit, pairs.vectors.height, MOST_BITS);
    this.simulator = new Simulator(circuit);
  }

  activity(): SwitchingActivity {
    const { kernel, launchValues, values } = this.simulator;
    const [before, after, hazards] = this.collect([launchValues, values, kernel.words('hazards')], () =>
      kernel.call.findHazards(),
    );
    return { before, after, hazards };
  }

  /** Where a wrong value on a net reaches a capture. */
  exposure(wrongness: FaultEffect, progress?: Progress): BitTable {
    const { kernel } = this.simulator;
    const find = (): void => kernel.call.findExposure(wrongness === 'unknown');
    return this.collect([kernel.words('exposed')], find, progress)[0];
  }

  private collect(arrays: readonly Int32Array[], compute: () => void, progress?: Progress): BitTable[] {
    const { circuit, simulator } = this;
    const patterns = vectorPatterns(sourceCount(circuit), this.pairs.vectors.words, this.pairs.launches.words);
    const tables = arrays.map(() => new BitTable(netCount(circuit), patterns.count));
    for (let first = 0; first < patterns.count; first += LANES) {
      const loaded = simulator.load(patterns, first);
      simulator.run([], true);
      compute();
      tables.forEach((table, index) => copyLanes(arrays[index], table, first / 32));
      progress?.(first + loaded, patterns.count);
    }
    return tables.map((table) => table.trim());
  }
}

function copyLanes(lanes: Int32Array, { words, height, stride }: BitTable, firstWord: number): void {
  const count = Math.min(LANE_WORDS, stride - firstWord);
  for (let net = 0; net < height; net++) {
    for (let word = 0; word < count; word++) words[net * stride + firstWord + word] = lanes[net * LANE_WORDS + word];
  }
}

/** Throws a RangeError if nets times pairs exceed `most`. */
export function checkPairsFit(circuit: Circuit, pairs: number, most: number): void {
  if (sourceCount(circuit) === 0) throw new RangeError(`${circuit.name} has no input or flip-flop to test it through`);
  const fitting = Math.floor(most / netCount(circuit));
  if (pairs > fitting) throw new RangeError(`${circuit.name} is too large for ${pairs} pairs: its limit is ${fitting}`);
}
