import { expect } from 'chai';
import fc from 'fast-check';
import { parseDefect } from '../../../bist/faults/injection.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { sessionPatterns } from '../../../bist/stumps/settings.js';
import { dieWithLogic } from '../../../ecu/hardware/die.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { randomBench, randomChainDefects, randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

function sessionSignatures(plan, defects, die = plan) {
  const silicon = new Silicon(die, 1);
  silicon.setDefects(defects);
  return Array.from(plan.signatures, (_, session) => {
    const { first, count } = sessionPatterns(plan.settings, session);
    return misrOf(plan.stumps).fold(0n, silicon.respond(first, count, 'test'));
  });
}

function randomPlan(seed, patterns) {
  const random = new Random(seed);
  const choices = {
    patterns,
    sessionLength: 1 + random.below(12),
    chains: 1 + random.below(5),
    misrWidth: 8 + random.below(57),
    seed,
  };
  return makePlan(randomCircuit(seed), choices);
}

const shifted = ({ circuit, stumps, settings }, defects) =>
  new ShiftModel(circuit, stumps, defects).sessionSignatures(settings.patterns, settings.sessionLength);

describe('silicon', () => {
  it('gives the signatures that shifting bit by bit gives, with any mix of defects', () => {
    let changed = 0;
    fc.assert(
      fc.property(seeds(), (seed) => {
        const plan = randomPlan(seed, 30);
        const defects = randomDefects(plan.circuit, seed, 1 + (seed % 6));
        const signatures = sessionSignatures(plan, defects);
        expect(signatures).to.deep.equal(shifted(plan, defects));
        if (signatures.some((signature, session) => signature !== plan.signatures[session])) changed++;
      }),
      { seed: 1, numRuns: 200 },
    );
    expect(changed).to.be.above(100);
  });

  it('gives the signatures that shifting bit by bit gives, with faulty chains and logic defects together', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const plan = randomPlan(seed, 40);
        const defects = [
          ...randomChainDefects(plan.circuit, seed, 1 + (seed % 5)),
          ...randomDefects(plan.circuit, seed, seed % 3),
        ];
        expect(sessionSignatures(plan, defects)).to.deep.equal(shifted(plan, defects));
      }),
      { seed: 3, numRuns: 150 },
    );
  });

  it('carries the bits that slow cells keep of a response into the next load, across blocks of patterns', () => {
    for (let seed = 0; seed < 4; seed++) {
      const plan = makePlan(randomCircuit(seed), { patterns: 1100, sessionLength: 1, chains: 1 });
      const defects = [0, 1, 2, 3].map((cell) => ({ kind: 'chain-slow', cell, activation: 1 }));
      expect(sessionSignatures(plan, defects)).to.deep.equal(shifted(plan, defects));
    }
  });

  it("matches the plan's signatures and the shifted ones when healthy, across blocks of patterns", () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const plan = randomPlan(seed, 1100);
        expect([...plan.signatures]).to.deep.equal(shifted(plan, []));
        expect(sessionSignatures(plan, [])).to.deep.equal([...plan.signatures]);
      }),
      { seed: 2, numRuns: 5 },
    );
  });

  const TWO_PATHS = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nu = BUFF(a)\nv = BUFF(a)\nw = XOR(u, v)\ny = XOR(w, b)';

  it('lets one defect mask another', () => {
    const plan = makePlan(parseBench('t', TWO_PATHS, 't'), { patterns: 64 });
    const [first, second] = ['stuck-at-0:u', 'stuck-at-0:v'].map((text) => parseDefect(plan.circuit, text));
    expect(sessionSignatures(plan, [first])).not.to.deep.equal([...plan.signatures]);
    expect(sessionSignatures(plan, [first, second])).to.deep.equal([...plan.signatures]);
  });

  it('lets a bridge that feeds back read the value from before it acted', () => {
    const plan = makePlan(parseBench('t', 'INPUT(a)\nOUTPUT(y)\nu = BUFF(a)\ny = NOT(u)', 't'), { patterns: 64 });
    const as = (text) => sessionSignatures(plan, [parseDefect(plan.circuit, text)]);
    expect(as('dominant:u,y')).to.deep.equal(as('wrong-gate:u,not'));
  });

  it('activates an intermittent defect at its rate, anew on each occasion', () => {
    const plan = makePlan(parseBench('t', TWO_PATHS, 't'));
    const silicon = new Silicon(plan, 1);
    const healthy = silicon.respond(0, 4096, 'first');
    silicon.setDefects([parseDefect(plan.circuit, 'inverted:w@0.25')]);
    const failing = (occasion) => [...silicon.respond(0, 4096, occasion)].map((value, at) => value !== healthy[at]);
    expect(failing('first').filter(Boolean).length).to.be.within(930, 1120);
    expect(failing('first')).to.deep.equal(failing('first')).and.not.deep.equal(failing('second'));
  });

  it('matches the cells of other logic by name, in whatever order its file has them', () => {
    const plan = makePlan(randomCircuit(7), { patterns: 64, chains: 3 });
    const reversed = parseBench('other', randomBench(7).split('\n').reverse().join('\n'), 'other');
    expect(reversed.names[0]).not.to.equal(plan.circuit.names[0]);
    expect(sessionSignatures(plan, [], dieWithLogic(plan, reversed, 'other'))).to.deep.equal([...plan.signatures]);
  });

  it('refuses other logic whose cells differ from those of the plan', () => {
    const plan = makePlan(parseBench('t', TWO_PATHS, 't'), { patterns: 8 });
    const withLogic = (text) => () => dieWithLogic(plan, parseBench('o', text, 'o'), 'other.bench');
    expect(withLogic('INPUT(a)\nOUTPUT(y)\ny = NOT(a)')).to.throw('other.bench: lacks the plan\'s input "b"');
    expect(withLogic(`${TWO_PATHS}\nq = DFF(y)`)).to.throw('other.bench: has flip-flop "q", which the plan lacks');
  });
});
