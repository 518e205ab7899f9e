import { forcedValues, victimsOf, type Behaviour, type Defect } from '../../../bist/faults/defect.js';
import { formatDefect } from '../../../bist/faults/injection.js';
import { netOfSite } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import { clockFlipFlops } from '../../../bist/sim/captures.js';
import type { InjectedFault } from '../../../bist/sim/hooks.js';
import { addLane, LANES, noLanes } from '../../../bist/sim/lanes.js';
import { testPatterns, type Patterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import {
  failingBlocks,
  goldenBlocks,
  wrongBits,
  type FailLog,
  type GoldenBlock,
} from '../../diagnosis/logic/fail-log/fail-log.js';
import type { RawSite } from '../../diagnosis/logic/fail-log/method.js';
import { drawDefects, type DefectMix } from '../../simulation/random-defects.js';

const MOST_DRAWS = 1000;

export interface LoggedChip {
  readonly defects: readonly Defect[];
  readonly log: FailLog;
  /** For the log of trials. */
  readonly chip: { readonly injected: readonly string[] };
}

function withActivation(behaviour: Defect, random: Random): InjectedFault {
  if (behaviour.activation === 1) return { behaviour };
  const active = noLanes();
  for (let lane = 0; lane < LANES; lane++) if (random.chance(behaviour.activation)) addLane(active, lane);
  return { behaviour, active };
}

/** Gives the fail logs that a retest would, without the time that firmware and link take to carry every bit. */
export class FailLogSimulator {
  private readonly circuit: Circuit;
  private readonly golden: readonly GoldenBlock[];

  constructor(
    private readonly simulator: Simulator,
    private readonly patterns: Patterns,
    private readonly captures: number,
  ) {
    this.circuit = simulator.circuit;
    this.golden = goldenBlocks(simulator, patterns, captures);
  }

  logOf(defects: readonly Behaviour[]): FailLog {
    return this.logWith(() => defects.map((behaviour) => ({ behaviour })));
  }

  /** Draws chips until one fails. */
  drawChip(mix: DefectMix, random: Random): LoggedChip {
    for (let drawn = 0; drawn < MOST_DRAWS; drawn++) {
      const defects = drawDefects(this.circuit, mix, random);
      const log = this.logWith(() => defects.map((defect) => withActivation(defect, random)));
      if (failingBlocks(log).length > 0)
        return { defects, log, chip: { injected: defects.map((defect) => formatDefect(this.circuit, defect)) } };
    }
    throw new RangeError(`the test of ${this.circuit.name} detected none of ${MOST_DRAWS} such chips`);
  }

  private logWith(defects: () => InjectedFault[]): FailLog {
    const { circuit, simulator, captures } = this;
    const blocks = this.golden.map((block, index) => {
      simulator.load(this.patterns, index * LANES);
      for (let capture = 0; capture < captures; capture++) {
        if (capture > 0) clockFlipFlops(simulator);
        simulator.run(defects());
      }
      return { ...block, failing: wrongBits(circuit, block, captures, simulator.values) };
    });
    return { circuit, blocks };
  }
}

/** A simulator that applies all the patterns of a plan. */
export const failLogSimulatorOf = ({ circuit, stumps, settings }: Plan, captures: number): FailLogSimulator =>
  new FailLogSimulator(new Simulator(circuit, stumps), testPatterns(stumps, settings.patterns), captures);

/** For each net that a defect makes wrong: whether it is listed, with a value that the defect can force on it. */
export function victimsFound(circuit: Circuit, defect: Behaviour, sites: readonly RawSite[]): boolean[] {
  const forced = forcedValues(defect.kind);
  return victimsOf(defect).map((victim) =>
    sites.some(
      ({ net, model }) =>
        net === netOfSite(circuit, victim) && forcedValues(model).some((value) => forced.includes(value)),
    ),
  );
}
