import { expect } from 'chai';
import fc from 'fast-check';
import { nodeOf } from '../../../bist/atpg/and-graph.js';
import { collapsedFaults, STUCK_AT } from '../../../bist/atpg/fault-list.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { netsOf, sourceCount } from '../../../bist/netlist/circuit.js';
import { Random } from '../../../bist/random.js';
import { Action, Cop, nodePoint } from '../../../bist/testability/cop.js';
import { FaultCosts, SLOTS } from '../../../bist/testability/fault-costs.js';
import { IncrementalCost } from '../../../bist/testability/incremental-cost.js';
import { nodeGraphOf, Operation } from '../../../bist/testability/node-graph.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { simulateScalar } from '../../support/reference-model.js';
import { RESISTANT_BENCH } from '../../support/resistant-circuit.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);

function modelOf(circuit, patterns) {
  const faults = new FaultCosts(circuit, new Cop(nodeGraphOf(circuit)));
  faults.factors.fill(patterns);
  faults.cop.computeAll();
  return faults;
}

const countedFaults = (faults) =>
  range(faults.factors.length)
    .map((fault) => ({ fault, node: Math.floor(fault / SLOTS), slot: fault % SLOTS }))
    .filter(({ node, slot }) => faults.slotsOf(node) & (1 << slot));

describe('the testability model', () => {
  it('has a graph that computes what the circuit does', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const { size, operations, inputs, literalOfNet } = nodeGraphOf(circuit);
        const random = new Random(seed);
        const sources = range(sourceCount(circuit)).map(() => random.below(2));
        const nodes = [0, ...sources];
        const valueOf = (literal) => nodes[nodeOf(literal)] ^ (literal & 1);
        for (let node = nodes.length; node < size; node++) {
          const [a, b] = [valueOf(inputs[2 * node]), valueOf(inputs[2 * node + 1])];
          nodes.push(operations[node] === Operation.Xor ? a ^ b : a & b);
        }
        expect(Array.from(literalOfNet, valueOf)).to.eql(simulateScalar(circuit, sources));
      }),
      { seed: 1, numRuns: 60 },
    ));

  it('counts the collapsed stuck-at faults, each once', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const faults = modelOf(circuit, 1);
        const counted = countedFaults(faults).map(
          ({ fault }) => `${faults.sites[fault]} stuck-at-${faults.stuckValues[fault]}`,
        );
        expect(counted.sort()).to.eql(
          collapsedFaults(circuit, STUCK_AT)
            .map(({ site, kind }) => `${site} ${kind}`)
            .sort(),
        );
      }),
      { seed: 2, numRuns: 30 },
    ));

  it('gives the exact detection probabilities of a circuit without reconvergence', () => {
    const inputs = [...'abcdefg'].map((name) => `INPUT(${name})`);
    const gates = ['h = NAND(a, b, c)', 'i = LUT 0xea (d, e, h)', 'j = XNOR(i, f)', 'k = NOR(j, g)', 'OUTPUT(k)'];
    const circuit = parseBench('tree.bench', [...inputs, ...gates].join('\n'), 'tree');
    const faults = modelOf(circuit, 128);
    const rows = range(128).map((row) => range(7).map((bit) => (row >> bit) & 1));
    for (const { fault, node, slot } of countedFaults(faults)) {
      const stuck = [{ kind: STUCK_AT[faults.stuckValues[fault]], site: faults.sites[fault] }];
      const detecting = rows.filter(
        (row) => simulateScalar(circuit, row, stuck).at(-1) !== simulateScalar(circuit, row).at(-1),
      );
      expect(faults.detectionsOf(node, slot)).to.be.closeTo(detecting.length, 1e-9);
    }
  });

  it("finds a point's gain incrementally as a whole new pass does, and then leaves no trace", () => {
    const circuit = parseBench('resistant.bench', RESISTANT_BENCH, 'resistant');
    const faults = modelOf(circuit, 1024);
    const cost = new IncrementalCost(faults);
    const total = () => {
      cost.computeAll();
      return range(faults.cop.graph.size).reduce((sum, node) => sum + faults.costOf(node), 0);
    };
    const random = new Random(3);
    for (const action of range(40).map(() => random.pick(Object.values(Action)))) {
      const point = nodePoint(nodeOf(faults.cop.graph.literalOfNet[random.pick(netsOf(circuit))]), action);
      const before = total();
      const seen = faults.cop.seen.slice();
      const gain = cost.tryOut(point, true);
      expect(faults.cop.seen).to.eql(seen);
      faults.cop.setPoint(point, true);
      expect(gain).to.be.closeTo(before - total(), 0.5 + 0.02 * Math.abs(gain));
      faults.cop.setPoint(point, false);
    }
  });
});
