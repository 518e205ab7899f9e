import { derived } from '../derived.js';
import { parentPath, type Annotations } from './annotations.js';
import type { TestPoints } from './test-points.js';

/** What drives a net. */
export const Gate = {
  Input: 0,
  FlipFlop: 1,
  And: 2,
  Nand: 3,
  Or: 4,
  Nor: 5,
  Xor: 6,
  Xnor: 7,
  Buffer: 8,
  Not: 9,
  /** Any other function, as a sum of products. */
  Cover: 10,
  Zero: 11,
  One: 12,
  /** The data pin of a flip-flop, or an output port: the only places where a response is seen. */
  Capture: 13,
} as const;
export type Gate = (typeof Gate)[keyof typeof Gate];

/** The simple gates, as Verilog names them. */
export const GATES_BY_NAME: ReadonlyMap<string, Gate> = new Map(
  Object.entries({
    and: Gate.And,
    nand: Gate.Nand,
    or: Gate.Or,
    nor: Gate.Nor,
    xor: Gate.Xor,
    xnor: Gate.Xnor,
    buf: Gate.Buffer,
    not: Gate.Not,
  }),
);

/** A sum of products. A cube has one character a pin: `1`, `0`, or `-` for a pin that it ignores. */
export interface Cover {
  readonly cubes: readonly string[];
  readonly inverted: boolean;
}

/**
 * The combinational logic of a full-scan design, in flat arrays. A net has the number of the gate that drives it.
 * Inputs come first and flip-flop outputs next, both in file order; every gate comes after the nets that it reads.
 */
export interface Circuit {
  readonly name: string;
  readonly inputCount: number;
  readonly flopCount: number;
  /** The `Gate` of each net. */
  readonly kinds: Uint8Array;
  /** Gate n has pins `firstPin[n]` up to `firstPin[n + 1]`. */
  readonly firstPin: Uint32Array;
  /** The net that each pin reads. */
  readonly pins: Uint32Array;
  /** The `Capture` gate of each flip-flop, then of each output. It bears the name of its flip-flop or port. */
  readonly captures: Uint32Array;
  /** The distinct functions of the `Cover` gates, and the one that each such gate has. */
  readonly covers: readonly Cover[];
  readonly coverOf: Uint32Array;
  readonly names: readonly string[];
  /** Absent for a `.bench` file, which says no more than the fields above. */
  readonly annotations?: Annotations;
  /** Which of the gates and flip-flops were added as test points, if any were. */
  readonly testPoints?: TestPoints;
}

export const netCount = (circuit: Circuit): number => circuit.kinds.length;

/** Sources are the nets that a pattern sets: inputs and flip-flop outputs. */
export const sourceCount = (circuit: Circuit): number => circuit.inputCount + circuit.flopCount;

export const outputCount = (circuit: Circuit): number => circuit.captures.length - circuit.flopCount;

export const gateCount = (circuit: Circuit): number =>
  netCount(circuit) - sourceCount(circuit) - circuit.captures.length;

/** The nets that a gate reads, in pin order. */
export const inputsOf = (circuit: Circuit, gate: number): Uint32Array =>
  circuit.pins.subarray(circuit.firstPin[gate], circuit.firstPin[gate + 1]);

/** The path of a gate's module: from the netlist's hierarchy, or else from the slashes in its name. The top's is ''. */
export const modulePathOf = ({ annotations, names }: Circuit, gate: number): string =>
  annotations ? annotations.modules[annotations.moduleOf[gate]] : parentPath(names[gate]);

/** The user's nets: all but the capture gates. */
export const netsOf = derived((circuit: Circuit): Uint32Array =>
  Uint32Array.from(circuit.kinds.keys()).filter((net) => circuit.kinds[net] !== Gate.Capture),
);

/** Nets by name. */
export const netsByName = derived((circuit: Circuit): ReadonlyMap<string, number> => {
  const nets = new Map<string, number>();
  circuit.names.forEach((name, net) => {
    if (circuit.kinds[net] !== Gate.Capture) nets.set(name, net);
  });
  return nets;
});
