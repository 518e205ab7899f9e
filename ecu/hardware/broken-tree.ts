import { Random } from '../../bist/random.js';
import { FLUSH_PATTERN } from '../../bist/scan/flush.js';
import { drawnForm } from '../../bist/scan/forms.js';
import { ClockedChains, ZEROS, type Feed } from '../../bist/scan/trees/clocked-chains.js';
import { clockFlush, clockPatterns, clockSessions } from '../../bist/scan/trees/clocked-test.js';
import type { TreeFault } from '../../bist/scan/trees/tree-fault.js';
import type { InjectedFault } from '../../bist/sim/hooks.js';
import { addLane, LANE_WORDS, LANES, noLanes, type Lanes } from '../../bist/sim/lanes.js';
import { seededPatterns } from '../../bist/sim/patterns.js';
import { prpgOf } from '../../bist/stumps/prpg.js';
import { bitAt, type CellBits } from '../../bist/stumps/scan-streams.js';
import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import type { FlushResponses } from '../firmware/hal/hardware.js';
import type { Silicon } from './silicon.js';

const MOST_CACHED_BLOCKS = 16;

export interface StreamRun {
  readonly stream: Uint8Array;
  readonly captures: number;
}

/** A chip with faults in its scan-enable or clock tree. Its other defects act with them, clock by clock. */
export class BrokenTree {
  private readonly blocks = new Map<string, BigUint64Array[]>();
  private steadyFlush: FlushResponses | undefined;

  constructor(
    private readonly silicon: Silicon,
    private readonly faults: readonly TreeFault[],
    private readonly isLogicSound: boolean,
  ) {}

  flush(occasion: string): FlushResponses {
    if (this.steadyFlush) return this.steadyFlush;
    const responseOf = clockFlush(this.reset(`flush ${occasion}`));
    const responses = this.silicon.die.stumps.chains.map((_, chain) => [chain, responseOf(chain, 0)] as const);
    const wrong = new Map(responses.filter(([, response]) => response !== FLUSH_PATTERN));
    if (this.silicon.isRepeatable) this.steadyFlush = wrong;
    return wrong;
  }

  /** The signatures of a session's patterns. Its neighbours are simulated with it, a lane each. */
  session(settings: PlanSettings, session: number, occasion: string): BigUint64Array {
    const first = session - (session % LANES);
    const key = `${first} ${this.silicon.isRepeatable ? '' : occasion}`;
    let block = this.blocks.get(key);
    if (!block) {
      const sessions = Array.from({ length: Math.min(LANES, sessionCount(settings) - first) }, (_, at) => first + at);
      if (this.blocks.size >= MOST_CACHED_BLOCKS) this.blocks.clear();
      this.blocks.set(key, (block = clockSessions(this.reset(key), settings, sessions)));
    }
    return block[session - first].slice();
  }

  /** Patterns that upsets have struck, each from reset. `seeds` has one more, which follows the last. */
  respondToSeeds(seeds: Int32Array, glitches: readonly InjectedFault[], occasion: string): BigUint64Array {
    const { stumps } = this.silicon.die;
    const { words } = prpgOf(stumps);
    const steps = [seeds.subarray(0, -words), seeds.subarray(words)];
    return clockPatterns(this.reset(occasion, glitches), 1, (step) => seededPatterns(stumps, steps[step]))[0];
  }

  /** What comes out of each cell in each run on the bench. `inputs` has the pins' values for each capture. */
  *run(
    runs: readonly StreamRun[],
    shifts: number,
    inputs: readonly Uint8Array[] | undefined,
    occasion: string,
  ): Generator<void, CellBits[]> {
    const results: CellBits[] = [];
    for (let first = 0; first < runs.length; first += LANES) {
      const block = runs.slice(first, first + LANES);
      const clocked = this.reset(`${occasion} run ${first}`);
      clocked.shift(shifts, this.feedOf(block, shifts));
      for (let done = 0; block.some(({ captures }) => captures > done); done++) {
        yield;
        clocked.capture(ZEROS, {
          lanes: lanesWhere(block, ({ captures }) => captures > done),
          last: lanesWhere(block, ({ captures }) => captures === done + 1),
          pin: inputs && ((input) => bitAt(inputs[done], input)),
        });
      }
      const seen = clocked.unload(ZEROS);
      results.push(...block.map((_, lane) => cellsInLane(seen, lane)));
    }
    return results;
  }

  private feedOf(runs: readonly StreamRun[], shifts: number): Feed {
    const chains = this.silicon.die.stumps.chains.length;
    const words = new Int32Array(shifts * chains * LANE_WORDS);
    runs.forEach(({ stream }, lane) => {
      for (let bit = 0; bit < shifts * chains; bit++)
        words[bit * LANE_WORDS + (lane >> 5)] |= bitAt(stream, bit) << lane;
    });
    return (chain, shift, word) => words[(shift * chains + chain) * LANE_WORDS + word];
  }

  private reset(occasion: string, glitches: readonly InjectedFault[] = []): ClockedChains {
    const { silicon } = this;
    let clock = 0;
    const logic = (isCapture: boolean): InjectedFault[] => [
      ...silicon.drawDefects(`${occasion} clock ${clock++}`),
      ...(isCapture ? glitches : []),
    ];
    return new ClockedChains(silicon.simulator, silicon.die.stumps, {
      trees: this.faults.map((fault) => ({ fault })),
      chains: silicon.chainFaults,
      form: drawnForm(new Random(silicon.seed, 'shifts', occasion)),
      ...((!this.isLogicSound || glitches.length > 0) && { logic }),
    });
  }
}

function lanesWhere(runs: readonly StreamRun[], holds: (run: StreamRun) => boolean): Lanes {
  const lanes = noLanes();
  runs.forEach((run, lane) => holds(run) && addLane(lanes, lane));
  return lanes;
}

function cellsInLane(words: Int32Array, lane: number): CellBits {
  const cells = new Uint8Array(words.length / LANE_WORDS);
  for (let cell = 0; cell < cells.length; cell++) cells[cell] = (words[cell * LANE_WORDS + (lane >> 5)] >>> lane) & 1;
  return cells;
}
