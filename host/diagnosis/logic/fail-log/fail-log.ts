import { derived } from '../../../../bist/derived.js';
import { sourceCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { clockFlipFlops } from '../../../../bist/sim/captures.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { addLane, addLanes, LANE_WORDS, LANES, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import type { Patterns } from '../../../../bist/sim/patterns.js';
import { Simulator } from '../../../../bist/sim/simulator.js';

/** The lanes in which observation points are wrong, by their place in `Circuit.captures`. No entry is empty. */
export type WrongBits = ReadonlyMap<number, Lanes>;

/** What a fault-free chip does under up to 512 patterns. */
export interface GoldenBlock {
  /** The lanes that hold a pattern. */
  readonly lanes: Lanes;
  /** The values of all nets, as in `Simulator`: in the launch cycle, and then before each capture. */
  readonly cycles: readonly Int32Array[];
}

export interface LogBlock extends GoldenBlock {
  /** The failing bits after the last capture. */
  readonly failing: WrongBits;
}

/** Raw responses beside the golden ones. A method needs nothing else: neither the plan nor the scan chains. */
export interface FailLog {
  readonly circuit: Circuit;
  readonly blocks: readonly LogBlock[];
  /** In a sub-circuit: flip-flops that carry errors from cycle to cycle, but whose last value cannot be predicted. */
  readonly unobserved?: ReadonlySet<number>;
}

export const captureCount = ({ cycles }: GoldenBlock): number => cycles.length - 1;

export const failingLanes = ({ failing }: LogBlock): Lanes => [...failing.values()].reduce(addLanes, noLanes());

export const failingBlocks = ({ blocks }: FailLog): LogBlock[] => blocks.filter(({ failing }) => failing.size > 0);

export function goldenBlocks(simulator: Simulator, patterns: Patterns, captures: number): GoldenBlock[] {
  return Array.from({ length: Math.ceil(patterns.count / LANES) }, (_, block) => {
    const lanes = noLanes();
    for (let lane = simulator.load(patterns, block * LANES); lane-- > 0;) addLane(lanes, lane);
    const cycles = [simulator.run([], true).launchValues.slice(), simulator.values.slice()];
    while (cycles.length <= captures) {
      clockFlipFlops(simulator);
      cycles.push(simulator.run().values.slice());
    }
    return { lanes, cycles };
  });
}

/** Where the captures among `values` differ from the golden ones of a cycle. */
export function wrongBits(circuit: Circuit, block: GoldenBlock, cycle: number, values: Int32Array): WrongBits {
  const { captures } = circuit;
  const [golden, lanes] = [block.cycles[cycle], block.lanes];
  const wrong = new Map<number, Lanes>();
  for (let point = 0; point < captures.length; point++) {
    const at = captures[point] * LANE_WORDS;
    let any = 0;
    for (let word = 0; word < LANE_WORDS; word++) any |= (values[at + word] ^ golden[at + word]) & lanes[word];
    if (any === 0) continue;
    const differing = noLanes();
    for (let word = 0; word < LANE_WORDS; word++)
      differing[word] = (values[at + word] ^ golden[at + word]) & lanes[word];
    wrong.set(point, differing);
  }
  return wrong;
}

export const NO_WRONG_BITS: WrongBits = new Map();

const simulatorOf = derived((circuit: Circuit) => new Simulator(circuit));

/**
 * Simulates a log's patterns with injected faults, none of which may depend on timing. Each cycle starts from the
 * golden sources and the errors that the flip-flops carry in, so the inputs of a sub-circuit may change between cycles.
 */
export class LogReplay {
  readonly simulator: Simulator;

  constructor(readonly log: FailLog) {
    this.simulator = simulatorOf(log.circuit);
  }

  /** The bits that are captured wrongly in one cycle, counted from 1, if `carried` were wrong in the cycle before. */
  capture(block: LogBlock, cycle: number, carried: WrongBits, defects: readonly InjectedFault[]): WrongBits {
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

  /** The bits that are wrong after the last capture, if the faults are active in every cycle. */
  respond(block: LogBlock, defects: readonly InjectedFault[]): WrongBits {
    let wrong = NO_WRONG_BITS;
    for (let cycle = 1; cycle <= captureCount(block); cycle++) wrong = this.capture(block, cycle, wrong, defects);
    return wrong;
  }

  /** The patterns in which the predicted failing bits are not exactly the observed ones. */
  mismatches({ failing }: LogBlock, predicted: WrongBits): Lanes {
    const lanes = noLanes();
    for (const [point, seen] of failing) if (!predicted.has(point)) addLanes(lanes, seen);
    for (const [point, wrong] of predicted) {
      if (this.log.unobserved?.has(point)) continue;
      const seen = failing.get(point);
      for (let word = 0; word < LANE_WORDS; word++) lanes[word] |= wrong[word] ^ (seen?.[word] ?? 0);
    }
    return lanes;
  }
}
