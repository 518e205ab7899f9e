import { InputError, quote } from '../../input/input-error.js';
import type { Cell } from '../cells/cell.js';
import { isPowerPin } from '../cells/library.js';
import type { Connection, Instance, Module } from './module.js';

/** Matches one instance's connections with the pins of its cell, or the ports of its module. */
export class Connector {
  constructor(
    private readonly file: string,
    private readonly instance: Instance,
  ) {}

  /** The net on each connected pin. `order` gives the pins that connections by position mean. */
  toCell(cell: Cell, order: readonly string[] = [...cell.pins.keys()]): Map<string, number> {
    const pins = new Map<string, number>();
    for (const [pin, connection] of this.byPin(order)) {
      const port = cell.blackBox && !cell.pins.has(pin) ? pin.replace(/\[\d+\]$/, '') : pin;
      if (!cell.pins.has(port) && !isPowerPin(cell, pin)) this.failOnPin(pin, cell.pins.keys());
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

  /** Pairs of an outer net and the inner net that it connects to. */
  toModule(module: Module): (readonly [number, number])[] {
    const ports = new Map(module.ports.map((port) => [port.name, port.nets]));
    return [...this.byPin([...ports.keys()])].flatMap(([pin, connection]) => {
      const inner = ports.get(pin) ?? this.failOnPin(pin, ports.keys());
      return this.fit(pin, connection, inner.length).map((net, bit) => [net, inner[bit]] as const);
    });
  }

  fail(reason: string): never {
    const { name, type, line } = this.instance;
    const cell = quote(typeof type === 'string' ? type : type.name);
    throw new InputError(this.file, line, `${name ? `instance ${quote(name)} of ${cell}` : cell} ${reason}.`);
  }

  /** The connections that are not empty. */
  private byPin(order: readonly string[]): Map<string, Connection> {
    const { connections } = this.instance;
    const connected = new Map<string, Connection>();
    connections.forEach((connection, index) => {
      if (connection.nets.length === 0) return;
      const pin = connection.pin ?? order.at(index);
      if (pin === undefined) this.fail(`has ${connections.length} connections for ${order.length} pins`);
      if (connected.has(pin)) this.fail(`connects pin ${quote(pin)} twice`);
      connected.set(pin, connection);
    });
    return connected;
  }

  private fit(pin: string, { nets, isConstant }: Connection, width: number): readonly number[] {
    const { index, count } = this.instance.element ?? { index: 0, count: 1 };
    if (nets.length === width) return nets;
    if (nets.length === width * count) return nets.slice(index * width, (index + 1) * width);
    if (isConstant && nets.length > width) return nets.slice(0, width);
    this.fail(`connects ${nets.length} bits to pin ${quote(pin)}, which has ${width}`);
  }

  private failOnPin(pin: string, known: Iterable<string>): never {
    const pins = [...known];
    this.fail(`has no pin ${quote(pin)}${pins.length > 12 ? '' : `. Its pins are ${pins.join(', ')}`}`);
  }
}
