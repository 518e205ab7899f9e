import { entryOf } from '../../derived.js';
import type { Annotations, GateRole } from '../annotations.js';
import { NetlistBuilder } from '../builder.js';
import { Gate, netCount, netsByName, type Circuit } from '../circuit.js';
import type { Origin } from '../design/flatten.js';
import type { TestView } from './test-view.js';

/** The combinational logic of a test view, with the names of the user's instances and pins. */
export function circuitOf(view: TestView): Circuit {
  const { design, inputs, outputs, captures, tested } = view;
  const builder = new NetlistBuilder(design.file);
  const netAt = (line: number, net: number): number => builder.net(line, design.names[net]);
  for (const { origin, net } of inputs) builder.addInput(origin.line, netAt(origin.line, net));
  design.registers.forEach(({ origin: { line }, state }, index) => {
    builder.addFlipFlop(line, netAt(line, state), netAt(line, captures[index].net));
  });
  design.drivers.forEach((driver, net) => {
    if (!driver || !tested[net] || driver.gate.kind === Gate.Input || driver.gate.kind === Gate.FlipFlop) return;
    const { line } = driver.origin;
    const pins = driver.inputs.map((input) => netAt(line, input));
    if (driver.gate.cover) builder.addCover(line, netAt(line, net), driver.gate.cover, pins);
    else builder.addGate(line, netAt(line, net), driver.gate.kind, pins);
  });
  for (const { origin, net, name } of outputs) builder.addOutput(origin.line, netAt(origin.line, net), name);
  const circuit = builder.build(design.name);
  return { ...circuit, annotations: annotate(view, circuit) };
}

/** Numbers items in the order of their first use. */
class Catalogue<Item> {
  readonly items: Item[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(key: string, item: Item): number {
    return entryOf(this.numbers, key, () => this.items.push(item) - 1);
  }
}

function annotate({ design, outputs, captures, scanChains, trees, notes }: TestView, circuit: Circuit): Annotations {
  const size = netCount(circuit);
  const [modules, roles] = [new Catalogue<string>(), new Catalogue<GateRole>()];
  const [instances, moduleOf, roleOf] = [new Array<string>(size), new Uint32Array(size), new Uint32Array(size)];
  const describe = (
    gate: number,
    { instance, module, cell, pins }: Origin,
    output: string,
    inputs: readonly string[],
  ): void => {
    const visible = (pin: string): string => (instance && pins?.has(pin) ? pin : '');
    const role = { cell: instance && cell, output: visible(output), inputs: inputs.map(visible) };
    instances[gate] = instance;
    moduleOf[gate] = modules.numberOf(module, module);
    roleOf[gate] = roles.numberOf(`${role.cell} ${role.output} ${role.inputs.join(' ')}`, role);
  };

  const nets = netsByName(circuit);
  design.drivers.forEach((driver, net) => {
    const gate = nets.get(design.names[net]);
    if (driver && gate !== undefined) describe(gate, driver.origin, driver.pin, driver.gate.inputs);
  });
  [...captures, ...outputs].forEach(({ origin, pin }, index) => describe(circuit.captures[index], origin, '', [pin]));

  const aliases = [...design.aliases].filter(([name, net]) => nets.has(design.names[net]) && !nets.has(name));
  const places = new Map(design.registers.map((register, index) => [register, index]));
  return {
    instances,
    modules: modules.items,
    moduleOf,
    roles: roles.items,
    roleOf,
    aliases: aliases.map(([name]) => name),
    aliasNets: Uint32Array.from(aliases, ([, net]) => nets.get(design.names[net]) ?? 0),
    scanChains: scanChains.map((chain) => Uint32Array.from(chain, (register) => places.get(register) ?? 0)),
    trees,
    notes,
  };
}
