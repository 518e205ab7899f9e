import { derived, entryOf } from '../../../bist/derived.js';
import { isTiming } from '../../../bist/faults/defect.js';
import { gateOfSite } from '../../../bist/faults/site.js';
import { supportOf } from '../../../bist/netlist/fanout.js';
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

  /**
   * Simulates one block after another, and calls `visit` while each is in the simulator. With a `focus`, the values hold
   * only for what a change at those gates can reach, and for the nets that this depends on.
   */
  forEachBlock(
    map: LaneMap,
    defects: readonly InjectedFault[],
    withLaunch: boolean,
    visit: (block: number) => void,
    focus?: readonly number[],
  ): void {
    const bridges = defects.filter(({ behaviour }) => 'other' in behaviour);
    const nets = focus && supportOf(this.plan.circuit, [...focus, ...this.gatesOf(bridges)]);
    for (let block = 0; block < map.blocks; block++) {
      this.simulator.load(map.patterns, block * LANES);
      this.simulator.run(faultsInBlock(defects, block), withLaunch, nets);
      this.stemErrors.setFactors(map.factors.subarray(block * LANES, (block + 1) * LANES));
      visit(block);
    }
  }

  /** The gates at which some defects act, and those that drive their aggressors. */
  gatesOf(defects: readonly InjectedFault[]): number[] {
    return defects.flatMap(({ behaviour }) => [
      gateOfSite(this.plan.circuit, behaviour.site),
      ...('other' in behaviour ? [behaviour.other] : []),
    ]);
  }

  /** Each lane's share in the syndrome of its observation, as pairs of words. */
  laneSyndromes(map: LaneMap, defects: readonly InjectedFault[]): Int32Array {
    if (defects.length === 0) return new Int32Array(2 * map.blocks * LANES);
    return this.laneSyndromesOfEach(map, [defects])[0];
  }

  /** The same for several variants of one list of defects, which differ only in their activation masks. */
  laneSyndromesOfEach(map: LaneMap, variants: readonly (readonly InjectedFault[])[]): Int32Array[] {
    const all = variants.map(() => new Int32Array(2 * map.blocks * LANES));
    const withLaunch = variants[0].some(({ behaviour }) => isTiming(behaviour.kind));
    const addBlock = (block: number): void => {
      // Captures out of focus hold stale values, which cancel.
      const golden = this.stemErrors.weightedSignatures().slice();
      variants.forEach((defects, variant) => {
        this.simulator.rerun(faultsInBlock(defects, block));
        const [signatures, syndromes] = [
          this.stemErrors.weightedSignatures(),
          all[variant].subarray(2 * block * LANES),
        ];
        for (let at = 0; at < golden.length; at++) syndromes[at] = signatures[at] ^ golden[at];
      });
    };
    this.forEachBlock(map, [], withLaunch, addBlock, this.gatesOf(variants[0]));
    return all;
  }
}
