import { InputError, quote } from '../../input/input-error.js';
import type { PinFunction } from '../cells/cell.js';
import { Gate } from '../circuit.js';
import type { Driver } from './design.js';
import type { FlatHierarchy, Origin } from './flatten.js';

/** A driver with no inputs: a port, a register or a constant. */
export const sourceDriver = (kind: Gate, origin: Origin, pin = ''): Driver => ({
  origin,
  pin,
  gate: { kind, inputs: [] },
  inputs: [],
});

const BUS: PinFunction = { kind: Gate.Or, inputs: [] };

/** The nets of a design while it is being wired: their names, and their drivers. */
export class Nets {
  readonly names: string[] = [];
  readonly drivers: (Driver | undefined)[] = [];
  /** The tri-state drivers of each net that has any. */
  readonly buses = new Map<number, Driver[]>();
  private readonly netOfWire: Int32Array;

  constructor(private readonly flat: FlatHierarchy) {
    this.netOfWire = new Int32Array(flat.wireNames.length);
    flat.wireNames.forEach((name, wire) => {
      const root = flat.rootOf(wire);
      this.netOfWire[wire] = root === wire ? this.add(name) : this.netOfWire[root];
    });
  }

  add(name: string, driver?: Driver): number {
    this.drivers.push(driver);
    return this.names.push(name) - 1;
  }

  of(wire: number): number {
    return this.netOfWire[wire];
  }

  /** A net takes its name from the highest module that it reaches, and there from the wire at its driver. */
  drive(wire: number, driver: Driver): number {
    const net = this.of(wire);
    const earlier = this.drivers[net];
    if (earlier && areParallel(earlier, driver)) return net;
    if (earlier) this.failOnConflict(net, driver, earlier);
    if (this.flat.isOutermost(wire)) this.names[net] = this.flat.wireNames[wire];
    this.drivers[net] = driver;
    return net;
  }

  driveBus(wire: number, driver: Driver): void {
    const net = this.of(wire);
    const drivers = this.buses.get(net);
    if (drivers) drivers.push(driver);
    else this.buses.set(net, [driver]);
  }

  /** Makes net `target` the OR of the tri-state drivers of `bus`. */
  resolveBus(bus: number, target: number): void {
    const drivers = this.buses.get(bus) ?? [];
    const [first] = drivers;
    const earlier = this.drivers[target];
    if (earlier) this.failOnConflict(target, first, earlier);
    if (drivers.length === 1) this.drivers[target] = first;
    else {
      const nameOf = ({ origin, pin }: Driver): string =>
        origin.instance ? `${origin.instance}/${pin}` : `${this.names[bus]}$driver`;
      const inputs = drivers.map((driver) => this.add(nameOf(driver), driver));
      this.drivers[target] = { origin: { ...first.origin, instance: '', cell: '' }, pin: '', gate: BUS, inputs };
    }
  }

  /** Escaping lets different nets have the same spelling, as `\a[0]` and bit 0 of `a` do. Later ones get a suffix. */
  makeNamesUnique(): void {
    const uses = new Map<string, number>();
    this.names.forEach((name, net) => {
      while (uses.has(this.names[net])) {
        const count = (uses.get(name) ?? 0) + 1;
        uses.set(name, count);
        this.names[net] = `${name}$${count}`;
      }
      uses.set(this.names[net], 1);
    });
  }

  aliases(): Map<string, number> {
    const aliases = new Map<string, number>();
    this.flat.wireNames.forEach((name, wire) => {
      if (name !== this.names[this.of(wire)]) aliases.set(name, this.of(wire));
    });
    return aliases;
  }

  private failOnConflict(net: number, { origin }: Driver, { origin: other }: Driver): never {
    const place = other.file === origin.file ? `on line ${other.line}` : `at ${other.file}:${other.line}`;
    throw new InputError(origin.file, origin.line, `net ${quote(this.names[net])} is driven twice, here and ${place}`);
  }
}

/** Layout tools strengthen a net by driving it from several copies of one buffer or inverter. */
function areParallel(a: Driver, b: Driver): boolean {
  const isRepeater = a.gate.kind === Gate.Buffer || a.gate.kind === Gate.Not;
  return isRepeater && a.gate.kind === b.gate.kind && a.inputs[0] === b.inputs[0];
}
