import { derived, entryOf } from '../../derived.js';
import { Gate } from '../circuit.js';
import { and, gateFunctionOf, substitute, variablesOf, type GateFunction, type Logic } from '../logic.js';

export type Direction = 'input' | 'output' | 'inout';

/** One gate, which reads a cell's pins and the bits that the cell stores. */
export interface PinFunction extends GateFunction {
  readonly inputs: readonly string[];
}

export interface CellOutput<Signal = PinFunction> {
  readonly pin: string;
  readonly value: Signal;
  /** Only a tri-state output has one. */
  readonly enable?: Signal;
}

/** A flip-flop takes `next` when `clock` rises, and a latch follows `next` while `clock` is 1. */
export interface CellStorage<Signal = PinFunction> {
  readonly kind: 'flip-flop' | 'latch' | 'clock gate';
  /** The name under which functions read the stored bit. */
  readonly state: string;
  readonly clock: Signal;
  readonly next: Signal;
  /** Asynchronous, and active at 1. */
  readonly clear?: Signal;
  readonly preset?: Signal;
  /** The pins of a scan flip-flop. It shifts while `enable` is at `shiftsAt`. */
  readonly scan?: { readonly input: string; readonly enable: string; readonly shiftsAt: boolean };
}

/** What a library says of a cell. A `Cell` is the same, with each function reduced to one gate. */
export interface CellDescription {
  readonly outputs: readonly CellOutput<Logic<string>>[];
  readonly storage?: readonly CellStorage<Logic<string>>[];
}

/** A parameter's value: a number, or else its text as written, with any quotes. */
export type Parameter = bigint | string;

/** How one instance of a cell is set up. */
export interface Setup {
  readonly parameters: ReadonlyMap<string, Parameter>;
  readonly connected: ReadonlySet<string>;
  /** The level of each input that is tied to a constant. */
  readonly ties: ReadonlyMap<string, boolean>;
  readonly fail: (reason: string) => never;
}

export interface Cell {
  readonly name: string;
  /** Signal pins, in the order of positional connections. */
  readonly pins: ReadonlyMap<string, Direction>;
  /** The pins of each bus, least significant first. */
  readonly buses?: ReadonlyMap<string, readonly string[]>;
  readonly outputs: readonly CellOutput[];
  /** `functional` is `next` while the cell does not shift. */
  readonly storage: readonly (CellStorage & { readonly functional: PinFunction })[];
  readonly powerPins?: readonly string[];
  /** Set when the cell's function is unknown. */
  readonly blackBox?: boolean;
  /** Set when the function depends on the instance, as a look-up table's does. Gives the cell with its function. */
  readonly configure?: (setup: Setup) => Cell;
}

export const blackBoxCell = (name: string, pins: Cell['pins']): Cell => ({
  name,
  pins,
  outputs: [],
  storage: [],
  blackBox: true,
});

/** Whether a cell is known to have no logic, as a filler or a tap has none. */
export const isPhysical = (cell: Cell): boolean => cell.outputs.length === 0 && !cell.blackBox && !cell.configure;

/** Pins such as `D[0]` and `D[1]` make a bus, whose lowest index is its least significant bit. */
export function busesAmong(pins: Iterable<string>): Map<string, string[]> {
  const buses = new Map<string, string[]>();
  for (const pin of pins) if (pin.endsWith(']')) entryOf(buses, pin.split('[')[0], () => []).push(pin);
  const indexOf = (pin: string): number => parseInt(pin.split('[')[1]);
  for (const members of buses.values()) members.sort((a, b) => indexOf(a) - indexOf(b));
  return buses;
}

/** What connections by position mean: the pins in order, with each bus as one. */
export const portsOf = derived(({ pins, buses }: Cell): string[] => {
  const busOf = new Map([...(buses ?? [])].flatMap(([bus, members]) => members.map((pin) => [pin, bus] as const)));
  return [...new Set(Array.from(pins.keys(), (pin) => busOf.get(pin) ?? pin))];
});

export const isIdentity = ({ kind }: GateFunction): boolean => kind === Gate.Buffer;

export function functionsOf({ outputs, storage = [] }: CellDescription): Logic<string>[] {
  return [
    ...outputs.flatMap(({ value, enable }) => [value, enable]),
    ...storage.flatMap(({ next, clock, clear, preset }) => [next, clock, clear, preset]),
  ].filter((logic) => logic !== undefined);
}

type Rewrite = (logic: Logic<string>, role?: 'clock' | 'next') => Logic<string>;

/** Rewrites the functions of a stored bit. A set or reset that becomes 0 is dropped. */
export function mapStorage(bit: CellStorage<Logic<string>>, rewrite: Rewrite): CellStorage<Logic<string>> {
  const [clear, preset] = [bit.clear, bit.preset].map((logic) => rewrite(logic ?? false) || undefined);
  return { ...bit, clock: rewrite(bit.clock, 'clock'), next: rewrite(bit.next, 'next'), clear, preset };
}

export function mapFunctions({ outputs, storage = [] }: CellDescription, rewrite: Rewrite): CellDescription {
  return {
    outputs: outputs.map(({ pin, value, enable }) => ({
      pin,
      value: rewrite(value),
      enable: enable && rewrite(enable),
    })),
    storage: storage.map((bit) => mapStorage(bit, rewrite)),
  };
}

/** The pins that a description reads, in the alphabetical order that libraries list them in. */
export function inputPinsOf(description: CellDescription): string[] {
  const read = new Set<string>();
  for (const logic of functionsOf(description)) variablesOf(logic, read);
  for (const { state } of description.storage ?? []) read.delete(state);
  return [...read].sort();
}

export function defaultPins(description: CellDescription, outputsFirst: boolean): Map<string, Direction> {
  const inputs = inputPinsOf(description).map((pin): [string, Direction] => [pin, 'input']);
  const outputs = description.outputs.map(({ pin }): [string, Direction] => [pin, 'output']);
  return new Map(outputsFirst ? [...outputs, ...inputs] : [...inputs, ...outputs]);
}

function pinFunction(logic: Logic<string>): PinFunction {
  const inputs = [...variablesOf(logic)].sort();
  return { ...gateFunctionOf(logic, inputs), inputs };
}

const optionalFunction = (logic: Logic<string> | undefined): PinFunction | undefined =>
  logic === undefined ? undefined : pinFunction(logic);

/** A tri-state output gives 0 while it is off, so that a bus is the OR of its drivers and is never unknown. */
export function makeCell(
  name: string,
  description: CellDescription,
  pins: Cell['pins'] = defaultPins(description, true),
): Cell {
  return {
    name,
    pins,
    buses: busesAmong(pins.keys()),
    outputs: description.outputs.map(({ pin, value, enable }) => ({
      pin,
      value: pinFunction(and([value, enable ?? true])),
      enable: optionalFunction(enable),
    })),
    storage: (description.storage ?? []).map(({ scan, next, ...bit }) => ({
      ...bit,
      scan,
      next: pinFunction(next),
      functional: pinFunction(substitute(next, (pin) => (pin === scan?.enable ? !scan.shiftsAt : pin))),
      clock: pinFunction(bit.clock),
      clear: optionalFunction(bit.clear),
      preset: optionalFunction(bit.preset),
    })),
  };
}

/** A cell that is one gate, with the pins `out`, `in1`, `in2` and so on. */
export function gateCell(name: string, gate: GateFunction, inputCount: number): Cell {
  const inputs = Array.from({ length: inputCount }, (_, pin) => `in${pin + 1}`);
  const pins = new Map<string, Direction>([['out', 'output'], ...inputs.map((pin) => [pin, 'input'] as const)]);
  return { name, pins, outputs: [{ pin: 'out', value: { ...gate, inputs } }], storage: [] };
}
