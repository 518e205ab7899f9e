import { NOTE, type TestNote } from '../annotations.js';
import { isGroundPin, isPowerPin } from '../cells/power-pins.js';
import { Gate } from '../circuit.js';
import { noteOn, type Design, type Register, type Terminal } from './design.js';
import { FlatHierarchy, type Origin, type Placement } from './flatten.js';
import type { LinkedModule } from './linked-module.js';
import type { ModulePort } from './module.js';
import { Nets, sourceDriver } from './nets.js';
import { CellWiring } from './wire-cell.js';

/** Gives every net of a flattened hierarchy its one driver. */
class Elaboration {
  private readonly flat: FlatHierarchy;
  private readonly nets: Nets;
  private readonly portOrigin: Origin;
  private readonly registers: Register[] = [];
  private readonly inputs: Terminal[] = [];
  private readonly outputs: Terminal[] = [];
  private readonly blackBoxInputs: Terminal[] = [];
  private readonly blackBoxOutputs: Terminal[] = [];
  /** The level of each net that reaches a power pin. */
  private readonly rails = new Map<number, Gate>();
  private readonly blackBoxes: Placement[] = [];
  private readonly physicalCells: string[] = [];
  private readonly spareCells: string[] = [];
  private readonly powerPorts: string[] = [];
  private readonly openOutputs: string[] = [];
  private readonly cutPorts = new Map<number, string>();

  constructor(private readonly top: LinkedModule) {
    this.flat = new FlatHierarchy(top);
    this.nets = new Nets(this.flat);
    this.portOrigin = { file: top.module.file, line: top.module.line, module: '', instance: '', cell: '' };
  }

  run(notes: readonly TestNote[], mayFloat: boolean): Design {
    const { nets, registers, inputs, outputs, blackBoxInputs, blackBoxOutputs } = this;
    const { name, file, ports } = this.top.module;
    for (const [wire, level] of this.flat.rails) this.rails.set(nets.of(wire), level ? Gate.One : Gate.Zero);
    for (const placement of this.flat.placements) this.addCell(placement);
    for (const port of ports) for (const wire of port.nets.toReversed()) this.addPort(port, wire);
    for (const bus of nets.buses.keys()) if (!this.cutPorts.has(bus)) nets.resolveBus(bus, bus);
    for (const placement of this.blackBoxes) this.addBlackBox(placement);
    for (const [net, level] of this.rails) nets.drivers[net] ??= sourceDriver(level, this.portOrigin);
    if (mayFloat) this.tieOpenOutputs();
    nets.makeNamesUnique();
    const terminals = { inputs, outputs, blackBoxInputs, blackBoxOutputs };
    const { names, drivers } = nets;
    return {
      name,
      file,
      names,
      aliases: nets.aliases(),
      drivers,
      registers,
      ...terminals,
      notes: [...notes, ...this.notes()],
    };
  }

  private addCell(placement: Placement): void {
    const { leaf, firstWire, origin } = placement;
    const { cell } = leaf;
    for (const [pin, net] of leaf.pins) {
      if (isPowerPin(cell, pin)) this.rails.set(this.nets.of(firstWire + net), isGroundPin(pin) ? Gate.Zero : Gate.One);
    }
    const hasOutput = cell.blackBox
      ? [...cell.pins].some(([pin, direction]) => direction !== 'input' && !isPowerPin(cell, pin))
      : cell.outputs.length > 0;
    if (!hasOutput) this.physicalCells.push(origin.cell);
    else if (cell.blackBox) this.blackBoxes.push(placement);
    else if (cell.storage.length === 0 && !cell.outputs.some(({ pin }) => leaf.pins.has(pin)))
      this.spareCells.push(origin.instance);
    else this.registers.push(...new CellWiring(this.nets, placement).wire());
  }

  private addPort({ direction }: ModulePort, wire: number): void {
    const { nets, portOrigin: origin } = this;
    const net = nets.of(wire);
    const terminal = { name: this.flat.wireNames[wire], net, origin, pin: '' };
    if (direction === 'output' || (direction === 'inout' && nets.drivers[net])) {
      this.outputs.push(terminal);
    } else if (this.rails.has(net)) {
      this.powerPorts.push(terminal.name);
    } else {
      nets.drive(wire, sourceDriver(Gate.Input, origin));
      this.inputs.push(terminal);
      if (direction === 'input' || !nets.buses.has(net)) return;
      const outward = nets.add(`${terminal.name}$out`);
      nets.resolveBus(net, outward);
      this.outputs.push({ ...terminal, net: outward });
      this.cutPorts.set(net, terminal.name);
    }
  }

  /** A bidirectional pin counts as an output unless something else drives its net. */
  private addBlackBox({ leaf, firstWire, origin }: Placement): void {
    for (const [pin, local] of leaf.pins) {
      if (isPowerPin(leaf.cell, pin)) continue;
      const net = this.nets.of(firstWire + local);
      const terminal = { name: `${origin.instance || origin.cell}/${pin}`, net, origin, pin };
      const direction = leaf.cell.pins.get(pin) ?? leaf.cell.pins.get(pin.replace(/\[\d+\]$/, ''));
      if (direction === 'input' || (direction === 'inout' && this.nets.drivers[net]))
        this.blackBoxInputs.push(terminal);
      else {
        this.nets.drive(firstWire + local, sourceDriver(Gate.Input, origin, pin));
        this.blackBoxOutputs.push(terminal);
      }
    }
  }

  /** Each gets a net of its own, so that logic which reads the open net is still an error. */
  private tieOpenOutputs(): void {
    this.outputs.forEach((output, index) => {
      if (this.nets.drivers[output.net]) return;
      this.outputs[index] = {
        ...output,
        net: this.nets.add(`${output.name}$out`, sourceDriver(Gate.Zero, output.origin)),
      };
      this.openOutputs.push(output.name);
    });
  }

  private notes(): TestNote[] {
    const buses = [...this.nets.buses.keys()].map((net) => this.nets.names[net]);
    const blackBoxes = this.blackBoxes.map(({ origin }) => origin.instance || origin.cell);
    return [
      ...noteOn('tri-state net', 'reads 0 when it floats, and 1 when drivers disagree', buses),
      ...noteOn('bidirectional port', 'cut into an input and an output wrapper cell', this.cutPorts.values()),
      ...noteOn(NOTE.blackBox, 'wrapper cells drive its outputs and observe its inputs', blackBoxes),
      ...noteOn('undriven output', 'taken as 0', this.openOutputs),
      ...noteOn('power port', 'held at its rail', this.powerPorts),
      ...noteOn(NOTE.spareCell, 'ignored, with no output connected', this.spareCells),
      ...noteOn('physical cell type', 'ignored, as having no logic', this.physicalCells),
    ];
  }
}

/** `mayFloat` allows output ports that nothing drives. */
export const elaborate = (top: LinkedModule, notes: readonly TestNote[], mayFloat: boolean): Design =>
  new Elaboration(top).run(notes, mayFloat);
