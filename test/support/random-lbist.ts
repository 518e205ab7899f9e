import { Random } from '../../bist/random.js';
import { termsOf, primitivePolynomial } from '../../bist/stumps/polynomial.js';
import { cut } from '../../bist/stumps/stumps.js';

function someStages(random, width, most) {
  return [...new Set(Array.from({ length: 1 + random.below(most) }, () => random.below(width)))];
}

function randomRegister(random, { width, form = random.pick(['fibonacci', 'galois']), xnor = random.chance(0.5) }) {
  const exponents = termsOf(primitivePolynomial(width)).slice(0, -1);
  const taps = form === 'galois' ? exponents : exponents.map((exponent) => width - 1 - exponent);
  return { width, form, taps, xnor: xnor && form === 'fibonacci', seed: random.bits(width) | 1n };
}

/**
 * An LBIST as somebody else might design it for a circuit with flip-flops: the chains hold those in any order, and the
 * inputs are held or follow the PRPG. Whatever `wanted` leaves open is drawn.
 */
export function randomLbist(circuit, seed, wanted = {}) {
  const random = new Random(seed, 'lbist');
  const prpg = randomRegister(random, { width: 8 + random.below(57), ...wanted.prpg });
  const misr = randomRegister(random, { width: 8 + random.below(57), ...wanted.misr });
  const flops = Array.from({ length: circuit.flopCount }, (_, flop) => [random.uint32(), circuit.inputCount + flop]);
  const order = Uint32Array.from(
    flops.sort(([a], [b]) => a - b),
    ([, cell]) => cell,
  );
  const chains = cut(order, Math.min(order.length, wanted.chains ?? 1 + random.below(4))).map((cells) => ({
    cells,
    from: someStages(random, prpg.width, 4),
    to: someStages(random, misr.width, 2),
  }));
  return {
    prpg,
    misr: { ...misr, reset: wanted.misr?.reset ?? random.pick(['never', 'session']) },
    shifts: Math.max(...chains.map(({ cells }) => cells.length)) + (wanted.spareShifts ?? random.below(4)),
    chains,
    cutOff: false,
    inputs: Array.from({ length: circuit.inputCount }, (_, input) => ({
      input,
      from: random.chance(0.2) ? random.below(2) : someStages(random, prpg.width, 3),
    })),
  };
}
