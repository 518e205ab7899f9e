import { expect } from 'chai';
import fc from 'fast-check';
import { careBit, positionOf, valueOf } from '../../../bist/atpg/cube.js';
import { isCube, TestGenerator } from '../../../bist/atpg/test-generator.js';
import { siteCount } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { Gate, inputsOf, netsByName, sourceCount } from '../../../bist/netlist/circuit.js';
import { evaluateGate } from '../../../bist/netlist/truth-table.js';
import { Random } from '../../../bist/random.js';
import { designStumps } from '../../../bist/stumps/stumps.js';
import { randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { respondScalar, simulateScalar } from '../../support/reference-model.js';

const STUCK = ['stuck-at-0', 'stuck-at-1'];
const SLOW = ['slow-to-rise', 'slow-to-fall'];

const allVectors = (bits) =>
  Array.from({ length: 2 ** bits }, (_, row) => Array.from({ length: bits }, (_, bit) => (row >> bit) & 1));
const agrees = (vector, cube) => cube.every((bit) => vector[positionOf(bit)] === valueOf(bit));
const pickFault = (circuit, random, kinds) => ({ site: random.below(siteCount(circuit)), kind: random.pick(kinds) });

function respond(circuit, vector, faults = []) {
  const values = simulateScalar(circuit, vector, faults);
  return Array.from(circuit.captures, (capture) => values[capture]).join('');
}

/** Runs `check` on random circuits with few enough sources to try every pattern. Both outcomes must come up. */
function forSmallCircuits(mostSources, numRuns, check) {
  const seen = { cubes: 0, proofs: 0 };
  const property = fc.property(seeds(), (seed) => {
    const circuit = randomCircuit(seed, 24);
    fc.pre(sourceCount(circuit) <= mostSources);
    for (const outcome of check(circuit, new Random(seed, 'goals'))) seen[isCube(outcome) ? 'cubes' : 'proofs']++;
  });
  fc.assert(property, { seed: 1, numRuns });
  expect(Math.min(seen.cubes, seen.proofs)).to.be.above(numRuns);
}

/** Every way to fill a cube meets the goal, and a goal without a cube is met by no pattern at all. */
function expectExact(outcome, patterns, meetsGoal) {
  if (isCube(outcome)) {
    const fills = patterns.filter((pattern) => agrees(pattern, outcome));
    expect(fills.length > 0 && fills.every(meetsGoal)).to.equal(true);
  } else expect([outcome, patterns.some(meetsGoal)]).to.deep.equal(['untestable', false]);
  return outcome;
}

/** Three-valued simulation, with `undefined` for an unknown value. A cover is taken as its ANDs and its OR. */
function respondWithUnknowns(circuit, vector, fault) {
  const all = (values) => (values.includes(0) ? 0 : values.includes(undefined) ? undefined : 1);
  const flip = (value, by = 1) => (value === undefined ? value : value ^ by);
  const at = (site, value) => (site === fault?.site ? STUCK.indexOf(fault.kind) : value);
  const values = [];
  circuit.kinds.forEach((kind, net) => {
    const first = circuit.kinds.length + circuit.firstPin[net];
    const inputs = Array.from(inputsOf(circuit, net), (input, pin) => at(first + pin, values[input]));
    let value;
    if (net < vector.length) value = vector[net];
    else if (kind === Gate.Cover) {
      const { cubes, inverted } = circuit.covers[circuit.coverOf[net]];
      const product = (cube) => all(inputs.map((input, pin) => (cube[pin] === '-' ? 1 : flip(input, 1 - cube[pin]))));
      value = flip(all(cubes.map((cube) => flip(product(cube)))), Number(!inverted));
    } else if (!inputs.includes(undefined)) value = Number(evaluateGate(circuit, net, inputs.map(Boolean)));
    else if (kind === Gate.And || kind === Gate.Nand) value = flip(all(inputs), Number(kind === Gate.Nand));
    else if (kind === Gate.Or || kind === Gate.Nor)
      value = flip(all(inputs.map((input) => flip(input))), Number(kind === Gate.Or));
    values.push(at(net, value));
  });
  return Array.from(circuit.captures, (capture) => values[capture]);
}

/** Two parity trees over the same inputs in different orders, compared: always 0, but only search can show it. */
function twoParities(bits) {
  const order = Array.from({ length: bits }, (_, bit) => bit);
  const chain = (name, inputs) => `${name} = XOR(${inputs.map((bit) => `i${bit}`).join(', ')})`;
  const lines = [
    chain('a', order),
    chain(
      'b',
      order.map((bit) => (5 * bit) % bits),
    ),
    'z = XOR(a, b)',
    'OUTPUT(z)',
  ];
  return parseBench('parity.bench', [...order.map((bit) => `INPUT(i${bit})`), ...lines].join('\n'), 'parity');
}

describe('the test generator, against exhaustive simulation', () => {
  it('gives a cube whose every fill detects a stuck-at fault, or proves that nothing does', () =>
    forSmallCircuits(7, 40, function* (circuit, random) {
      const generator = new TestGenerator(circuit);
      const vectors = allVectors(sourceCount(circuit));
      const healthy = vectors.map((vector) => respond(circuit, vector));
      const answer = new Map(vectors.map((vector, row) => [vector, healthy[row]]));
      for (let trial = 0; trial < 20; trial++) {
        const fault = pickFault(circuit, random, STUCK);
        const detects = (vector) => respond(circuit, vector, [fault]) !== answer.get(vector);
        yield expectExact(generator.detect(fault), vectors, detects);
      }
    }));

  for (const launch of ['free', 'shifted']) {
    it(`does the same for transition faults with a ${launch} launch`, () =>
      forSmallCircuits(launch === 'free' ? 4 : 5, 25, function* (circuit, random) {
        const sources = sourceCount(circuit);
        const { chains } = designStumps(circuit, { chains: 1 + random.below(3), misrWidth: 32, seed: 1 });
        const isShift = (pair) =>
          chains.every((chain) =>
            chain.every(
              (cell, depth) => depth === 0 || cell >= sources || pair[cell] === pair[sources + chain[depth - 1]],
            ),
          );
        const pairs = allVectors(2 * sources).filter((pair) => launch === 'free' || isShift(pair));
        const generator = new TestGenerator(circuit, { launch: launch === 'free' ? launch : { chains } });
        const response = (pair, faults) => respondScalar(circuit, pair.slice(sources), pair, faults).join('');
        for (let trial = 0; trial < 10; trial++) {
          const fault = pickFault(circuit, random, SLOW);
          const detects = (pair) => response(pair, [fault]) !== respond(circuit, pair);
          yield expectExact(generator.detect(fault), pairs, detects);
        }
      }));
  }

  it('keeps to fixed cells and observed captures, and forgets the fixed cells when released', () =>
    forSmallCircuits(6, 40, function* (circuit, random) {
      const seen = Array.from(circuit.captures, () => random.chance(0.7));
      const generator = new TestGenerator(circuit, { observed: circuit.captures.filter((_, index) => seen[index]) });
      const vectors = allVectors(sourceCount(circuit));
      const view = (vector, faults) => [...respond(circuit, vector, faults)].filter((_, index) => seen[index]).join();
      for (let trial = 0; trial < 15; trial++) {
        const fixed = random.pick(vectors).flatMap((value, at) => (random.chance(0.3) ? [careBit(at, value)] : []));
        const fault = pickFault(circuit, random, STUCK);
        generator.fix(fixed);
        const allowed = vectors.filter((vector) => agrees(vector, fixed));
        yield expectExact(generator.detect(fault), allowed, (vector) => view(vector, [fault]) !== view(vector));
        generator.release();
      }
    }));

  it('relies on no unknown cell, and finds a test wherever three-valued simulation has one', () =>
    forSmallCircuits(6, 40, function* (circuit, random) {
      const vectors = allVectors(sourceCount(circuit));
      const unknown = [0, 1].map(() => random.below(sourceCount(circuit)));
      const masked = (vector) => vector.map((value, at) => (unknown.includes(at) ? undefined : value));
      const generator = new TestGenerator(circuit, { unknown });
      for (let trial = 0; trial < 15; trial++) {
        const fault = pickFault(circuit, random, STUCK);
        const outcome = generator.detect(fault);
        if (isCube(outcome)) {
          expect(outcome.map(positionOf).filter((position) => unknown.includes(position))).to.deep.equal([]);
          expectExact(outcome, vectors, (vector) => respond(circuit, vector, [fault]) !== respond(circuit, vector));
        } else {
          expectExact(outcome, vectors.map(masked), (vector) => {
            const faulty = respondWithUnknowns(circuit, vector, fault);
            return respondWithUnknowns(circuit, vector).some((value, index) => value + faulty[index] === 1);
          });
        }
        yield outcome;
      }
    }));

  it('tells two faults of any kind apart, or proves them equivalent', () =>
    forSmallCircuits(4, 30, function* (circuit, random) {
      const sources = sourceCount(circuit);
      const generator = new TestGenerator(circuit, { launch: 'free' });
      const pairs = allVectors(2 * sources);
      const response = (pair, fault) => respondScalar(circuit, pair.slice(sources), pair, [fault]).join('');
      for (let trial = 0; trial < 12; trial++) {
        const one = pickFault(circuit, random, [...STUCK, ...SLOW]);
        const other = pickFault(circuit, random, [...STUCK, ...SLOW]);
        if (trial % 2) other.site = Math.max(0, one.site - random.below(3));
        const differ = (pair) => response(pair, one) !== response(pair, other);
        yield expectExact(generator.distinguish(one, other), pairs, differ);
      }
    }));

  it('tells defects of any kind from each other and from a healthy chip, or proves that nothing can', () =>
    forSmallCircuits(4, 30, function* (circuit, random) {
      const generator = new TestGenerator(circuit, { launch: 'free' });
      const sources = sourceCount(circuit);
      const response = (pair, defects) =>
        respondScalar(circuit, pair.slice(sources), pair.slice(0, sources), defects).join('');
      for (let trial = 0; trial < 8; trial++) {
        const [one, other] = [0, 1].map(() => randomDefects(circuit, random.uint32(), 1));
        if (one.length === 0) continue;
        const differ = (pair) => response(pair, one) !== response(pair, other);
        yield expectExact(generator.distinguish(one[0], other[0]), allVectors(2 * sources), differ);
      }
    }));

  it('tells two faults apart around fixed and unknown cells', () =>
    forSmallCircuits(6, 30, function* (circuit, random) {
      const generator = new TestGenerator(circuit, { unknown: [0] });
      const fixed = sourceCount(circuit) > 1 ? [careBit(1, random.below(2))] : [];
      const vectors = allVectors(sourceCount(circuit)).filter((vector) => agrees(vector, fixed));
      generator.fix(fixed);
      for (let trial = 0; trial < 12; trial++) {
        const [one, other] = [0, 1].map(() => pickFault(circuit, random, STUCK));
        const outcome = generator.distinguish(one, other);
        const differ = (vector) => respond(circuit, vector, [one]) !== respond(circuit, vector, [other]);
        if (isCube(outcome)) expect(expectExact(outcome, vectors, differ).map(positionOf)).not.to.include(0);
        yield outcome;
      }
    }));
});

describe('the test generator', () => {
  it('leaves alone the inputs that a test does not need', () => {
    const text = 'INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nOUTPUT(z)\nx = AND(a, b)\ny = AND(c, d)\nz = OR(x, y)';
    const circuit = parseBench('small.bench', text, 'small');
    const cube = new TestGenerator(circuit).detect({ site: netsByName(circuit).get('z'), kind: 'stuck-at-0' });
    expect(cube).to.have.members([careBit(0, 1), careBit(1, 1)]);
  });

  it('aborts at its limit of conflicts, and with a higher one proves the same fault redundant', () => {
    const circuit = twoParities(17);
    const fault = { site: netsByName(circuit).get('z'), kind: 'stuck-at-0' };
    const generator = new TestGenerator(circuit);
    expect([generator.detect(fault, 50), generator.detect(fault)]).to.deep.equal(['aborted', 'untestable']);
    expect(isCube(generator.detect({ ...fault, kind: 'stuck-at-1' }))).to.equal(true);
  });

  it('refuses to fix a cell to both values, or to fix an unknown one', () => {
    const generator = new TestGenerator(twoParities(3), { unknown: [2] });
    expect(() => generator.fix([careBit(0, 0), careBit(0, 1)])).to.throw(RangeError, 'both values');
    expect(() => generator.fix([careBit(2, 0)])).to.throw(RangeError, 'fixed and unknown');
  });
});
