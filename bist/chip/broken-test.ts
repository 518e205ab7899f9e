import { isTiming } from '../faults/defect.js';
import { sourceCount } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { isSlow } from '../scan/chain-fault.js';
import { drawnForm } from '../scan/forms.js';
import type { ShiftFault, ShiftFaults } from '../scan/passage.js';
import type { ChainInput, Miswiring } from '../scan/reconfigurable/miswiring.js';
import { afterCapture, resetChain, shift, type ChainState, type Shifted } from '../scan/shift.js';
import type { InjectedFault } from '../sim/hooks.js';
import { LANE_WORDS, LANES, lowestLane } from '../sim/lanes.js';
import { seededPatterns } from '../sim/patterns.js';
import type { Simulator } from '../sim/simulator.js';
import { prpgOf } from '../stumps/prpg.js';
import { cellWeights, shiftCount, type Stumps } from '../stumps/stumps.js';

/** For each faulty chain, and each word of lanes. */
type ByWord<Item> = Item[][];

interface Stream {
  readonly load: readonly number[];
  readonly waiting: number;
}

export interface BlockResponse {
  readonly signatures: BigUint64Array;
  /** What each faulty chain holds after the capture of the block's last pattern, in the highest bit. */
  readonly left: readonly ChainState[];
}

const WORDS = [...Array(LANE_WORDS).keys()];

/** Moves every lane's state up by one. The lowest lane takes the highest of `below`. */
function nextLanes(state: ChainState, below: ChainState): ChainState {
  const moved = (row: 'cells' | 'lagging'): number[] =>
    state[row].map((word, at) => (word << 1) | (below[row][at] >>> 31));
  return { cells: moved('cells'), lagging: moved('lagging') };
}

const sameRows = (one: readonly number[], other: readonly number[]): boolean =>
  one.every((word, at) => word === other[at]);

/** The seeds that `respond` takes for the block of the test's patterns that starts at `first`. */
export function seedsOfBlock(stumps: Stumps, first: number): Int32Array {
  const prpg = prpgOf(stumps);
  const seeds = new Int32Array((LANES + 1) * prpg.words);
  prpg.writeSeeds(first, seeds);
  return seeds;
}

/** The self-test of a chip with faulty scan chains, a block of patterns at a time. */
export class BrokenTest {
  private readonly broken: readonly { chain: number; cells: Uint32Array; faults: readonly ShiftFault[] }[];

  constructor(
    private readonly simulator: Simulator,
    private readonly stumps: Stumps,
    faults: ShiftFaults,
    private readonly miswiring?: Miswiring,
  ) {
    this.broken = [...faults].map(([chain, own]) => ({ chain, cells: stumps.chains[chain], faults: own }));
  }

  /** Whether slow cells make a chain so long that the logic sees bits of the last response in its last cells. */
  reachesBack(defects: readonly InjectedFault[]): boolean {
    const launch = Number(defects.some(({ behaviour }) => isTiming(behaviour.kind)));
    return this.broken.some(({ chain, cells, faults }) => {
      const met = this.miswiring?.faultsBefore(chain) ?? faults;
      const slow = met.filter(({ kind }) => kind !== 'scan-cell' && isSlow(kind));
      return cells.length + slow.length + launch > shiftCount(this.stumps);
    });
  }

  /**
   * `seeds` are those of up to a block of patterns and of one more, whose load pushes the last response out. `occasion`
   * names the lots that intermittent faults draw. `before` is what the pattern before the block left.
   */
  respond(
    seeds: Int32Array,
    defects: readonly InjectedFault[] = [],
    occasion = '',
    before: readonly ChainState[] = this.broken.map(({ cells }) => resetChain(cells.length)),
  ): BlockResponse {
    const { words } = prpgOf(this.stumps);
    const following = this.streamsOf(seeds.subarray(words));
    const streams = this.streamsOf(seeds.subarray(0, -words));
    const load = (captured?: ByWord<ChainState>): ByWord<Shifted> =>
      this.shiftAll(streams, `load ${occasion}`, (index, word) =>
        nextLanes(captured?.[index][word] ?? before[index], (word > 0 && captured?.[index][word - 1]) || before[index]),
      );

    let loads = load();
    let captured = this.capture(loads, defects);
    // Each round settles at least one more pattern, and mostly all of them.
    while (this.reachesBack(defects)) {
      const [earlier, later] = [loads.flat(), (loads = load(captured)).flat()];
      captured = this.capture(loads, defects);
      const rows = ['shown', 'launch', 'lagging'] as const;
      if (later.every((one, at) => rows.every((row) => sameRows(one[row], earlier[at][row])))) break;
    }
    const unloads = this.shiftAll(following, `unload ${occasion}`, (index, word) => captured[index][word]);
    return { signatures: this.compact(captured, unloads), left: captured.map((states) => states[LANE_WORDS - 1]) };
  }

  /** Has the kernel expand the seeds, and reads what the phase shifter feeds each faulty chain. */
  private streamsOf(seeds: Int32Array): ByWord<Stream> {
    this.simulator.load(seededPatterns(this.stumps, seeds));
    const sequence = this.simulator.kernel.words('sequence');
    const shifts = shiftCount(this.stumps);
    return this.broken.map(({ chain }) =>
      WORDS.map((word) => {
        const load = new Array<number>(shifts + 1).fill(0);
        for (const stage of this.stumps.phaseTaps[chain]) {
          for (let time = 0; time <= shifts; time++)
            load[shifts - time] ^= sequence[(time + stage) * LANE_WORDS + word];
        }
        return { waiting: load[0], load: load.slice(1) };
      }),
    );
  }

  private shiftAll(
    streams: ByWord<Stream>,
    occasion: string,
    stateOf: (index: number, word: number) => ChainState,
  ): ByWord<Shifted> {
    const form = drawnForm(new Random(occasion));
    const inputOf =
      (word: number) =>
      (chain: number): ChainInput => {
        const index = this.broken.findIndex((own) => own.chain === chain);
        return { before: stateOf(index, word), ...streams[index][word] };
      };
    return this.broken.map(({ chain, faults }, index) =>
      streams[index].map(
        ({ load, waiting }, word) =>
          this.miswiring?.shift(form, chain, inputOf(word)) ?? shift(form, faults, stateOf(index, word), load, waiting),
      ),
    );
  }

  private capture(loads: ByWord<Shifted>, defects: readonly InjectedFault[]): ByWord<ChainState> {
    const { circuit, kernel, values } = this.simulator;
    const [stimulus, launchStimulus] = [kernel.words('stimulus'), kernel.words('launchStimulus')];
    this.broken.forEach(({ cells }, index) =>
      loads[index].forEach(({ shown, launch }, word) =>
        cells.forEach((cell, position) => {
          if (cell >= sourceCount(circuit)) return;
          stimulus[cell * LANE_WORDS + word] = shown[position];
          launchStimulus[cell * LANE_WORDS + word] = launch[position];
        }),
      ),
    );
    this.simulator.run(defects);
    const capturedBy = (cell: number, word: number): number =>
      cell < circuit.inputCount ? 0 : values[circuit.captures[cell - circuit.inputCount] * LANE_WORDS + word];
    return this.broken.map(({ cells }, index) =>
      loads[index].map((load, word) =>
        afterCapture(
          load,
          [...cells].map((cell) => capturedBy(cell, word)),
        ),
      ),
    );
  }

  /** The kernel compacts what was captured. Each bit that changes on its way out adds its cell's weight. */
  private compact(captured: ByWord<ChainState>, unloads: ByWord<Shifted>): BigUint64Array {
    const errors = new Int32Array(2 * LANES);
    const weights = new Int32Array(cellWeights(this.stumps).buffer);
    this.broken.forEach(({ cells }, index) =>
      unloads[index].forEach(({ unloaded }, word) =>
        cells.forEach((cell, position) => {
          for (let wrong = unloaded[position] ^ captured[index][word].cells[position]; wrong; wrong &= wrong - 1) {
            const lane = lowestLane(word, wrong);
            errors[2 * lane] ^= weights[2 * cell];
            errors[2 * lane + 1] ^= weights[2 * cell + 1];
          }
        }),
      ),
    );
    const errorOf = new BigUint64Array(errors.buffer);
    return this.simulator.signatures().map((signature, lane) => signature ^ errorOf[lane]);
  }
}
