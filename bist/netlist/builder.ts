import { InputError, quote } from '../input/input-error.js';
import { Gate, type Circuit, type Cover } from './circuit.js';
import { IntList } from './int-list.js';
import { findLoop, reachable, topologicalOrder, type Graph } from './ordering.js';

export const MAX_NETS = 4_000_000;
export const MAX_PINS = 16_000_000;
const MAX_NAME_LENGTH = 4096;

const UNDRIVEN = -1;

/** A flip-flop or an output port: its name, and the net whose value it captures. */
interface Sink {
  readonly name: string;
  readonly net: number;
  readonly line: number;
}

/** Takes the parts of a netlist in any order, checks them, and makes a `Circuit`. Every reader ends here. */
export class NetlistBuilder {
  private readonly numbers = new Map<string, number>();
  private readonly names: string[] = [];
  private readonly kinds = new IntList();
  /** Where a net is driven, or until then where it was first mentioned. */
  private readonly lines = new IntList();
  private readonly pinStarts = new IntList();
  private readonly pinEnds = new IntList();
  private readonly pins = new IntList();
  private readonly inputs: number[] = [];
  private readonly flops: number[] = [];
  private readonly flopSinks: Sink[] = [];
  private readonly outputs = new Map<string, Sink>();
  private readonly covers = new Map<string, { cover: Cover; gates: number[] }>();

  constructor(private readonly file: string) {}

  /** Nets are numbered in the order of their first mention. */
  net(line: number, name: string): number {
    return this.numbers.get(name) ?? this.addNet(line, name);
  }

  nameOf(net: number): string {
    return this.names[net];
  }

  addInput(line: number, net: number): void {
    if (this.kinds.items[net] === Gate.Input) return;
    this.drive(line, net, Gate.Input);
    this.inputs.push(net);
  }

  /** A port named twice is one port. */
  addOutput(line: number, net: number, name: string = this.nameOf(net)): void {
    if (!this.outputs.has(name)) this.outputs.set(name, { name, net, line });
  }

  addFlipFlop(line: number, output: number, data: number): void {
    this.drive(line, output, Gate.FlipFlop);
    this.flops.push(output);
    this.flopSinks.push({ name: this.nameOf(output), net: data, line });
  }

  addGate(line: number, output: number, kind: Gate, inputs: ArrayLike<number>): void {
    this.drive(line, output, kind);
    if (this.pins.length + inputs.length > MAX_PINS) {
      this.fail(line, `the netlist has more than ${MAX_PINS} gate inputs, which is the limit`);
    }
    this.pinStarts.items[output] = this.pins.length;
    for (let pin = 0; pin < inputs.length; pin++) this.pins.push(inputs[pin]);
    this.pinEnds.items[output] = this.pins.length;
  }

  addCover(line: number, output: number, cover: Cover, inputs: ArrayLike<number>): void {
    this.addGate(line, output, Gate.Cover, inputs);
    const key = `${inputs.length} ${cover.inverted} ${cover.cubes.length} ${cover.cubes.join()}`;
    const users = this.covers.get(key) ?? { cover, gates: [] };
    users.gates.push(output);
    this.covers.set(key, users);
  }

  /** `implicit` tells the constant that an undriven net's name stands for, if the format has such names. */
  build(name: string, implicit: (net: string) => Gate | undefined = () => undefined): Circuit {
    const sinks = [...this.flopSinks, ...this.outputs.values()];
    if (sinks.length === 0) this.fail(undefined, 'has no outputs and no flip-flops, so there is nothing to test');
    const captures = sinks.map(({ net, line }) => {
      const capture = this.addNode(UNDRIVEN, line);
      this.addGate(line, capture, Gate.Capture, [net]);
      return capture;
    });
    const names = this.names.concat(sinks.map((sink) => sink.name));
    const graph = { starts: this.pinStarts.view(), ends: this.pinEnds.view(), pins: this.pins.view() };
    this.tieOffUndriven(graph, captures, implicit);
    const order = topologicalOrder(graph, [...this.inputs, ...this.flops, ...captures]) ?? this.failOnLoop(graph);
    return this.renumber(name, names, order, captures);
  }

  private renumber(name: string, oldNames: string[], order: Int32Array, captures: number[]): Circuit {
    const size = order.length;
    const rank = new Uint32Array(size);
    const kinds = new Uint8Array(size);
    const firstPin = new Uint32Array(size + 1);
    const pins = new Uint32Array(this.pins.length);
    const names = new Array<string>(size);
    const [oldKinds, oldPins, starts, ends] = [this.kinds, this.pins, this.pinStarts, this.pinEnds].map(
      (list) => list.items,
    );
    for (let net = 0, pin = 0; net < size; net++) {
      const old = order[net];
      rank[old] = net;
      kinds[net] = oldKinds[old];
      names[net] = oldNames[old];
      for (let at = starts[old]; at < ends[old]; at++) pins[pin++] = rank[oldPins[at]];
      firstPin[net + 1] = pin;
    }
    const covers = [...this.covers.values()];
    const coverOf = new Uint32Array(size);
    covers.forEach(({ gates }, index) => gates.forEach((gate) => (coverOf[rank[gate]] = index)));
    return {
      name,
      inputCount: this.inputs.length,
      flopCount: this.flops.length,
      kinds,
      firstPin,
      pins,
      captures: Uint32Array.from(captures, (capture) => rank[capture]),
      covers: covers.map(({ cover }) => cover),
      coverOf,
      names,
    };
  }

  /** An undriven net is harmless as long as nothing that is captured depends on it. */
  private tieOffUndriven(graph: Graph, captures: number[], implicit: (net: string) => Gate | undefined): void {
    const kinds = this.kinds.view();
    let matters: Uint8Array | undefined;
    for (let net = kinds.indexOf(UNDRIVEN); net >= 0; net = kinds.indexOf(UNDRIVEN, net + 1)) {
      const constant = implicit(this.nameOf(net));
      if (constant === undefined && (matters ??= reachable(graph, captures))[net]) {
        this.fail(this.lines.items[net], `net ${quote(this.nameOf(net))} is read here, but nothing drives it`);
      }
      kinds[net] = constant ?? Gate.Zero;
    }
  }

  private failOnLoop(graph: Graph): never {
    const loop = findLoop(graph);
    const names = loop.slice(0, 8).map((net) => quote(this.nameOf(net)));
    const path = [...names, ...(loop.length > names.length ? ['...'] : []), names[0]].join(' -> ');
    this.fail(this.lines.items[loop[0]], `combinational loop: ${path}. Break it with a flip-flop.`);
  }

  private addNet(line: number, name: string): number {
    if (name.length > MAX_NAME_LENGTH) this.fail(line, `a name is longer than ${MAX_NAME_LENGTH} characters`);
    if (this.names.push(name) > MAX_NETS)
      this.fail(line, `the netlist has more than ${MAX_NETS} nets, which is the limit`);
    this.numbers.set(name, this.kinds.length);
    return this.addNode(UNDRIVEN, line);
  }

  private addNode(kind: number, line: number): number {
    this.kinds.push(kind);
    this.lines.push(line);
    this.pinStarts.push(0);
    this.pinEnds.push(0);
    return this.kinds.length - 1;
  }

  private drive(line: number, net: number, kind: Gate): void {
    if (this.kinds.items[net] !== UNDRIVEN) {
      this.fail(line, `net ${quote(this.nameOf(net))} is driven twice, here and on line ${this.lines.items[net]}`);
    }
    this.kinds.items[net] = kind;
    this.lines.items[net] = line;
  }

  private fail(line: number | undefined, reason: string): never {
    throw new InputError(this.file, line, reason);
  }
}
