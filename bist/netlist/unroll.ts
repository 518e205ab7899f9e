import { Gate, inputsOf, netCount, sourceCount, type Circuit } from './circuit.js';

/**
 * The logic of several captures in a row, as one circuit with the same sources and captures. The inputs keep their
 * values, and the flip-flops' sources serve only the first copy.
 */
export function unroll(circuit: Circuit, copies: number): Circuit {
  const { inputCount, captures } = circuit;
  const sources = sourceCount(circuit);
  const gates = netCount(circuit) - sources;
  function netIn(copy: number, net: number): number {
    if (net >= sources) return net + copy * gates;
    return copy === 0 || net < inputCount ? net : netIn(copy - 1, captures[net - inputCount]);
  }

  const originals = Array.from({ length: sources + copies * gates }, (_, net) =>
    net < sources ? net : sources + ((net - sources) % gates),
  );
  const copyOf = (net: number): number => Math.max(0, Math.floor((net - sources) / gates));
  const pins = originals.map((gate, net) => Array.from(inputsOf(circuit, gate), (input) => netIn(copyOf(net), input)));
  const firstPin = new Uint32Array(originals.length + 1);
  pins.forEach(({ length }, net) => (firstPin[net + 1] = firstPin[net] + length));
  const kindOf = (gate: number, net: number): number =>
    circuit.kinds[gate] === Gate.Capture && copyOf(net) < copies - 1 ? Gate.Buffer : circuit.kinds[gate];
  return {
    ...circuit,
    annotations: undefined,
    testPoints: undefined,
    kinds: Uint8Array.from(originals, kindOf),
    firstPin,
    pins: Uint32Array.from(pins.flat()),
    captures: captures.map((capture) => netIn(copies - 1, capture)),
    coverOf: Uint32Array.from(originals, (gate) => circuit.coverOf[gate] ?? 0),
    names: originals.map((gate) => circuit.names[gate]),
  };
}
