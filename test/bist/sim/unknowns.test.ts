import { expect } from 'chai';
import fc from 'fast-check';
import { parseBench } from '../../../bist/netlist/bench.js';
import { netsByName, netsOf, sourceCount } from '../../../bist/netlist/circuit.js';
import { Random } from '../../../bist/random.js';
import { allLanes, hasLane } from '../../../bist/sim/lanes.js';
import { vectorPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { Unknowns } from '../../../bist/sim/unknowns.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { simulateScalar } from '../../support/reference-model.js';

function simulate(circuit, vectors) {
  const simulator = new Simulator(circuit);
  simulator.load(vectorPatterns(sourceCount(circuit), Int32Array.from(vectors)));
  return simulator.run();
}

describe('three-valued simulation', () => {
  it('calls a net known only if every choice of the unknowns gives it the same value', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const [circuit, random] = [randomCircuit(seed), new Random(seed)];
        const vectors = Array.from({ length: 8 }, () => random.uint32());
        const doubted = [random.pick(netsOf(circuit)), random.pick(netsOf(circuit))];
        const { values } = simulate(circuit, vectors);
        const unknowns = new Unknowns(circuit).spread(
          values,
          doubted.map((net) => [net, allLanes()]),
        );
        vectors.forEach((vector, lane) => {
          const sources = Array.from({ length: sourceCount(circuit) }, (_, source) => (vector >> source) & 1);
          const [first, ...others] = [0, 1, 2, 3].map((choice) =>
            simulateScalar(
              circuit,
              sources,
              doubted.map((site, index) => ({ site, kind: `stuck-at-${(choice >> index) & 1}` })),
            ),
          );
          const varying = [...first.keys()].filter((net) => others.some((other) => other[net] !== first[net]));
          expect(varying.filter((net) => !hasLane(unknowns.at(net), lane))).to.deep.equal([]);
        });
      }),
      { seed: 1, numRuns: 30 },
    ));

  it('stops an X at a controlling value, and forgets it when it starts afresh', () => {
    const gates = ['and = AND(a, b)', 'nor = NOR(a, b)', 'xor = XOR(a, b)', 'lut = LUT 0x2 (a, b)'];
    const circuit = parseBench('x.bench', ['INPUT(a)', 'INPUT(b)', 'OUTPUT(and)', ...gates].join('\n'), 'x');
    const { values } = simulate(circuit, [0, 1, 2, 3]);
    const unknowns = new Unknowns(circuit).spread(values, [[1, allLanes()]]).spread(values, [[0, allLanes()]]);
    const lanes = ['and', 'nor', 'xor', 'lut'].map((name) => unknowns.at(netsByName(circuit).get(name))[0] & 15);
    expect(lanes).to.deep.equal([0b1100, 0b0011, 0b1111, 0b0011]);
  });
});
