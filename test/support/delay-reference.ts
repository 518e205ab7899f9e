// Delay faults and timing, one value at a time and as plainly as can be said.
import { BitTable } from '../../bist/casp/bit-table.js';
import { Gate, inputsOf, netCount, sourceCount } from '../../bist/netlist/circuit.js';
import { evaluateGate } from '../../bist/netlist/truth-table.js';

/** As in `['10100>11100']`. */
export function pairsOf(texts) {
  const [launches, vectors] = [0, 1].map((side) => {
    const table = new BitTable(texts.length, texts[0].indexOf('>'));
    texts.forEach((text, pair) => [...text.split('>')[side]].forEach((bit, at) => bit === '1' && table.set(pair, at)));
    return table;
  });
  return { launches, vectors };
}

function sweep(circuit, source, gate) {
  const values = [];
  for (let net = 0; net < netCount(circuit); net++) {
    const inputs = Array.from(inputsOf(circuit, net), (input) => values[input]);
    values.push(net < sourceCount(circuit) ? source(net) : gate(net, inputs));
  }
  return values;
}

/** A gate as ANDs, XORs and inversions of two inputs, in any algebra that has them. */
function compose(circuit, net, inputs, { and, xor, not, one }) {
  const all = (values) => values.reduce(and, one);
  const any = (values) => not(all(values.map(not)));
  const kind = circuit.kinds[net];
  if (kind === Gate.Cover) {
    const { cubes, inverted } = circuit.covers[circuit.coverOf[net]];
    const literals = (cube) => inputs.flatMap((value, pin) => ({ 1: [value], 0: [not(value)], '-': [] })[cube[pin]]);
    const sum = any(cubes.map((cube) => all(literals(cube))));
    return inverted ? not(sum) : sum;
  }
  const isOr = kind === Gate.Or || kind === Gate.Nor;
  const plain = kind === Gate.Xor || kind === Gate.Xnor ? inputs.reduce(xor) : isOr ? any(inputs) : all(inputs);
  return [Gate.Nand, Gate.Nor, Gate.Xnor, Gate.Not, Gate.Zero].includes(kind) ? not(plain) : plain;
}

const steadyZero = ({ from, to, hazard }) => !from && !to && !hazard;
const switches = ({ from, to }) => from !== to;

const HAZARDS = {
  one: { from: 1, to: 1, hazard: false },
  not: ({ from, to, hazard }) => ({ from: 1 - from, to: 1 - to, hazard }),
  and: (a, b) => ({
    from: a.from & b.from,
    to: a.to & b.to,
    hazard:
      (switches(a) && switches(b) && a.to !== b.to) || ((a.hazard || b.hazard) && !steadyZero(a) && !steadyZero(b)),
  }),
  xor: (a, b) => ({
    from: a.from ^ b.from,
    to: a.to ^ b.to,
    hazard: a.hazard || b.hazard || (switches(a) && switches(b)),
  }),
};

const UNKNOWNS = {
  one: 1,
  not: (a) => (a === 'X' ? a : 1 - a),
  and: (a, b) => (a === 0 || b === 0 ? 0 : a === 'X' || b === 'X' ? 'X' : 1),
  xor: (a, b) => (a === 'X' || b === 'X' ? 'X' : a ^ b),
};

/** What the captures show under one pair and one delay fault, as in `1X`, and whether that counts as a detection. */
export function faultyResponse(circuit, { launches, vectors }, pair, site, rising, model) {
  const good = sweep(
    circuit,
    (net) => ({ from: launches.get(pair, net), to: vectors.get(pair, net), hazard: false }),
    (net, inputs) => compose(circuit, net, inputs, HAZARDS),
  );
  const { from, to, hazard } = good[site];
  const isActive = (from !== to && to === Number(rising)) || (model === 'trax' && hazard);
  const atSite = (net, value) => (net !== site || !isActive ? value : model === 'tf' ? from : 'X');
  const faulty = sweep(
    circuit,
    (net) => atSite(net, good[net].to),
    (net, inputs) => atSite(net, compose(circuit, net, inputs, UNKNOWNS)),
  );
  const captures = Array.from(circuit.captures);
  return {
    response: captures.map((capture) => faulty[capture]).join(''),
    detected: captures.some((capture) => faulty[capture] !== good[capture].to),
  };
}

/** Every net's value at every tick up to `lastTick`. Of two edges that cross in a gate, the later one's value stands. */
export function tickByTick(circuit, { launches, vectors }, pair, delayTicks, lastTick) {
  const evaluate = (net, inputs) => Number(evaluateGate(circuit, net, inputs.map(Boolean)));
  const initial = sweep(circuit, (net) => launches.get(pair, net), evaluate);
  return sweep(
    circuit,
    (net) => new Array(lastTick + 1).fill(vectors.get(pair, net)),
    (net, inputs) => {
      const wave = new Array(lastTick + 1).fill(initial[net]);
      for (let tick = 0, last = initial[net]; tick <= lastTick; tick++) {
        const value = evaluate(
          net,
          inputs.map((input) => input[tick]),
        );
        if (value !== last) wave.fill(value, tick + delayTicks(net, value));
        last = value;
      }
      return wave;
    },
  );
}
