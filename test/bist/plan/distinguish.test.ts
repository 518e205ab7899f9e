import { expect } from 'chai';
import fc from 'fast-check';
import { FAULT_KINDS, STUCK_AT, TRANSITION } from '../../../bist/atpg/fault-list.js';
import { representative } from '../../../bist/faults/collapse.js';
import { siteOfPin } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { netsOf, sourceCount } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { makeSeededPlan } from '../../../bist/plan/seeded-plan.js';
import { storedSeedCount } from '../../../bist/stumps/prpg.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { fingerprintOf } from '../../../host/files/plan-file.js';
import { EXAMPLE_CIRCUIT } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';

/** All four faults of every net, and of every branch of a net that has several. */
function allFaults(circuit) {
  const { pins } = circuit;
  const branches = [...pins.keys()].filter((pin) => pins.indexOf(pins[pin]) !== pins.lastIndexOf(pins[pin]));
  const sites = [...netsOf(circuit), ...branches.map((pin) => siteOfPin(circuit, pin))];
  return sites.flatMap((site) => FAULT_KINDS.map((kind) => ({ site, kind })));
}

/** Injects each fault into a chip of its own, and compares the signatures of the first `patterns`. */
function plainResolution(plan, patterns = plan.settings.patterns) {
  const silicon = new Silicon(plan, 0);
  const responseTo = (...faults) => {
    silicon.setDefects(faults.map((fault) => ({ ...fault, activation: 1 })));
    return silicon.respond(0, patterns, '').join();
  };
  const golden = responseTo();
  const classes = new Map();
  for (const fault of allFaults(plan.circuit)) {
    const response = responseTo(fault);
    const kind = { 'slow-to-rise': 'stuck-at-0', 'slow-to-fall': 'stuck-at-1' }[fault.kind] ?? fault.kind;
    const location = JSON.stringify(representative(plan.circuit, { site: fault.site, kind }));
    if (response !== golden) classes.set(response, [...(classes.get(response) ?? []), { ...fault, location }]);
  }
  const all = [...classes.values()];
  const lone = all.filter((faults) => faults.every(({ location }) => location === faults[0].location));
  const resolutionOf = (kinds) => {
    const [detected, alone] = [all, lone].map((some) => some.flat().filter(({ kind }) => kinds.includes(kind)).length);
    return { detected, alone, share: detected && alone / detected };
  };
  return { stuckAt: resolutionOf(STUCK_AT), transition: resolutionOf(TRANSITION) };
}

function forSmallCircuits(check) {
  const property = fc.property(seeds(), (seed) => {
    const circuit = randomCircuit(seed, 40);
    fc.pre(sourceCount(circuit) <= 7);
    check(circuit, seed);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
}

/** Only one pattern in 2^30 opens the gate, and only then does a fault on `a` differ from one on `b`. */
function guardedTie() {
  const key = Array.from({ length: 30 }, (_, pin) => `k${pin}`);
  const lines = [...key, 'a', 'c'].map((name) => `INPUT(${name})`);
  lines.push('OUTPUT(y)', 'OUTPUT(z)', 'b = BUF(a)', 'y = XOR(b, c)', `z = AND(a, ${key.join()})`);
  return parseBench('tie.bench', lines.join('\n'), 'tie');
}

describe('distinguishing seeds', () => {
  it('come with the resolution that plain fault simulation gives, before and after', () => {
    let gained = 0;
    forSmallCircuits((circuit, seed) => {
      const topUp = seed % 2 ? { maxSeeds: 2 } : undefined;
      const { plan, resolution } = makeSeededPlan(circuit, { patterns: 3, seed }, { topUp, distinguish: seed % 7 });
      expect(resolution.seeds).to.be.at.most(seed % 7);
      expect(resolution.before).to.deep.equal(plainResolution(plan, plan.settings.patterns - resolution.seeds));
      expect(resolution.after).to.deep.equal(plainResolution(plan));
      gained += resolution.after.stuckAt.alone - resolution.before.stuckAt.alone;
    });
    expect(gained).to.be.above(0);
  });

  it('leave, after a top-up, only the ties that no pattern splits', () =>
    forSmallCircuits((circuit, seed) => {
      const { resolution } = makeSeededPlan(
        circuit,
        { patterns: 2, seed },
        { topUp: { transitions: true }, distinguish: 1000 },
      );
      // So many random patterns hold every load of so few cells.
      const exhaustive = makeSeededPlan(circuit, { patterns: 8192, seed }, { distinguish: 0 });
      expect(resolution.after).to.deep.equal(exhaustive.resolution.before);
    }));

  it('split a tie that no random pattern does, over several blocks of patterns', () => {
    const { plan, resolution } = makeSeededPlan(guardedTie(), { patterns: 1100 }, { distinguish: 10 });
    expect(resolution.before).to.deep.equal(plainResolution(plan, 1100));
    expect(resolution.after).to.deep.equal(plainResolution(plan));
    expect(resolution.before.stuckAt.share).to.be.below(0.7);
    expect(resolution.after.stuckAt.share).to.be.above(resolution.before.stuckAt.share);
    expect(resolution.seeds).to.equal(storedSeedCount(plan.stumps)).and.be.within(1, 9);
  });

  it('count in the coverage report where they detect what the top-up omitted', () =>
    forSmallCircuits((circuit, seed) => {
      const choices = { topUp: { maxSeeds: 1 }, distinguish: 20 };
      const { plan, report } = makeSeededPlan(circuit, { patterns: 2, seed }, choices);
      expect(report.stuckAt).to.include(plan.coverage.stuckAt.collapsed);
    }));

  it('leave the plan as it is if none is allowed', () => {
    const { plan, resolution } = makeSeededPlan(guardedTie(), {}, { distinguish: 0 });
    expect(fingerprintOf(plan)).to.equal(fingerprintOf(makePlan(guardedTie())));
    expect(resolution).to.deep.include({ after: resolution.before, seeds: 0, romBytes: 0, testTimeMs: 0 });
    expect(() => makeSeededPlan(guardedTie(), {}, { distinguish: -1 })).to.throw(RangeError, 'distinguish');
  });

  it('are the same on any number of threads', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT);
    const [one, three] = [1, 3].map((threads) => makeSeededPlan(circuit, {}, { distinguish: 40 }, { threads }));
    expect(one.resolution.seeds).to.be.above(0);
    expect(three.resolution).to.deep.equal(one.resolution);
    expect(fingerprintOf(three.plan)).to.equal(fingerprintOf(one.plan));
  });
});
