/**
 * Cells that shift in the capture leave the loads and unloads fault-free, so their syndromes add up in the MISR. One
 * simulation of a session then serves every node of the tree.
 */
import type { Circuit } from '../../netlist/circuit.js';
import { forEachLane, LANE_WORDS, LANES, noLanes } from '../../sim/lanes.js';
import { numberedPatterns } from '../../sim/patterns.js';
import type { Simulator } from '../../sim/simulator.js';
import { misrOf } from '../../stumps/misr.js';
import { sessionPatterns, type PlanSettings } from '../../stumps/settings.js';
import { cellWeights, shiftCount, type Stumps } from '../../stumps/stumps.js';
import { generatorFeed } from './clocked-test.js';
import type { TreeNode } from './tree.js';

/** The parts of a plan that say what the test applies. */
interface PlannedTest {
  readonly circuit: Circuit;
  readonly stumps: Stumps;
  readonly settings: PlanSettings;
}

/** For each cell: what it adds to the signature of so many patterns, at most a block, if it alone shifts in their captures. */
function errorsOfCells(
  simulator: Simulator,
  { circuit, stumps }: PlannedTest,
  first: number,
  count: number,
): BigUint64Array {
  simulator.load(
    numberedPatterns(
      stumps,
      Array.from({ length: count }, (_, lane) => first + lane),
    ),
  );
  const { values } = simulator.run();
  const [feed, shifts, misr] = [generatorFeed(simulator, stumps), shiftCount(stumps), misrOf(stumps)];
  const weights = cellWeights(stumps);
  const errors = new BigUint64Array(weights.length);
  const wrong = noLanes().subarray(0, Math.ceil(count / 32));
  stumps.chains.forEach((cells, chain) =>
    cells.forEach((cell, position) => {
      const capture = cell < circuit.inputCount ? undefined : circuit.captures[cell - circuit.inputCount];
      for (let word = 0; word < wrong.length; word++) {
        const answer = capture === undefined ? 0 : values[capture * LANE_WORDS + word];
        wrong[word] = answer ^ feed(chain, shifts - position, word);
      }
      wrong[wrong.length - 1] &= -1 >>> -count;
      const left = misr.trajectory(weights[cell], count);
      forEachLane(wrong, (lane) => (errors[cell] ^= left[count - 1 - lane]));
    }),
  );
  return errors;
}

/** For each node: what a scan enable that is stuck at shifting there adds to the session's signature. */
export function shiftedCaptureErrors(
  simulator: Simulator,
  plan: PlannedTest,
  nodes: readonly TreeNode[],
  session: number,
): bigint[] {
  const { first, count } = sessionPatterns(plan.settings, session);
  const misr = misrOf(plan.stumps);
  let errors = nodes.map(() => 0n);
  for (let done = 0; done < count; done += LANES) {
    const patterns = Math.min(LANES, count - done);
    const ofCells = errorsOfCells(simulator, plan, first + done, patterns);
    errors = errors.map((earlier, index) =>
      nodes[index].cells.reduce(
        (sum, cell) => sum ^ ofCells[cell],
        earlier && misr.multiply(earlier, misr.factorAfter(patterns)),
      ),
    );
  }
  return errors;
}
