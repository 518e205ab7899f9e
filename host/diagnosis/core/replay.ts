import { derived, entryOf } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { InjectedFault } from '../../../bist/sim/hooks.js';
import { LANE_WORDS, LANES } from '../../../bist/sim/lanes.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { StemErrors } from '../../../bist/sim/stem-errors.js';
import type { LaneMap } from './lane-map.js';

const replaysOf = derived<Plan, Map<number, Replay>>(() => new Map());

/** Runs the patterns of observations again, on the planned circuit with supposed defects. */
export class Replay {
  readonly simulator: Simulator;
  readonly errors: StemErrors;
  private readonly healthy = new WeakMap<LaneMap, Int32Array>();

  private constructor(
    readonly plan: Plan,
    threads: number,
  ) {
    this.simulator = new Simulator(plan.circuit, plan.stumps, threads);
    this.errors = new StemErrors(this.simulator.kernel);
  }

  /** Diagnoses under one plan take turns on one simulator. */
  static of(plan: Plan, threads: number): Replay {
    return entryOf(replaysOf(plan), threads, () => new Replay(plan, threads));
  }

  /** Simulates one block after another, and calls `visit` while each is in the simulator. */
  forEachBlock(
    map: LaneMap,
    defects: readonly InjectedFault[],
    withLaunch: boolean,
    visit: (block: number) => void,
  ): void {
    for (let block = 0; block < map.blocks; block++) {
      const inBlock = defects.map(({ behaviour, active }) => ({
        behaviour,
        active: active?.subarray(block * LANE_WORDS),
      }));
      this.simulator.load(map.patterns, block * LANES);
      this.simulator.run(inBlock, withLaunch);
      this.errors.setFactors(map.factors.subarray(block * LANES, (block + 1) * LANES));
      visit(block);
    }
  }

  /** Each lane's share in the error of its observation, as pairs of words. */
  laneErrors(map: LaneMap, defects: readonly InjectedFault[]): Int32Array {
    if (defects.length === 0) return new Int32Array(2 * map.blocks * LANES);
    const healthy = entryOf(this.healthy, map, () => this.laneSignatures(map, []));
    const errors = this.laneSignatures(map, defects);
    for (let at = 0; at < errors.length; at++) errors[at] ^= healthy[at];
    return errors;
  }

  private laneSignatures(map: LaneMap, defects: readonly InjectedFault[]): Int32Array {
    const signatures = new Int32Array(2 * map.blocks * LANES);
    this.forEachBlock(map, defects, false, (block) =>
      signatures.set(this.errors.weightedSignatures(), 2 * block * LANES),
    );
    return signatures;
  }
}
