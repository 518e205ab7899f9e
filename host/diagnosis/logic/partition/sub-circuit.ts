import { Gate, inputsOf, sourceCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { isGate } from './cones.js';

/** A part of a circuit, as a circuit. */
export interface SubCircuit {
  readonly circuit: Circuit;
  /** The number that each of its nets has in the whole. */
  readonly originalNets: readonly number[];
}

/** `inputs` and `flops` become the sources, whatever drove them. A capture whose net is left out reads `CONSTANT`. */
interface Outline {
  readonly inputs: readonly number[];
  readonly flops: readonly number[];
  /** With the captures among them, in rising order. */
  readonly gates: readonly number[];
  readonly captures: readonly number[];
}

export type IsInside = (net: number) => boolean;

const CONSTANT = -1;

function build(whole: Circuit, { inputs, flops, gates, captures }: Outline): SubCircuit {
  const originalNets = [...inputs, ...flops, ...gates];
  const sources = inputs.length + flops.length;
  const numberOf = new Int32Array(whole.kinds.length).fill(originalNets.indexOf(CONSTANT));
  originalNets.forEach((net, number) => (numberOf[net] = number));
  const [kinds, firstPin] = [new Uint8Array(originalNets.length), new Uint32Array(originalNets.length + 1)];
  const pins: number[] = [];
  originalNets.forEach((net, number) => {
    if (number < sources) kinds[number] = number < inputs.length ? Gate.Input : Gate.FlipFlop;
    else if (net === CONSTANT) kinds[number] = Gate.Zero;
    else {
      kinds[number] = whole.kinds[net];
      for (const input of inputsOf(whole, net)) pins.push(numberOf[input]);
    }
    firstPin[number + 1] = pins.length;
  });
  const circuit: Circuit = {
    name: whole.name,
    inputCount: inputs.length,
    flopCount: flops.length,
    kinds,
    firstPin,
    pins: Uint32Array.from(pins),
    captures: Uint32Array.from(captures, (capture) => numberOf[capture]),
    covers: whole.covers,
    coverOf: Uint32Array.from(whole.covers.length > 0 ? originalNets : [], (net) => whole.coverOf[net]),
    names: originalNets.map((net) => whole.names[net] ?? ''),
  };
  return { circuit, originalNets };
}

/**
 * The gates and captures that are inside. What they read from outside becomes an input, and a flip-flop stays one only
 * if both its ends are there.
 */
export function cutOut(whole: Circuit, isInside: IsInside): SubCircuit {
  const gates: number[] = [];
  const read = new Set<number>();
  for (let net = sourceCount(whole); net < whole.kinds.length; net++) {
    if (!isInside(net)) continue;
    gates.push(net);
    for (const input of inputsOf(whole, net)) if (!isGate(whole, input) || !isInside(input)) read.add(input);
  }
  const captureOf = (flop: number): number => whole.captures[flop - whole.inputCount];
  const isFlop = (net: number): boolean => whole.kinds[net] === Gate.FlipFlop && isInside(captureOf(net));
  const flops = [...read].filter(isFlop);
  const captures = [...new Set([...flops.map(captureOf), ...whole.captures.filter((capture) => isInside(capture))])];
  return build(whole, { inputs: [...read].filter((net) => !isFlop(net)), flops, gates, captures });
}

/**
 * Keeps only the gates that are inside, which must be whole cones, but leaves every scan cell in its place. So the same
 * self-test hardware fits, and a fault inside gives the same syndrome as in the whole circuit.
 */
export function hollowOut(whole: Circuit, isInside: IsInside): SubCircuit {
  const nets = [...whole.kinds.keys()];
  const kept = nets.slice(sourceCount(whole)).filter((net) => isInside(net) || !isGate(whole, net));
  return build(whole, {
    inputs: nets.slice(0, whole.inputCount),
    flops: nets.slice(whole.inputCount, sourceCount(whole)),
    gates: [CONSTANT, ...kept],
    captures: [...whole.captures],
  });
}
