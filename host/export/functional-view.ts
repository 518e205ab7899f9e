// A plan's circuit is the design as the test sees it. To write the whole design, the rest comes from the netlist: its
// pins, how each register is clocked and reset, and the gates that serve only those and the design's own scan paths.
import { isDeepStrictEqual } from 'node:util';
import { InputError, quote } from '../../bist/input/input-error.js';
import { parseBench } from '../../bist/netlist/bench.js';
import {
  Gate,
  inputsOf,
  netCount,
  netsByName,
  sourceCount,
  type Circuit,
  type Cover,
} from '../../bist/netlist/circuit.js';
import type { Design, Register } from '../../bist/netlist/design/design.js';
import { openNetlist, type NetlistOptions } from '../../bist/netlist/readers/read-netlist.js';
import type { TestView } from '../../bist/netlist/dft/test-view.js';
import { isControl } from '../../bist/netlist/test-points.js';

/** Here a net is given by its name. */
export interface NamedGate {
  readonly output: string;
  readonly kind: Gate;
  readonly cover?: Cover;
  readonly inputs: readonly string[];
}

export interface Pin {
  readonly name: string;
  readonly net: string;
}

export interface Storage {
  readonly isLatch: boolean;
  /** Absent for the one clock that a format such as `.bench` does not name. */
  readonly clock?: string;
  /** Absent if it takes what it captures in the test. */
  readonly next?: string;
  readonly clear?: string;
  readonly preset?: string;
}

export interface FunctionalView {
  readonly inputs: readonly Pin[];
  readonly outputs: readonly Pin[];
  /** Whether pins such as `data[3]` are the bits of a bus. */
  readonly hasBuses: boolean;
  /** By the net that each drives. A flip-flop that is not listed is a plain one. */
  readonly storage: ReadonlyMap<string, Storage>;
  readonly untestedGates: readonly NamedGate[];
}

export function gateOf(circuit: Circuit, net: number): NamedGate {
  const { names, kinds, covers, coverOf } = circuit;
  const inputs = Array.from(inputsOf(circuit, net), (input) => names[input]);
  const kind = kinds[net] as Gate;
  return { output: names[net], kind, cover: kind === Gate.Cover ? covers[coverOf[net]] : undefined, inputs };
}

/** The first net of the design that the plan has otherwise, looking through the plan's test points. */
function firstDifference(design: Circuit, planned: Circuit): string | undefined {
  const { points = [], cellCount = 0 } = planned.testPoints ?? {};
  const controlled = new Map(
    points.filter(isControl).map(({ gate, net }) => [planned.names[gate], planned.names[net]]),
  );
  const captures = planned.captures.filter((_, place) => place < design.flopCount || place >= planned.flopCount);
  const twins = Array.from(design.names, (name) => netsByName(planned).get(name));
  design.captures.forEach((capture, place) => (twins[capture] = captures.at(place)));
  const differing = design.names.find((_, net) => {
    const twin = twins[net] === undefined ? undefined : gateOf(planned, twins[net]);
    const inputs = twin?.inputs.map((input) => controlled.get(input) ?? input);
    return !isDeepStrictEqual(gateOf(design, net), { ...twin, inputs });
  });
  const isSameSize =
    sourceCount(design) + cellCount === sourceCount(planned) && design.captures.length === captures.length;
  const isWhole = isSameSize && (points.length > 0 || netCount(design) === netCount(planned));
  return (
    differing ?? (isWhole ? undefined : (planned.names.find((name) => !netsByName(design).has(name)) ?? design.name))
  );
}

function viewOfBench(circuit: Circuit): FunctionalView {
  const outputs = Array.from(circuit.captures.subarray(circuit.flopCount), (capture) => gateOf(circuit, capture));
  return {
    inputs: circuit.names.slice(0, circuit.inputCount).map((name) => ({ name, net: name })),
    outputs: outputs.map(({ output, inputs }) => ({ name: output, net: inputs[0] })),
    hasBuses: false,
    storage: new Map(),
    untestedGates: [],
  };
}

/** The simulator takes a floating pin for 0, so Verilog that is written from its model would not be the user's design. */
function checkPins({ file, notes, outputs, names }: Design): void {
  const namedIn = (subject: string): readonly string[] => notes.find((note) => note.subject === subject)?.names ?? [];
  const floating = new Set(namedIn('tri-state net'));
  const pin = namedIn('bidirectional port').at(0) ?? outputs.find(({ net }) => floating.has(names[net]))?.name;
  if (pin !== undefined)
    throw new InputError(
      file,
      undefined,
      `has the tri-state or bidirectional port ${quote(pin)}, for which there is no RTL yet. Export the logic inside its pads.`,
    );
}

function viewOfDesign(design: Design, view: TestView): FunctionalView {
  const { names, drivers } = design;
  const captured = new Map(view.design.registers.map((register, place) => [register, view.captures[place].net]));
  const nameOf = (net: number | undefined): string | undefined => (net === undefined ? undefined : names[net]);
  const storageOf = (register: Register): Storage => {
    const { kind, clock, next, origin } = register;
    const isOnGlobalClock =
      kind === 'flip-flop' && drivers[clock]?.origin === origin && drivers[clock].inputs.length === 0;
    return {
      isLatch: kind !== 'flip-flop',
      clock: isOnGlobalClock ? undefined : names[clock],
      next: kind === 'flip-flop' && captured.get(register) === next ? undefined : names[next],
      clear: nameOf(register.clear),
      preset: nameOf(register.preset),
    };
  };
  const untestedGates = names.flatMap((output, net): NamedGate[] => {
    const { gate, inputs } = drivers[net] ?? { gate: { kind: Gate.Zero, cover: undefined }, inputs: [] };
    if (view.tested[net] || gate.kind === Gate.Input || gate.kind === Gate.FlipFlop) return [];
    return [{ output, kind: gate.kind, cover: gate.cover, inputs: inputs.map((input) => names[input]) }];
  });
  const pinsOf = (terminals: Design['inputs']): Pin[] => terminals.map(({ name, net }) => ({ name, net: names[net] }));
  return {
    inputs: pinsOf([...design.inputs, ...design.blackBoxOutputs]),
    outputs: pinsOf([...design.outputs, ...design.blackBoxInputs]),
    hasBuses: true,
    storage: new Map(design.registers.map((register) => [names[register.state], storageOf(register)])),
    untestedGates,
  };
}

async function read(file: string, options: NetlistOptions): Promise<[Circuit, FunctionalView]> {
  const netlist = openNetlist(file);
  if (netlist.format === 'bench' && !options.netlist?.length) {
    const circuit = parseBench(file, netlist.text, netlist.name);
    return [circuit, viewOfBench(circuit)];
  }
  const [{ parseDesign }, { testViewOf }, { circuitOf }] = await Promise.all([
    import('../../bist/netlist/readers/read-design.js'),
    import('../../bist/netlist/dft/test-view.js'),
    import('../../bist/netlist/dft/test-circuit.js'),
  ]);
  const design = parseDesign(netlist, options);
  checkPins(design);
  const view = testViewOf(design);
  return [circuitOf(view), viewOfDesign(design, view)];
}

/** Throws an InputError unless `planned` was made from this netlist. */
export async function readFunctionalView(
  file: string,
  options: NetlistOptions,
  planned: Circuit,
): Promise<FunctionalView> {
  const [circuit, view] = await read(file, { likelyTop: planned.name, ...options });
  const net = firstDifference(circuit, planned);
  if (net !== undefined)
    throw new InputError(
      file,
      undefined,
      `is not the netlist that the plan was made from: they differ at ${quote(net)}. Plan it again.`,
    );
  return view;
}
