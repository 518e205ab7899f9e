import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../../../bist/random.js';
import { LinearSystem } from '../../../../host/diagnosis/core/linear-system.js';
import { ActivationCount } from '../../../../host/diagnosis/logic/activation-rate.js';
import { seeds } from '../../../support/random-circuit.js';

describe('the linear solve', () => {
  it("finds the activation (0, 1, 0, 1) in Cook, Elm, Wunderlich and Abelein's example", () => {
    const system = new LinearSystem();
    [0b0111, 0b1001, 0b0110, 0b0100].forEach((column, pattern) => system.add(column, 0, 1 << pattern));
    expect(system.solve(0b1101, 0)).to.equal(true);
    expect([0, 1, 2, 3].map((pattern) => (system.tags >> pattern) & 1)).to.deep.equal([0, 1, 0, 1]);
  });

  it('solves exactly the systems that trying every subset solves, in either half of 64 bits', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const random = new Random(seed);
        const sparse = () => [random.uint32() & 0x80000003, random.uint32() & 0x80000101];
        const [columns, target] = [Array.from({ length: 5 }, sparse), sparse()];
        const makesTarget = (subset) =>
          columns
            .reduce(
              ([low, high], column, at) => ((subset >> at) & 1 ? [low ^ column[0], high ^ column[1]] : [low, high]),
              target,
            )
            .every((half) => half === 0);
        const system = new LinearSystem();
        columns.forEach(([low, high], at) => system.add(low, high, 1 << at));
        const isSolved = system.solve(...target);
        expect(isSolved).to.equal([...Array(32).keys()].some(makesTarget));
        if (isSolved) expect(makesTarget(system.tags)).to.equal(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('the activation of a conditional defect', () => {
  /** The likelihood averaged over the prior, whose density is 1 / (2 √rate), by the midpoint rule. */
  const integrated = (likelihood) =>
    Math.log(
      Array.from({ length: 4000 }, (_, step) => likelihood(((step + 0.5) / 4000) ** 2)).reduce(
        (sum, value) => sum + value,
      ) / 4000,
    );

  it('has the likelihood that integrating over the rate gives', () => {
    const activity = Object.assign(new ActivationCount(), { active: 6, inactive: 20 });
    expect(activity.fit().logLikelihood).to.be.closeTo(
      integrated((rate) => rate ** 6 * (1 - rate) ** 20),
      1e-4,
    );
    activity.addUnseen(4, 10);
    expect(activity.fit().logLikelihood).to.be.closeTo(
      integrated((rate) => rate ** 6 * (1 - rate) ** 20 * (1 - (1 - rate) ** 4) ** 10),
      0.3,
    );
  });
});
