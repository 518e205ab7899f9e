import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { encodePlan } from '../../../host/files/plan-codec.js';
import { fingerprintOf, planFromBytes, planToBytes, readPlan } from '../../../host/files/plan-file.js';
import { FormatError, seal } from '../../../proto/container.js';
import { ROOT } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';

const SAMPLE = join(ROOT, 'test/samples/version-1.plan');
const smallPlan = (seed) =>
  makePlan(randomCircuit(seed), {
    patterns: 40,
    chains: 2,
    reference: { scheme: 'shadow', bits: 5 },
    keyOffBudgetMs: 2.5,
  });

function firstSignature({ circuit, stumps, settings }) {
  const simulator = new Simulator(circuit, stumps);
  simulator.load(testPatterns(stumps, settings.sessionLength));
  return misrOf(stumps).fold(0n, simulator.run().signatures());
}

describe('a plan file', () => {
  it('gives back the plan that was written, with the same fingerprint', () => {
    const plan = smallPlan(1);
    const read = planFromBytes('p', planToBytes(plan));
    for (const part of ['circuit', 'stumps', 'settings', 'signatures', 'coverage'])
      expect(read[part]).to.deep.include({ ...plan[part] });
    expect(fingerprintOf(read))
      .to.equal(fingerprintOf(plan))
      .and.not.equal(fingerprintOf(smallPlan(2)));
  });

  it('of version 1 opens, and its circuit still gives its stored signatures', () => {
    const plan = readPlan(SAMPLE);
    expect(fingerprintOf(plan)).to.equal('9cfc938706ec07a7');
    expect(plan.settings).to.include({ patterns: 256, sessionLength: 8 });
    expect(firstSignature(plan)).to.equal(plan.signatures[0]);
  });

  it('of version 2 opens with its test points', () => {
    const plan = readPlan(join(ROOT, 'test/samples/version-2-points.plan'));
    expect(fingerprintOf(plan)).to.equal('d5be6a90657885aa');
    expect(plan.circuit.testPoints.points.map(({ kind }) => kind)).to.include.members(['force-1', 'invert', 'observe']);
    expect(firstSignature(plan)).to.equal(plan.signatures[0]);
  });

  it('is refused, by name and cause, when cut, altered, newer or something else', () => {
    const bytes = readFileSync(SAMPLE);
    const opening = (content) => () => planFromBytes('core.plan', content);
    expect(opening(bytes.subarray(0, 100))).to.throw(/^core.plan: is cut short/);
    expect(opening(Buffer.from(bytes).fill(7, 60, 61))).to.throw(/^core.plan: was altered/);
    expect(opening(seal('plan', 99, bytes))).to.throw(/^core.plan: is a version 99 plan.*newer bisd/);
    expect(opening(seal('dump', 1, bytes))).to.throw('core.plan: is a dump, not a plan');
  });

  it('with a mutated payload and a valid checksum is either refused or safe to simulate', () => {
    const payload = encodePlan(smallPlan(3));
    const ends = { refused: 0, simulated: 0 };
    fc.assert(
      fc.property(seeds(), (seed) => {
        const random = new Random(seed);
        const mutated = Buffer.from(payload);
        for (let count = 1 + random.below(3); count > 0; count--)
          mutated[random.below(mutated.length)] = random.below(256);
        try {
          firstSignature(
            planFromBytes(
              'p',
              seal('plan', 1, mutated.subarray(0, random.chance(0.1) ? random.below(mutated.length) : undefined)),
            ),
          );
          ends.simulated++;
        } catch (error) {
          expect(error).to.be.instanceOf(FormatError);
          ends.refused++;
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
    expect(Math.min(ends.refused, ends.simulated)).to.be.above(20);
  });
});
