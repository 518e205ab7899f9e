import { entryOf } from '../../derived.js';
import { SCAN_MULTIPLEXER } from '../annotations.js';
import { isIdentity, type Cell, type PinFunction } from '../cells/cell.js';
import { Gate } from '../circuit.js';
import type { Driver, Register } from './design.js';
import type { Placement } from './flatten.js';
import { sourceDriver, type Nets } from './nets.js';

/** Turns one cell instance into drivers: one gate for each output, and one register for each stored bit. */
export class CellWiring {
  /** Nets that the user's netlist lacks: stored bits, shared pins, and pins that it leaves open. */
  private readonly inner = new Map<string, number>();
  /** Outputs that are a stored bit itself, and need no gate. */
  private readonly statePins = new Set<string>();

  constructor(
    private readonly nets: Nets,
    private readonly placement: Placement,
  ) {}

  wire(): Register[] {
    const { cell } = this.placement.leaf;
    for (const { state } of cell.storage) this.inner.set(state, this.addState(state));
    if (cell.outputs.length > 1 && cell.storage.length === 0) this.bufferSharedPins();
    for (const { pin, value, enable } of cell.outputs) {
      const wire = this.wireOn(pin);
      if (wire === undefined || this.statePins.has(pin)) continue;
      if (enable) this.nets.driveBus(wire, this.driverOf(value, pin));
      else this.nets.drive(wire, this.driverOf(value, pin));
    }
    return cell.storage.map((bit) => this.registerOf(bit));
  }

  /** A fault on an adder's input reaches both its outputs. That needs one site for the pin, ahead of both gates. */
  private bufferSharedPins(): void {
    const { cell, pins } = this.placement.leaf;
    const read = cell.outputs.filter(({ pin }) => pins.has(pin)).flatMap(({ value }) => value.inputs);
    for (const pin of new Set(read.filter((pin, index) => read.indexOf(pin) !== index))) {
      this.inner.set(pin, this.nets.add(this.innerName(pin), this.driverOf({ kind: Gate.Buffer, inputs: [pin] }, pin)));
    }
  }

  private addState(state: string): number {
    const { leaf, origin } = this.placement;
    const pin = leaf.cell.outputs.find(({ value }) => isIdentity(value) && value.inputs[0] === state)?.pin ?? '';
    const wire = this.wireOn(pin);
    const driver = sourceDriver(Gate.FlipFlop, origin, pin);
    this.statePins.add(pin);
    return wire === undefined ? this.nets.add(this.innerName(pin || state), driver) : this.nets.drive(wire, driver);
  }

  private registerOf({ kind, state, clock, next, functional, clear, preset, scan }: Cell['storage'][number]): Register {
    const functionalNet = this.netOfFunction(functional, 'next');
    return {
      kind,
      origin: this.placement.origin,
      state: this.netOn(state),
      clock: this.netOfFunction(clock, 'clock'),
      next: scan ? this.netOfFunction(next, SCAN_MULTIPLEXER) : functionalNet,
      functional: functionalNet,
      dataPin: isIdentity(functional) ? functional.inputs[0] : '',
      clear: clear && this.netOfFunction(clear, 'clear'),
      preset: preset && this.netOfFunction(preset, 'preset'),
      scan: scan && { input: this.netOn(scan.input), enable: this.netOn(scan.enable), shiftsAt: scan.shiftsAt },
    };
  }

  private netOfFunction(gate: PinFunction, role: string): number {
    return isIdentity(gate) ? this.netOn(gate.inputs[0]) : this.nets.add(this.innerName(role), this.driverOf(gate, ''));
  }

  private driverOf(gate: PinFunction, pin: string): Driver {
    return { origin: this.placement.origin, pin, gate, inputs: gate.inputs.map((input) => this.netOn(input)) };
  }

  private wireOn(pin: string): number | undefined {
    const local = this.placement.leaf.pins.get(pin);
    return local === undefined ? undefined : this.placement.firstWire + local;
  }

  private netOn(pin: string): number {
    const wire = this.wireOn(pin);
    if (wire !== undefined) return this.inner.get(pin) ?? this.nets.of(wire);
    return entryOf(this.inner, pin, () => this.nets.add(this.innerName(pin)));
  }

  private innerName(part: string): string {
    const { origin, leaf } = this.placement;
    return `${origin.instance || `${leaf.cell.name || 'cell'}@${origin.line}`}/${part}`;
  }
}
