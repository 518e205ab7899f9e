// A bridge to a net that hardly ever changes acts just as a stuck-at fault does, until that net takes its rare value.
import type { Cube } from '../../../../bist/atpg/cube.js';
import { isCube, type TestGenerator } from '../../../../bist/atpg/test-generator.js';
import { derived } from '../../../../bist/derived.js';
import { netsOf } from '../../../../bist/netlist/circuit.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { patternsOfLoads } from '../../../../bist/sim/captures.js';
import { countBits, LANE_WORDS } from '../../../../bist/sim/lanes.js';
import { testPatterns } from '../../../../bist/sim/patterns.js';
import type { Simulator } from '../../../../bist/sim/simulator.js';
import type { Load } from '../../../../bist/stumps/scan-streams.js';
import { Replay } from '../../core/replay.js';
import { LoadMaker } from './load-maker.js';

/** A net and a value for it: twice the net, plus the value. */
type Goal = number;

/** A value is rare if fewer than so many of 512 random patterns give it. */
const RARE = 8;
const MOST_LOADS = 512;
const LOADS_A_SIMULATION = 16;
/** A load is full once so many goals in a row did not fit. */
const MOST_REJECTED = 48;
const [CONFLICTS_ALONE, CONFLICTS_BESIDE_OTHERS] = [100, 2];

/** One word of the lanes in which a goal is met. */
const meeting = ({ values }: Simulator, goal: Goal, word: number): number =>
  values[(goal >> 1) * LANE_WORDS + word] ^ ((goal & 1) - 1);

function rareGoals(plan: Plan, simulator: Simulator): Goal[] {
  simulator.load(testPatterns({ ...plan.stumps, reseeding: undefined }, 32 * LANE_WORDS));
  simulator.run();
  const goals: Goal[] = [];
  for (const net of netsOf(plan.circuit).toReversed()) {
    const ones = simulator.valueOf(net).reduce((count, word) => count + countBits(word), 0);
    if (ones < RARE) goals.push(2 * net + 1);
    else if (32 * LANE_WORDS - ones < RARE) goals.push(2 * net);
  }
  return goals;
}

/** Takes the goals that one cube can meet off the front of the queue. Those that do not fit go to its end. */
function packGoals(generator: TestGenerator, queue: Goal[]): Cube {
  const bits: number[] = [];
  const rejected: Goal[] = [];
  let taken = 0;
  for (let inARow = 0; taken < queue.length && inARow < MOST_REJECTED; taken++) {
    const goal = queue[taken];
    const cube = generator.justify(goal >> 1, goal & 1, bits.length > 0 ? CONFLICTS_BESIDE_OTHERS : CONFLICTS_ALONE);
    if (isCube(cube)) {
      generator.fix(cube);
      bits.push(...cube);
      inARow = 0;
    } else if (bits.length > 0) {
      rejected.push(goal);
      inARow++;
    }
  }
  generator.release();
  queue.splice(0, taken);
  for (const goal of rejected) queue.push(goal);
  return bits;
}

/** Loads that together give each net the value that random patterns do not. They are made once for a plan. */
export const rareValueLoads = derived((plan: Plan): Load[] => {
  const { simulator } = Replay.of(plan, 1);
  const maker = new LoadMaker(plan);
  const loads: Load[] = [];
  let queue = rareGoals(plan, simulator);
  while (queue.length > 0 && loads.length < MOST_LOADS) {
    const batch: Load[] = [];
    while (queue.length > 0 && batch.length < LOADS_A_SIMULATION)
      batch.push(...maker.fill(packGoals(maker.freshGenerator(), queue), 1));
    simulator.load(patternsOfLoads(plan.circuit, batch));
    simulator.run();
    queue = queue.filter((goal) => meeting(simulator, goal, 0) << (32 - batch.length) === 0);
    loads.push(...batch);
  }
  return loads;
});
