import { derived } from '../derived.js';
import { Gate, inputsOf, netCount, type Circuit } from './circuit.js';

/** Twice the number of a net, plus one if the product wants it at 0. */
export type Literal = number;

/** A gate's output, or its inverse, as a sum of products of literals. */
export type Products = readonly (readonly Literal[])[];

function listProducts(circuit: Circuit, gate: number): Products {
  const kind = circuit.kinds[gate];
  const inputs = Array.from(inputsOf(circuit, gate));
  if (kind !== Gate.Cover) return [inputs.map((net) => 2 * net + Number(kind === Gate.Or || kind === Gate.Nor))];
  return circuit.covers[circuit.coverOf[gate]].cubes.map((cube) =>
    inputs.flatMap((net, pin) => (cube[pin] === '-' ? [] : [2 * net + Number(cube[pin] === '0')])),
  );
}

const knownProducts = derived((circuit: Circuit) => new Array<Products | undefined>(netCount(circuit)));

/**
 * One form for reasoning about which inputs decide a gate: a false literal is an input at its controlling value.
 * A parity gate has no such inputs, and no products.
 */
export function productsOf(circuit: Circuit, gate: number): Products | undefined {
  const kind = circuit.kinds[gate];
  if (kind === Gate.Xor || kind === Gate.Xnor) return undefined;
  return (knownProducts(circuit)[gate] ??= listProducts(circuit, gate));
}
