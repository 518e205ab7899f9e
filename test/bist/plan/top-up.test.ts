import { expect } from 'chai';
import fc from 'fast-check';
import { collapsedFaults, STUCK_AT, TRANSITION } from '../../../bist/atpg/fault-list.js';
import { generateVectorPairs } from '../../../bist/atpg/vector-pairs.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { sourceCount } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { makeSeededPlan } from '../../../bist/plan/seeded-plan.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { vectorPatterns } from '../../../bist/sim/patterns.js';
import { degreeOf } from '../../../bist/stumps/polynomial.js';
import { storedSeedCount } from '../../../bist/stumps/prpg.js';
import { fingerprintOf, planFromBytes, planToBytes } from '../../../host/files/plan-file.js';
import { EXAMPLE_CIRCUIT, sharedCircuit } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

const makeToppedUpPlan = (circuit, choices = {}, topUp = {}, options = {}) =>
  makeSeededPlan(circuit, choices, { topUp }, options);

/** AND gates of these widths on inputs of their own, each in its own module. No random pattern sets a wide one. */
function wideGates(...widths) {
  const lines = widths.flatMap((width, gate) => {
    const inputs = Array.from({ length: width }, (_, pin) => `m${gate}/i${pin}`);
    return [...inputs.map((name) => `INPUT(${name})`), `OUTPUT(m${gate}/z)`, `m${gate}/z = AND(${inputs.join()})`];
  });
  return parseBench('wide.bench', lines.join('\n'), 'wide');
}

/** The chip clock by clock, with its LFSR loaded from memory before each seeded pattern. */
function shiftedSignatures({ circuit, stumps, settings }) {
  const model = new ShiftModel(circuit, stumps);
  const load = model.load.bind(model);
  let pattern = 0;
  model.load = (compacting) => {
    const start = (pattern++ - (stumps.reseeding?.firstPattern ?? Infinity)) * model.lfsr.length;
    if (start >= 0)
      model.lfsr = model.lfsr.map((_, bit) => (stumps.reseeding.seeds[(start + bit) >> 5] >> bit) & 1).reverse();
    load(compacting);
  };
  return model.sessionSignatures(settings.patterns, settings.sessionLength);
}

/** The coverage of every pair of vectors. */
function exhaustiveCoverage(circuit) {
  const sources = sourceCount(circuit);
  const rows = Int32Array.from({ length: 4 ** sources }, (_, row) => row);
  const pairs = vectorPatterns(
    sources,
    rows.map((row) => row % 2 ** sources),
    rows.map((row) => row >> sources),
  );
  return new FaultGrader(circuit, undefined, 1).apply(pairs).coverage();
}

function forSmallCircuits(check) {
  const property = fc.property(seeds(), (seed) => {
    const circuit = randomCircuit(seed, 60);
    fc.pre(sourceCount(circuit) <= 8);
    check(circuit, seed);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
}

describe('a topped-up plan', () => {
  it('detects every stuck-at fault that any pattern can, and reports what its own grading finds', () =>
    forSmallCircuits((circuit, seed) => {
      const { plan, report } = makeToppedUpPlan(circuit, { patterns: 2, seed }, { transitions: true });
      expect(plan.coverage.stuckAt).to.deep.equal(exhaustiveCoverage(circuit).stuckAt);
      for (const model of ['stuckAt', 'transition']) {
        const { faults, detected } = plan.coverage[model].collapsed;
        expect(report[model]).to.include({ faults, detected, untestable: faults - detected });
        expect(report.curve.at(-1)).to.include({ patterns: plan.settings.patterns, [model]: detected });
      }
    }));

  it('has the signatures that shifting bit by bit gives, also after it is stored and read', () =>
    forSmallCircuits((circuit, seed) => {
      const choices = { patterns: 3, sessionLength: 2, chains: 2, seed };
      const { plan } = makeToppedUpPlan(circuit, choices, { lfsrWidth: seed % 2 ? 64 : 128 });
      expect([...plan.signatures]).to.deep.equal(shiftedSignatures(planFromBytes('a.plan', planToBytes(plan))));
    }));

  it('takes the narrowest LFSR that holds its tests', () => {
    const outcomes = [30, 90, 200].map((inputs) => {
      const { plan, report } = makeToppedUpPlan(wideGates(inputs), { patterns: 8 });
      return [degreeOf(plan.stumps.lfsrPolynomial), report.stuckAt.faults - report.stuckAt.detected];
    });
    expect(outcomes).to.deep.equal([64, 128, 256].map((width) => [width, 0]));
  });

  it('widens its LFSR for a rare large test', () => {
    const small = Array.from({ length: 400 }, (_, gate) => `OUTPUT(y${gate})\ny${gate} = AND(${inputsFrom(gate, 12)})`);
    function inputsFrom(first, count) {
      return Array.from({ length: count }, (_, pin) => `i${(first + pin) % 100}`).join();
    }
    // With every input read twice, only the output stuck at 0 can be tested: one fault, which the first guess misses.
    const large = [`OUTPUT(z)\nz = AND(${inputsFrom(0, 200)})`];
    const inputs = Array.from({ length: 100 }, (_, input) => `INPUT(i${input})`);
    const circuit = parseBench('rare.bench', [...inputs, ...small, ...large].join('\n'), 'rare');
    const { plan, report } = makeToppedUpPlan(circuit, { patterns: 8 });
    expect([degreeOf(plan.stumps.lfsrPolynomial), report.stuckAt.omitted]).to.deep.equal([128, 0]);
  });

  it('counts as omitted, in their own module, the faults whose tests do not fit the given LFSR', () => {
    const { report } = makeToppedUpPlan(wideGates(20, 100), { patterns: 8 }, { lfsrWidth: 64 });
    expect(report.stuckAt.modules).to.deep.equal([
      { module: 'm0', faults: 22, detected: 22, untestable: 0, aborted: 0, omitted: 0 },
      { module: 'm1', faults: 102, detected: 1, untestable: 0, aborted: 0, omitted: 101 },
    ]);
  });

  it('keeps to a cap on seeds, and with none is the plain plan', () => {
    const circuit = wideGates(30);
    const { plan, report } = makeToppedUpPlan(circuit, { patterns: 8 }, { maxSeeds: 5 });
    expect([storedSeedCount(plan.stumps), plan.settings.patterns]).to.deep.equal([5, 13]);
    expect(report.stuckAt).to.include({ detected: plan.coverage.stuckAt.collapsed.detected, omitted: 26 });
    const classified = makeToppedUpPlan(circuit, { patterns: 8 }, { maxSeeds: 0 });
    expect(fingerprintOf(classified.plan)).to.equal(fingerprintOf(makePlan(circuit, { patterns: 8 })));
  });

  it('puts tests that do not interfere into one seed', () => {
    const { plan } = makeToppedUpPlan(wideGates(20, 20, 20, 20), { patterns: 8 }, { lfsrWidth: 128 });
    expect(storedSeedCount(plan.stumps)).to.equal(21);
  });

  it('is refused when its seeds do not end with its test', () => {
    const { plan } = makeToppedUpPlan(wideGates(30), { patterns: 8 });
    const { reseeding } = plan.stumps;
    const cut = { ...plan, stumps: { ...plan.stumps, reseeding: { ...reseeding, seeds: reseeding.seeds.slice(1) } } };
    expect(() => planFromBytes('cut.plan', planToBytes(cut))).to.throw('stored seeds are inconsistent');
  });

  it('is the same on one thread and on three', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT);
    const [one, three] = [1, 3].map((threads) => makeToppedUpPlan(circuit, { patterns: 65536 }, {}, { threads }));
    expect([fingerprintOf(three.plan), three.report]).to.deep.equal([fingerprintOf(one.plan), one.report]);
  });

  it('counts as aborted what it could neither test nor prove within its limit', async function () {
    const circuit = await readNetlist(sharedCircuit(this, 'iscas85/c432.bench'));
    const { untestable, aborted } = makeToppedUpPlan(circuit, {}, { conflictLimit: 0 }).report.stuckAt;
    expect([aborted > 0, untestable + aborted]).to.deep.equal([true, 4]);
  });

  const REDUNDANT = { 'iscas85/c2670': 117, 'iscas85/c6288': 34, 'iscas85/c7552': 131, 'iscas89/s38417': 165 };
  for (const [name, untestable] of Object.entries(REDUNDANT)) {
    it(`leaves undetected only the ${untestable} faults known to be redundant in ${name}`, async function () {
      const { plan, report } = makeToppedUpPlan(await readNetlist(sharedCircuit(this, `${name}.bench`)));
      const { faults, detected } = plan.coverage.stuckAt.collapsed;
      expect([faults - detected, report.stuckAt.untestable]).to.deep.equal([untestable, untestable]);
      expect(storedSeedCount(plan.stumps)).to.be.at.most(500);
    });
  }
});

describe('a set of vector pairs', () => {
  it('detects all that every possible pair does, and calls the rest untestable', () =>
    forSmallCircuits((circuit, seed) => {
      const faults = collapsedFaults(circuit, [...STUCK_AT, ...TRANSITION]);
      const { pairs, shortfalls } = generateVectorPairs(circuit, faults, seed);
      const grader = new FaultGrader(circuit, undefined, 1).apply(pairs);
      expect(grader.coverage()).to.deep.equal(exhaustiveCoverage(circuit));
      const expected = faults.map((fault) => (grader.detects(fault) ? undefined : 'untestable'));
      expect(faults.map((fault) => shortfalls.get(fault))).to.deep.equal(expected);
    }));
});
