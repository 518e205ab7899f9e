import { expect } from 'chai';
import fc from 'fast-check';
import { Gate, inputsOf, netsByName, sourceCount } from '../../../bist/netlist/circuit.js';
import { insertTestPoints } from '../../../bist/netlist/insert-test-points.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { planFromBytes, planToBytes } from '../../../host/files/plan-file.js';
import { unseal } from '../../../proto/container.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { randomTestPoints } from '../../support/random-test-points.js';
import { simulateScalar } from '../../support/reference-model.js';

function drawn(seed) {
  const design = randomCircuit(seed);
  const points = randomTestPoints(design, seed);
  const circuit = insertTestPoints(design, points);
  const random = new Random(seed, 'pattern');
  const sources = Array.from({ length: sourceCount(circuit) }, () => random.below(2));
  return { design, points, circuit, sources };
}

describe('inserting test points', () => {
  it('leaves every net of the design as it was while test mode is off', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const { design, circuit, sources } = drawn(seed);
        const values = simulateScalar(circuit, sources, [{ kind: 'stuck-at-0', site: circuit.testPoints.testMode }]);
        const original = simulateScalar(design, sources);
        for (const [name, net] of netsByName(design))
          expect(values[netsByName(circuit).get(name)]).to.equal(original[net]);
        const captures = [...circuit.captures].toSpliced(design.flopCount, circuit.testPoints.cellCount);
        expect(captures.map((net) => values[net])).to.eql([...design.captures].map((net) => original[net]));
      }),
      { seed: 1, numRuns: 100 },
    ));

  it('forces, inverts and observes nets in test mode, as each scan cell says', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const { design, points, circuit, sources } = drawn(seed);
        const values = simulateScalar(circuit, sources);
        const valueOf = (net) => values[netsByName(circuit).get(design.names[net])];
        const cells = sources.slice(sourceCount(design));
        const readAs = (net) => {
          const point = points.find((one) => one.net === net && one.kind !== 'observe');
          if (!point || !cells[point.cell]) return valueOf(net);
          return { 'force-0': 0, 'force-1': 1, invert: 1 - valueOf(net) }[point.kind];
        };
        for (const [name, net] of netsByName(design)) {
          const read = [...inputsOf(circuit, netsByName(circuit).get(name))].map((input) => values[input]);
          expect(read).to.eql([...inputsOf(design, net)].map(readAs));
        }
        cells.forEach((held, cell) => {
          const observed = points.filter((point) => point.kind === 'observe' && point.cell === cell);
          const captured = values[circuit.captures[design.flopCount + cell]];
          expect(captured).to.equal(observed.reduce((sum, { net }) => sum ^ valueOf(net), held));
        });
      }),
      { seed: 2, numRuns: 100 },
    ));

  it('gives added nets names that the design does not use', () => {
    const plain = randomCircuit(3);
    const design = { ...plain, names: plain.names.with(0, 'bist_tp0') };
    const { names, kinds } = insertTestPoints(design, randomTestPoints(design, 3));
    const nets = names.filter((_, net) => kinds[net] !== Gate.Capture);
    expect(new Set(nets).size).to.equal(nets.length);
  });

  it('is stored in a plan of version 2, which a reader of version 1 refuses', () => {
    const { design, circuit } = drawn(4);
    const [plain, bytes] = [design, circuit].map((logic) => planToBytes(makePlan(logic, { patterns: 16 })));
    expect(planFromBytes('p', bytes).circuit).to.deep.include({ ...circuit });
    expect(() => unseal('p', bytes, 'plan', 1)).to.throw('is a version 2 plan');
    expect(unseal('p', plain, 'plan', 1).version).to.equal(1);
  });
});
