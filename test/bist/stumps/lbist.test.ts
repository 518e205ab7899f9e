import { expect } from 'chai';
import fc from 'fast-check';
import { makePlan } from '../../../bist/plan/plan.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { likeSessions, sessionCycles, testCycles } from '../../../bist/stumps/cost.js';
import { lbistOf, stumpsOf } from '../../../bist/stumps/lbist.js';
import { MisrReadings } from '../../../bist/stumps/readings.js';
import { DEFAULT_SETTINGS } from '../../../bist/stumps/settings.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { randomLbist } from '../../support/random-lbist.js';
import { ShiftModel } from '../../support/reference-model.js';

const withFlops = () => seeds().filter((seed) => randomCircuit(seed).flopCount > 0);

describe('the description of an LBIST', () => {
  it('gives the readings that shifting bit by bit gives, in every form, with and without a defect', () =>
    fc.assert(
      fc.property(withFlops(), (seed) => {
        const circuit = randomCircuit(seed);
        const stumps = stumpsOf(randomLbist(circuit, seed));
        const settings = { ...DEFAULT_SETTINGS, patterns: 14, sessionLength: 4 };
        const defects = seed % 2 ? [] : [{ kind: 'stuck-at-1', site: seed % circuit.captures[0] }];
        const responses = new Simulator(circuit, stumps).signaturesOf(
          testPatterns(stumps, 14),
          defects.map((behaviour) => ({ behaviour })),
        );
        expect(new MisrReadings({ circuit, stumps, settings }).after([4, 8, 12, 14], responses)).to.deep.equal(
          new ShiftModel(circuit, stumps, defects).sessionSignatures(14, 4),
        );
      }),
      { seed: 1, numRuns: 40 },
    ));

  it('grades a stuck net as detected just if it changes a signature, and so leaves the outputs unobserved', () => {
    const circuit = randomCircuit(4);
    const stumps = stumpsOf(randomLbist(circuit, 4, { misr: { width: 64, reset: 'session' } }));
    const grader = new FaultGrader(circuit, stumps, 1).apply(testPatterns(stumps, 6));
    const signaturesWith = (defects) => new ShiftModel(circuit, stumps, defects).sessionSignatures(6, 1).join();
    const golden = signaturesWith([]);
    const faults = [...circuit.kinds.keys()].map((site) => ({ kind: `stuck-at-${site % 2}`, site }));
    const detected = faults.map((fault) => signaturesWith([fault]) !== golden);
    expect(detected).to.include(true);
    expect(faults.map((fault) => grader.detects(fault))).to.deep.equal(detected);
  });

  it('holds all of the hardware that bisd designs', () => {
    const plan = makePlan(randomCircuit(2), { patterns: 8, chains: 3 });
    expect(stumpsOf(lbistOf(plan))).to.deep.include(plan.stumps);
  });
});

describe('the cycles of a test', () => {
  it('count each stored seed once, in the session that loads it', () => {
    const settings = { ...DEFAULT_SETTINGS, patterns: 30, sessionLength: 4 };
    for (let firstPattern = 1; firstPattern < 30; firstPattern++) {
      const timing = { shifts: 9, reseeding: { firstPattern, cycles: 4 } };
      const each = Array.from({ length: 8 }, (_, session) => sessionCycles(settings, timing, session));
      const runs = likeSessions(settings, timing).flatMap(({ session, count }) => new Array(count).fill(each[session]));
      expect(runs).to.deep.equal(each);
      expect(testCycles(settings, timing))
        .to.equal(9 + 30 * 10 + 4 * (30 - firstPattern))
        .and.equal(each.reduce((sum, cycles) => sum + cycles, 9));
    }
  });
});
