import { gatesOf, neighboursOf } from '../../../bist/casp/modules.js';
import { PairSimulator } from '../../../bist/casp/pair-simulator.js';
import { randomPairs } from '../../../bist/casp/pairs.js';
import { derived } from '../../../bist/derived.js';
import { inputsOf, type Circuit } from '../../../bist/netlist/circuit.js';
import { Random } from '../../../bist/random.js';
import type { SitePattern } from './site-patterns.js';
import type { TransitionFault } from './timed-logic.js';

const USAGE_VECTORS = 4096;
/** The share of time for which a pull-up transistor must conduct to wear out. */
const STRESSED = 0.7;

const stressedGates = derived((circuit: Circuit): Uint32Array => {
  const { after } = new PairSimulator(circuit, randomPairs(circuit, USAGE_VECTORS, new Random('usage'))).activity();
  const isMostlyLow = (net: number): boolean => after.weight(net) < (1 - STRESSED) * USAGE_VECTORS;
  return gatesOf(circuit).filter((gate) => inputsOf(circuit, gate).some(isMostlyLow));
});

function* inRandomOrder(gates: Uint32Array, random: Random): Generator<number> {
  const left = gates.slice();
  for (let count = left.length; count > 0; count--) {
    const index = random.below(count);
    yield left[index];
    left[index] = left[count - 1];
  }
}

/** There is no layout, so nearness is counted in wires. */
function* nearestFirst(circuit: Circuit, random: Random): Generator<number> {
  const reached = new Set([random.pick(gatesOf(circuit))]);
  for (const gate of reached) {
    yield gate;
    for (const neighbour of neighboursOf(circuit, gate)) reached.add(neighbour);
  }
}

/** Gates that age, none twice. Take as many as are wanted. */
export function* ageingSites(circuit: Circuit, pattern: SitePattern, random: Random): Generator<TransitionFault> {
  const gates =
    pattern === 'local'
      ? nearestFirst(circuit, random)
      : inRandomOrder(pattern === 'usage' ? stressedGates(circuit) : gatesOf(circuit), random);
  for (const gate of gates) yield { gate, rising: pattern === 'usage' || random.chance(0.5) };
}
