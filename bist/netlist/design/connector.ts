import { InputError, quote } from '../../input/input-error.js';
import { portsOf, type Cell, type Direction } from '../cells/cell.js';
import { isGroundPin, isPowerPin, isRailName, railsAmong } from '../cells/power-pins.js';
import type { Instance, Module, PinConnection } from './module.js';

/** Matches one instance's connections with the pins of its cell, or the ports of its module. */
export class Connector {
  constructor(
    private readonly file: string,
    private readonly instance: Instance,
  ) {}

  /** The net on each connected pin. `order` gives the pins that connections by position mean. */
  toCell(cell: Cell, order: readonly string[] = portsOf(cell)): Map<string, number> {
    const pins = new Map<string, number>();
    for (const [pin, connection] of this.byPin(order)) {
      const bus = cell.buses?.get(pin);
      if (bus) {
        this.fit(pin, connection, bus.length, cell.pins.get(bus[0])).forEach((net, bit) => pins.set(bus[bit], net));
        continue;
      }
      const port = cell.blackBox && !cell.pins.has(pin) ? pin.replace(/\[\d+\]$/, '') : pin;
      if (!cell.pins.has(port) && !isPowerPin(cell, pin)) this.failOnPin(pin, portsOf(cell));
      if (cell.blackBox && connection.nets.length > 1 && !connection.isConstant) {
        connection.nets.forEach((net, bit) => pins.set(`${pin}[${bit}]`, net));
      } else pins.set(pin, this.fit(pin, connection, 1)[0]);
    }
    return pins;
  }

  /** Of a cell without logic, only the power pins matter: they show which nets are rails. */
  toPhysicalCell(cell: Cell): Map<string, number> {
    const powered = this.instance.connections.filter(({ pin = '', nets }) => isPowerPin(cell, pin) && nets.length > 0);
    return new Map(powered.map(({ pin = '', nets }) => [pin, nets[0]]));
  }

  /** Gives pairs of an outer net and the inner one that it connects to, and the level of each outer net that is a rail. */
  toModule(module: Module): { joins: (readonly [number, number])[]; rails: (readonly [number, boolean])[] } {
    const ports = new Map(module.ports.map((port) => [port.name, port]));
    const declaredRails = railsAmong(
      module.ports.flatMap(({ name, direction }) => (direction === 'output' ? [] : name)),
    );
    const connections = [...this.byPin([...ports.keys()])];
    // A powered netlist connects supplies that a model without power pins does not have.
    const isRail = (pin: string): boolean => (ports.has(pin) ? declaredRails.has(pin) : isRailName(pin));
    const joins = connections.flatMap(([pin, connection]) => {
      if (!ports.has(pin) && isRail(pin)) return [];
      const { nets, direction } = ports.get(pin) ?? this.failOnPin(pin, ports.keys());
      return this.fit(pin, connection, nets.length, direction).map((net, bit) => [net, nets[bit]] as const);
    });
    const rails = connections
      .filter(([pin]) => isRail(pin))
      .map(([pin, { nets }]) => [nets[0], !isGroundPin(pin)] as const);
    return { joins, rails };
  }

  fail(reason: string, Failure: typeof InputError = InputError): never {
    const { name, type, line } = this.instance;
    const cell = quote(typeof type === 'string' ? type : type.name);
    throw new Failure(this.file, line, `${name ? `instance ${quote(name)} of ${cell}` : cell} ${reason}.`);
  }

  /** The connections that are not empty. */
  private byPin(order: readonly string[]): Map<string, PinConnection> {
    const { connections } = this.instance;
    const connected = new Map<string, PinConnection>();
    connections.forEach((connection, index) => {
      if (connection.nets.length === 0) return;
      const pin = connection.pin ?? order.at(index);
      if (pin === undefined) this.fail(`has ${connections.length} connections for ${order.length} pins`);
      if (connected.has(pin)) this.fail(`connects pin ${quote(pin)} twice`);
      connected.set(pin, connection);
    });
    return connected;
  }

  private fit(
    pin: string,
    { nets, isConstant, isSigned }: PinConnection,
    width: number,
    direction?: Direction,
  ): readonly number[] {
    const { index, count } = this.instance.element ?? { index: 0, count: 1 };
    if (nets.length === width) return nets;
    if (nets.length === width * count) return nets.slice(index * width, (index + 1) * width);
    if (isConstant && nets.length > width) return nets.slice(0, width);
    if (isSigned && direction === 'input' && nets.length < width)
      return Array.from({ length: width }, (_, bit) => nets[Math.min(bit, nets.length - 1)]);
    this.fail(`connects ${nets.length} bits to pin ${quote(pin)}, which has ${width}`);
  }

  private failOnPin(pin: string, known: Iterable<string>): never {
    const pins = [...known];
    this.fail(`has no pin ${quote(pin)}${pins.length > 12 ? '' : `. Its pins are ${pins.join(', ')}`}`);
  }
}
