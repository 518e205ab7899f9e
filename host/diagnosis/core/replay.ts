import { derived, entryOf } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { InjectedFault } from '../../../bist/sim/hooks.js';
import { LANE_WORDS, LANES } from '../../../bist/sim/lanes.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { StemErrors } from '../../../bist/sim/stem-errors.js';
import type { LaneMap } from './lane-map.js';

const replaysOf = derived<Plan, Map<number, Replay>>(() => new Map());

/** The faults with their activation masks cut down to one block of lanes. */
export const faultsInBlock = (faults: readonly InjectedFault[], block: number): InjectedFault[] =>
  faults.map(({ behaviour, active }) => ({ behaviour, active: active?.subarray(block * LANE_WORDS) }));

/** Simulates the patterns of observations on the planned circuit, with faults injected. */
export class Replay {
  readonly simulator: Simulator;
  readonly stemErrors: StemErrors;
  private readonly golden = new WeakMap<LaneMap, Int32Array>();

  private constructor(
    readonly plan: Plan,
    threads: number,
  ) {
    this.simulator = new Simulator(plan.circuit, plan.stumps, threads);
    this.stemErrors = new StemErrors(this.simulator.kernel);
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
      this.simulator.load(map.patterns, block * LANES);
      this.simulator.run(faultsInBlock(defects, block), withLaunch);
      this.stemErrors.setFactors(map.factors.subarray(block * LANES, (block + 1) * LANES));
      visit(block);
    }
  }

  /** Each lane's share in the syndrome of its observation, as pairs of words. */
  laneSyndromes(map: LaneMap, defects: readonly InjectedFault[]): Int32Array {
    if (defects.length === 0) return new Int32Array(2 * map.blocks * LANES);
    return this.laneSyndromesOfEach(map, [defects])[0];
  }

  /** The same for several variants of one list of defects, which differ only in their activation masks. */
  laneSyndromesOfEach(map: LaneMap, variants: readonly (readonly InjectedFault[])[]): Int32Array[] {
    const golden = entryOf(this.golden, map, () => this.laneSignatures(map, [[]])[0]);
    const all = this.laneSignatures(map, variants);
    for (const syndromes of all) for (let at = 0; at < syndromes.length; at++) syndromes[at] ^= golden[at];
    return all;
  }

  private laneSignatures(map: LaneMap, variants: readonly (readonly InjectedFault[])[]): Int32Array[] {
    const all = variants.map(() => new Int32Array(2 * map.blocks * LANES));
    this.forEachBlock(map, variants[0], false, (block) => {
      variants.forEach((defects, variant) => {
        if (variant > 0) this.simulator.rerun(faultsInBlock(defects, block));
        all[variant].set(this.stemErrors.weightedSignatures(), 2 * block * LANES);
      });
    });
    return all;
  }
}
