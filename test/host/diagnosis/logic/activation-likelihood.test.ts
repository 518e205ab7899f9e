import { expect } from 'chai';
import { parseDefect } from '../../../../bist/faults/injection.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { addLane, hasLane, noLanes } from '../../../../bist/sim/lanes.js';
import { passOf } from '../../../../host/diagnosis/core/evidence.js';
import { LaneMap } from '../../../../host/diagnosis/core/lane-map.js';
import { Replay } from '../../../../host/diagnosis/core/replay.js';
import { activationLikelihood } from '../../../../host/diagnosis/logic/signatures/activation-likelihood.js';

describe('the likelihood of activations', () => {
  it('is the integral over both rates, for two faults that imitate each other in an OR gate', () => {
    const circuit = parseBench('or', 'INPUT(a)\nINPUT(b)\nOUTPUT(z)\nz = OR(a, b)', 'or');
    const plan = makePlan(circuit, { patterns: 512, sessionLength: 1 });
    const patterns = [...Array(512).keys()];
    const observations = patterns.map((first) => passOf('fail-memory', { first, count: 1, factor: 1n }, 32));
    const [replay, map, random] = [Replay.of(plan, 1), LaneMap.of(plan, observations), new Random(1)];
    const defects = ['stuck-at-0:a', 'stuck-at-0:b'].map((text) => {
      const active = noLanes();
      for (const lane of patterns) if (random.chance(0.4)) addLane(active, lane);
      return { behaviour: parseDefect(circuit, text), active };
    });
    let cases;
    replay.forEachBlock(map, [], false, () => {
      const valueOf = (defect, lane) => hasLane(replay.simulator.valueOf(defects[defect].behaviour.site), lane);
      cases = patterns.map((lane) => {
        const high = [0, 1].filter((defect) => valueOf(defect, lane));
        return { high, fails: high.every((defect) => hasLane(defects[defect].active, lane)) };
      });
    });

    // The output falls only if every input that is high is pulled down. The prior of a rate r is 1 / (2 sqrt(r)).
    const rates = Array.from({ length: 60 }, (_, step) => (step + 0.5) / 60);
    const densityAt = (pair) =>
      cases.reduce(
        (density, { high, fails }) => {
          const falls = high.reduce((chance, defect) => chance * pair[defect], 1);
          return density * (fails ? falls : 1 - falls);
        },
        1 / (4 * Math.sqrt(pair[0] * pair[1])),
      );
    const integral = rates.flatMap((a) => rates.map((b) => densityAt([a, b]))).reduce((a, b) => a + b) / 60 ** 2;
    const faults = { map, defects, residuals: patterns.map(() => undefined), saturated: new Set() };
    expect(activationLikelihood(replay, faults, [[0, 1]])).to.be.closeTo(Math.log(integral), 0.5);
  });
});
