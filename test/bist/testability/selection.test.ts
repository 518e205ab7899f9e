import { expect } from 'chai';
import fc from 'fast-check';
import { collapsedFaults, STUCK_AT } from '../../../bist/atpg/fault-list.js';
import { formatDefect, parseDefect, parseSite } from '../../../bist/faults/injection.js';
import { formatSite, gateOfSite, nameSite, siteCount } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { Gate, netsByName, netsOf, sourceCount } from '../../../bist/netlist/circuit.js';
import { insertionOf, insertTestPoints } from '../../../bist/netlist/insert-test-points.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { netsWithPoints } from '../../../bist/netlist/test-logic.js';
import { designPlan, withTestPoints } from '../../../bist/plan/design-plan.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { vectorPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { allowedNets } from '../../../bist/testability/allowed-nets.js';
import { parseTestPointAmount, pointCountFor } from '../../../bist/testability/choices.js';
import { firstChangedGate } from '../../../bist/testability/prove-inactive.js';
import { ROOT } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { randomTestPoints } from '../../support/random-test-points.js';
import { simulateScalar } from '../../support/reference-model.js';
import { RESISTANT_BENCH } from '../../support/resistant-circuit.js';

const design = parseBench('resistant.bench', RESISTANT_BENCH, 'resistant');
const shareOf = ({ coverage }) => coverage.stuckAt.collapsed.detected / coverage.stuckAt.collapsed.faults;
const net = (name) => netsByName(design).get(name);

describe('choosing test points', () => {
  it('brings a circuit that resists random patterns to nearly full coverage, with the points it was given', () => {
    const { plan, losses } = designPlan(design, {}, { testPoints: { amount: { count: 6 } } });
    expect(shareOf(makePlan(design))).to.be.below(0.7);
    expect(shareOf(plan)).to.be.above(0.97);
    expect(plan.circuit.testPoints.points.length).to.be.within(1, 6);
    expect(losses).to.equal(undefined);
  });

  it('keeps off a module, which is then the one that loses coverage', () => {
    const { plan, losses } = designPlan(design, {}, { testPoints: { amount: { count: 6 }, keepOff: ['left', 'a*'] } });
    for (const name of netsWithPoints(plan.circuit)) expect(name).to.match(/^right\//);
    expect(losses[0].module).to.equal('left');
  });

  it('refuses to keep off a name that the design lacks', () => {
    expect(() => allowedNets(design, ['lefd'])).to.throw(
      'has no net, cell or module "lefd" to keep test points off. Did you mean "left"?',
    );
    expect(() => allowedNets(design, ['*/nothing*'])).to.throw(RangeError, '"*/nothing*"');
  });

  it('puts none inside a library cell', async () => {
    const circuit = await readNetlist(`${ROOT}/test/samples/counter-scan.v`, {
      liberty: [`${ROOT}/test/samples/counter-scan.lib`],
    });
    const allowed = [...allowedNets(circuit, [])].map((site) => nameSite(circuit, site));
    expect(allowed).to.not.be.empty;
    for (const { instance, pin } of allowed) expect(instance === undefined).to.equal(pin === undefined);
  });

  it('adds none where random patterns detect everything easily', () => {
    const easy = parseBench('easy.bench', 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XOR(a, b)', 'easy');
    expect(withTestPoints(easy, {}, { amount: { count: 3 } })).to.equal(easy);
  });

  it('keeps to the count and to the points that a cell may have, in any circuit', () =>
    fc.assert(
      fc.property(
        seeds(),
        fc.integer({ min: 1, max: 200 }),
        fc.integer({ min: 1, max: 3 }),
        (seed, count, pointsACell) => {
          const { testPoints } = withTestPoints(
            randomCircuit(seed),
            { patterns: 64 },
            { amount: { count }, pointsACell },
          );
          const { points = [], cellCount = 0 } = testPoints ?? {};
          expect(points.length).to.be.at.most(count);
          expect(new Set(points.map(({ cell }) => cell)).size).to.equal(cellCount);
          const roles = points.map(({ cell, kind }) => `${cell} ${kind === 'observe'}`);
          for (const role of roles) expect(roles.filter((other) => other === role).length).to.be.at.most(pointsACell);
        },
      ),
      { seed: 1, numRuns: 10 },
    ));

  it('takes a share of the gates or a count', () => {
    const counts = ['5%', '2.5 %', '0.1%', '0%', '12'].map((text) => pointCountFor(design, parseTestPointAmount(text)));
    expect(counts).to.eql([8, 4, 1, 0, 12]);
    for (const text of ['0.01', '-1%', '26%', 'some']) expect(() => parseTestPointAmount(text)).to.throw('such as 1%');
  });
});

describe('the nets that the kernel finds wrong under a stuck-at fault', () => {
  it('are those that differ in the plain model', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed, 20);
        const random = new Random(seed);
        const vectors = Int32Array.from({ length: 3 }, () => random.uint32());
        const rows = [...vectors].map((bits) =>
          Array.from({ length: sourceCount(circuit) }, (_, at) => (bits >> at) & 1),
        );
        const simulator = new Simulator(circuit);
        simulator.load(vectorPatterns(sourceCount(circuit), vectors));
        const { kernel } = simulator.run();
        for (const fault of collapsedFaults(circuit, STUCK_AT)) {
          const count = kernel.call.traceStuckAt(
            fault.site,
            gateOfSite(circuit, fault.site),
            STUCK_AT.indexOf(fault.kind),
          );
          const pairs = rows.map((row) => [simulateScalar(circuit, row), simulateScalar(circuit, row, [fault])]);
          const wrong = [...circuit.kinds.keys()].filter((at) => pairs.some(([good, bad]) => good[at] !== bad[at]));
          expect([...kernel.words('flippedNets').subarray(0, count)]).to.eql(wrong);
        }
      }),
      { seed: 1, numRuns: 8 },
    ));
});

describe('the proof that points are inactive outside the test', () => {
  it('holds for any points', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        expect(firstChangedGate(circuit, insertionOf(circuit, randomTestPoints(circuit, seed)))).to.equal(undefined);
      }),
      { seed: 1, numRuns: 30 },
    ));

  for (const kind of ['force-0', 'force-1', 'invert']) {
    it(`fails for a ${kind} point that test mode does not gate`, () => {
      const { circuit, rank } = insertionOf(design, [{ kind, net: net('left/match9'), cell: 0 }]);
      const { testMode } = circuit.testPoints;
      const pins = circuit.pins.map((read) => (read === testMode ? sourceCount(circuit) - 1 : read));
      expect(firstChangedGate(design, { circuit: { ...circuit, pins }, rank })).to.equal(net('left/match10'));
    });
  }
});

describe('sites in a circuit with test points', () => {
  const circuit = insertTestPoints(design, [{ kind: 'force-1', net: net('left/match23'), cell: 0 }]);

  it("keep the user's names after a control point, and are named as test logic inside one", () => {
    const named = (text) => nameSite(circuit, parseSite(circuit, text));
    expect(named('left/match23')).to.eql({ net: 'left/match23' });
    expect(named('left/match23>left/out3')).to.eql({ net: 'left/match23', gate: 'left/out3' });
    expect(named('bist_tp0')).to.eql({ net: 'bist_tp0', testPoint: 'force-1 test point on left/match23' });
    expect(named('bist_tp_cell0').testPoint).to.equal('scan cell of test points');
    const open = parseDefect(circuit, 'open-at-0:left/match23>left/out1+left/out2');
    expect(open.branches).to.have.length(2);
    expect(parseDefect(circuit, formatDefect(circuit, open))).to.eql(open);
  });

  it('are read back from their names', () => {
    const sites = [...netsOf(circuit), ...Array.from(circuit.pins.keys(), (pin) => siteCount(circuit) - 1 - pin)];
    for (const site of sites) expect(parseSite(circuit, formatSite(nameSite(circuit, site)))).to.equal(site);
    expect(circuit.kinds[circuit.testPoints.testMode]).to.equal(Gate.One);
  });
});
