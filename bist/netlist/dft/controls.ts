import { derived } from '../../derived.js';
import { Gate } from '../circuit.js';
import { dependents, gatesInOrder, graphOf, type Design } from '../design/design.js';
import { reachable } from '../ordering.js';

/** The root of the tree of buffers and inverters that each net lies in. */
export const treesOf = derived((design: Design): { roots: Int32Array; inverted: Uint8Array } => {
  const roots = Int32Array.from(design.names.keys());
  const inverted = new Uint8Array(roots.length);
  for (const [net, { gate, inputs }] of gatesInOrder(design)) {
    if (gate.kind !== Gate.Buffer && gate.kind !== Gate.Not) continue;
    roots[net] = roots[inputs[0]];
    inverted[net] = inverted[inputs[0]] ^ Number(gate.kind === Gate.Not);
  }
  return { roots, inverted };
});

/** Where the clock, set and reset pins of a design are driven from. All the fields hold nets. */
export interface Controls {
  readonly clockPorts: readonly number[];
  readonly carriesClock: Uint8Array;
  /** Gates that mix a clock with other signals, and those signals. */
  readonly clockGates: readonly number[];
  readonly clockEnables: readonly number[];
  /** Clocks that come from registers or logic. */
  readonly derivedClocks: readonly number[];
  readonly resets: readonly number[];
}

/** A clock that reaches its registers only through gates looks like any other input, but for its name. */
const CLOCK_NAME = /cl(?:oc)?k|^ck/i;

export function traceControls(design: Design): Controls {
  const { drivers, registers, inputs } = design;
  const { roots } = treesOf(design);
  const varies = (net: number): boolean =>
    ![Gate.Zero, Gate.One, undefined].some((kind) => kind === drivers[net]?.gate.kind);
  const rootsOf = (nets: readonly (number | undefined)[]): number[] =>
    [...new Set(nets.flatMap((net) => (net === undefined ? [] : roots[net])))].filter(varies);

  const clocks = new Set(rootsOf(registers.map(({ clock }) => clock)));
  const feedsClock = reachable(graphOf(design), clocks);
  const clockPorts = inputs
    .filter(({ net, name }) => clocks.has(net) || (feedsClock[net] && CLOCK_NAME.test(name)))
    .map(({ net }) => net);
  const carriesClock = dependents(design, clockPorts);
  const enables: number[] = [];
  // The set grows while it is walked, back through each clock gate to the clock that the gate passes.
  for (const net of clocks) {
    for (const input of carriesClock[net] ? (drivers[net]?.inputs ?? []) : []) {
      if (carriesClock[input]) clocks.add(roots[input]);
      else enables.push(input);
    }
  }
  return {
    clockPorts,
    carriesClock,
    clockGates: [...clocks].filter((net) => carriesClock[net] && drivers[net]?.gate.kind !== Gate.Input),
    clockEnables: [...new Set(enables)].filter((net) => varies(roots[net])),
    derivedClocks: [...clocks].filter((net) => !carriesClock[net]),
    resets: rootsOf(registers.flatMap(({ clear, preset }) => [clear, preset])),
  };
}
