import { derived } from '../../../bist/derived.js';
import { sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import type { ActiveDefect } from '../../../bist/sim/hooks.js';
import { addLanes, LANE_WORDS, noLanes, type Lanes } from '../../../bist/sim/lanes.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { captureCount, wrongBits, type FailLog, type LogBlock, type WrongBits } from './fail-log.js';

export const NO_WRONG_BITS: WrongBits = new Map();

const simulatorOf = derived((circuit: Circuit) => new Simulator(circuit));

/**
 * Runs a log's patterns again with supposed defects, none of which may depend on timing. Each cycle starts from the
 * healthy sources and the errors that the flip-flops carry in, so the inputs of a sub-circuit may change between cycles.
 */
export class LogReplay {
  readonly simulator: Simulator;

  constructor(readonly log: FailLog) {
    this.simulator = simulatorOf(log.circuit);
  }

  /** What is captured wrongly in one cycle, counted from 1, after `carried` was in the one before. */
  capture(block: LogBlock, cycle: number, carried: WrongBits, defects: readonly ActiveDefect[]): WrongBits {
    const { circuit } = this.log;
    const stimulus = this.simulator.kernel.words('stimulus');
    stimulus.set(block.cycles[cycle].subarray(0, sourceCount(circuit) * LANE_WORDS));
    for (const [point, lanes] of carried) {
      if (point >= circuit.flopCount) continue;
      for (let word = 0; word < LANE_WORDS; word++)
        stimulus[(circuit.inputCount + point) * LANE_WORDS + word] ^= lanes[word];
    }
    return wrongBits(circuit, block, cycle, this.simulator.run(defects).values);
  }

  /** What is wrong in the end, if the defects act in every cycle. */
  respond(block: LogBlock, defects: readonly ActiveDefect[]): WrongBits {
    let wrong = NO_WRONG_BITS;
    for (let cycle = 1; cycle <= captureCount(block); cycle++) wrong = this.capture(block, cycle, wrong, defects);
    return wrong;
  }

  /** The patterns in which the predicted failing bits are not exactly the observed ones. */
  mismatches({ failing }: LogBlock, predicted: WrongBits): Lanes {
    const lanes = noLanes();
    for (const [point, seen] of failing) if (!predicted.has(point)) addLanes(lanes, seen);
    for (const [point, wrong] of predicted) {
      if (this.log.unwatched?.has(point)) continue;
      const seen = failing.get(point);
      for (let word = 0; word < LANE_WORDS; word++) lanes[word] |= wrong[word] ^ (seen?.[word] ?? 0);
    }
    return lanes;
  }
}
