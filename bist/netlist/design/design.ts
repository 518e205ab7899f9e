import { derived } from '../../derived.js';
import type { TestNote } from '../annotations.js';
import type { CellStorage, PinFunction } from '../cells/cell.js';
import { Gate } from '../circuit.js';
import { evaluateLanes } from '../logic.js';
import { bestOrder, type Graph } from '../ordering.js';
import type { Origin } from './flatten.js';

/** What drives a net: a gate, or with the kinds `Input` and `FlipFlop` something outside the combinational logic. */
export interface Driver {
  readonly origin: Origin;
  /** The cell's output pin, or '' for a net inside the cell. */
  readonly pin: string;
  readonly gate: PinFunction;
  readonly inputs: readonly number[];
}

/** A stored bit. The fields are those of `CellStorage`, as nets. */
export interface Register {
  readonly kind: CellStorage['kind'];
  readonly origin: Origin;
  readonly state: number;
  readonly clock: number;
  readonly next: number;
  readonly functional: number;
  /** The pin that `functional` is, or '' if it is a function of several. */
  readonly dataPin: string;
  readonly clear?: number;
  readonly preset?: number;
  readonly scan?: { readonly input: number; readonly enable: number; readonly shiftsAt: boolean };
}

/** One bit of a port, or a pin of a black box. */
export interface Terminal {
  readonly name: string;
  readonly net: number;
  readonly origin: Origin;
  readonly pin: string;
}

/** A flat design as it is built, with its clocks, resets and scan paths. Each net has one driver at most. */
export interface Design {
  readonly name: string;
  readonly file: string;
  readonly names: readonly string[];
  readonly aliases: ReadonlyMap<string, number>;
  readonly drivers: readonly (Driver | undefined)[];
  readonly registers: readonly Register[];
  readonly inputs: readonly Terminal[];
  readonly outputs: readonly Terminal[];
  readonly blackBoxInputs: readonly Terminal[];
  readonly blackBoxOutputs: readonly Terminal[];
  readonly notes: readonly TestNote[];
}

export const graphOf = derived(({ drivers }: Design): Graph => {
  const [starts, ends] = [new Int32Array(drivers.length), new Int32Array(drivers.length)];
  const pins: number[] = [];
  for (let net = 0; net < drivers.length; net++) {
    starts[net] = pins.length;
    for (const input of drivers[net]?.inputs ?? []) pins.push(input);
    ends[net] = pins.length;
  }
  return { starts, ends, pins };
});

/** The nets that gates drive, each after its inputs. Loops are reported later, and only if they matter. */
export const gatesInOrder = derived((design: Design): (readonly [number, Driver])[] =>
  Array.from(bestOrder(graphOf(design))).flatMap((net) => {
    const driver = design.drivers[net];
    return driver && driver.gate.kind !== Gate.Input && driver.gate.kind !== Gate.FlipFlop
      ? [[net, driver] as const]
      : [];
  }),
);

/** Works out every gate's value from those of the inputs and registers. Each bit of a value is one pattern. */
export function settleGates(design: Design, values: bigint[], ones: bigint): void {
  const valueOf = (net: number): bigint => values[net];
  for (const [net, { gate, inputs }] of gatesInOrder(design))
    values[net] = evaluateLanes(gate, inputs.map(valueOf), ones);
}

/** Non-zero for each of `sources`, and for each net that depends on one through gates. */
export function dependents(design: Design, sources: Iterable<number>): Uint8Array {
  const depends = new Uint8Array(design.drivers.length);
  for (const net of sources) depends[net] = 1;
  for (const [net, { inputs }] of gatesInOrder(design)) if (inputs.some((input) => depends[input])) depends[net] = 1;
  return depends;
}

/** A note, or none if there is nothing to name. */
export function noteOn(subject: string, action: string, names: Iterable<string>): TestNote[] {
  const distinct = [...new Set(names)];
  return distinct.length > 0 ? [{ subject, action, names: distinct }] : [];
}
