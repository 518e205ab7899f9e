// How probable is it that conditional defects, each acting at a rate of its own, gave the observed responses? Neighbours
// mask and imitate one another, so a pattern seldom shows which of them acted. Its probability is the sum over all the
// combinations that give the same response.
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { allLanes, hasLane, LANE_WORDS, LANES, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import type { Simulator } from '../../../../bist/sim/simulator.js';
import { sum } from '../../../numbers/statistics.js';
import { faultsInBlock, type Replay } from '../../core/replay.js';
import { ActivationCount } from '../activation-rate.js';
import type { SimulatedFaults } from './activation.js';

/** The combinations of this many defects fit the bits of one word. */
export const MOST_IN_A_GROUP = 5;
const FITTING_ROUNDS = 12;

/** The number of runs for each set of combinations. Bit c of a set stands for the combination in which the defects of c's bits act. */
type Outcomes = Map<number, number>;

const combinationsOf = (size: number): number[] => [...Array(2 ** size).keys()];

/** For each combination of a group: the lanes in which it gives the response that the simulator holds now. */
function agreeingLanes(simulator: Simulator, faults: readonly InjectedFault[], group: readonly number[]): Lanes[] {
  const captures = simulator.capturesReachedBy(faults);
  const observed = captures.map((capture) => simulator.valueOf(capture).slice());
  const agreeing = combinationsOf(group.length).map((combination) => {
    const acts = (defect: number): Lanes => ((combination >> group.indexOf(defect)) & 1 ? allLanes() : noLanes());
    const { values } = simulator.rerun(
      faults.map((fault, defect) => (group.includes(defect) ? { ...fault, active: acts(defect) } : fault)),
    );
    const lanes = allLanes();
    captures.forEach((capture, place) => {
      for (let word = 0; word < LANE_WORDS; word++)
        lanes[word] &= ~(values[capture * LANE_WORDS + word] ^ observed[place][word]);
    });
    return lanes;
  });
  simulator.rerun(faults);
  return agreeing;
}

/** Fits the rates by expectation-maximisation. A defect is counted only in the runs whose outcome depends on it. */
function logLikelihoodOf(outcomes: Outcomes, size: number): number {
  const cases = [...outcomes].map(([set, runs]) => {
    const combinations = combinationsOf(size).filter((combination) => (set >>> combination) & 1);
    const matters = (defect: number): boolean =>
      combinations.some((one) => !combinations.includes(one ^ (1 << defect)));
    return { runs, combinations, matters: Array.from({ length: size }, (_, defect) => matters(defect)) };
  });
  let [rates, logLikelihood] = [new Array<number>(size).fill(0.5), 0];
  for (let round = size > 1 ? FITTING_ROUNDS : 2; round > 0; round--) {
    const chances = combinationsOf(size).map((one) =>
      rates.reduce((chance, rate, defect) => chance * ((one >> defect) & 1 ? rate : 1 - rate), 1),
    );
    const chanceOf = (combinations: readonly number[]): number => sum(combinations.map((one) => chances[one]));
    const counts = rates.map(() => new ActivationCount());
    logLikelihood = 0;
    for (const { runs, combinations, matters } of cases) {
      const chance = chanceOf(combinations);
      logLikelihood += runs * Math.log(chance);
      counts.forEach((count, defect) => {
        if (!matters[defect]) return;
        const active = chanceOf(combinations.filter((one) => (one >> defect) & 1)) / chance;
        count.active += runs * active;
        count.inactive += runs * (1 - active);
      });
    }
    // Each rate is integrated out, as that of a lone defect is.
    rates = counts.map((count, defect) => {
      const fit = count.fit();
      logLikelihood +=
        fit.logLikelihood - count.active * Math.log(rates[defect]) - count.inactive * Math.log(1 - rates[defect]);
      return fit.rate;
    });
  }
  return logLikelihood;
}

/** `groups` divide the places of the conditional defects. Those of different groups are taken not to interact. */
export function activationLikelihood(
  replay: Replay,
  { map, defects, residuals, saturated }: SimulatedFaults,
  groups: readonly (readonly number[])[],
): number {
  if (groups.length === 0) return 0;
  const runsOf = map.observations.map((observation, slot) =>
    residuals[slot] || saturated.has(observation) || observation.kind === 'failure' ? 0 : observation.runs,
  );
  const outcomes = groups.map((): Outcomes => new Map());
  replay.forEachBlock(
    map,
    defects,
    false,
    (block) => {
      groups.forEach((group, place) => {
        const agreeing = agreeingLanes(replay.simulator, faultsInBlock(defects, block), group);
        for (let lane = 0; lane < LANES; lane++) {
          const slot = map.slotOf[block * LANES + lane];
          let set = 0;
          for (let one = 0; one < agreeing.length; one++) set |= Number(hasLane(agreeing[one], lane)) << one;
          if (slot >= 0 && set !== 0) outcomes[place].set(set, (outcomes[place].get(set) ?? 0) + runsOf[slot]);
        }
      });
    },
    replay.gatesOf(defects),
  );
  return sum(groups.map((group, place) => logLikelihoodOf(outcomes[place], group.length)));
}
