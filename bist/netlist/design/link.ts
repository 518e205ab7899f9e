import { InputError, quote } from '../../input/input-error.js';
import { MAX_NESTING } from '../../input/tokens.js';
import type { Cell, Direction } from '../cells/cell.js';
import { builtInCells, isPowerPin, type LibertyCells } from '../cells/library.js';
import type { Connection, Instance, Module } from './module.js';

/** A library cell in a module, with the net on each of its connected pins. */
export interface Leaf {
  readonly instance: Instance;
  readonly cell: Cell;
  readonly pins: ReadonlyMap<string, number>;
}

export interface Child {
  readonly name: string;
  readonly linked: LinkedModule;
  /** Pairs of an outer net and the inner net that it connects to. */
  readonly joins: readonly (readonly [number, number])[];
}

/** A module whose instances have all been looked up. */
export interface LinkedModule {
  readonly module: Module;
  readonly parts: readonly (Leaf | Child)[];
  /** The nets and instances that flattening it would give. */
  readonly size: number;
  /** The instances, in it or below, of cells that nothing defines. */
  readonly unknown: ReadonlyMap<string, { readonly module: Module; readonly instance: Instance }>;
}

/** A module with nothing inside is known only by its ports. */
function blackBoxOf({ name, ports }: Module): Cell {
  const pins = new Map(ports.map((port): [string, Direction] => [port.name, port.direction]));
  return { name, pins, outputs: [], storage: [], blackBox: true };
}

/** Finds what each instance is: a Liberty cell, else a module with contents, else a built-in cell, else a black box. */
export class Linker {
  private readonly linked = new Map<Module, LinkedModule>();
  private readonly cells = new Map<string, Cell[]>();
  private readonly open: Module[] = [];

  constructor(
    private readonly modules: ReadonlyMap<string, Module>,
    private readonly liberty: LibertyCells,
  ) {}

  link(module: Module): LinkedModule {
    const known = this.linked.get(module);
    if (known) return known;
    this.open.push(module);
    const parts: (Leaf | Child)[] = [];
    const unknown = new Map<string, { module: Module; instance: Instance }>();
    let size = module.netNames.length + module.instances.length;
    for (const instance of module.instances) {
      const part = this.linkInstance(instance);
      if (part) parts.push(part);
      else if (typeof instance.type === 'string' && !unknown.has(instance.type))
        unknown.set(instance.type, { module, instance });
      if (!part || !('linked' in part)) continue;
      size += part.linked.size;
      for (const [type, use] of part.linked.unknown) if (!unknown.has(type)) unknown.set(type, use);
    }
    this.open.pop();
    const linked = { module, parts, size, unknown };
    this.linked.set(module, linked);
    return linked;
  }

  private linkInstance(instance: Instance): Leaf | Child | undefined {
    const { type, connections } = instance;
    if (typeof type !== 'string') return this.connectCell(instance, type, [...type.pins.keys()]);
    const module = this.modules.get(type);
    if (module && !module.isEmpty && !this.liberty.has(type)) return this.connectModule(instance, module);

    const portOrder = module?.ports.map((port) => port.name);
    const used = connections.flatMap(({ pin, nets }, index) =>
      nets.length > 0 ? (pin ?? portOrder?.[index] ?? []) : [],
    );
    const fits = (cell: Cell): boolean => used.every((pin) => cell.pins.has(pin) || isPowerPin(cell, pin));
    const cells = this.cellsNamed(type);
    const cell = cells.find(fits) ?? (this.liberty.has(type) ? cells[0] : module && blackBoxOf(module));
    if (!cell) return cells.length === 1 ? this.connectCell(instance, cells[0], []) : undefined;

    const needsOrder = !portOrder && connections.length > 0 && connections[0].pin === undefined;
    if (needsOrder && !this.liberty.has(type) && (cells.length > 1 || cell.storage.length > 0)) {
      this.fail(
        instance,
        'is connected by position, but the order of its pins is not known. Declare it as an empty module',
      );
    }
    return this.connectCell(instance, cell, portOrder ?? [...cell.pins.keys()]);
  }

  private cellsNamed(type: string): Cell[] {
    let cells = this.cells.get(type);
    if (!cells) {
      const fromLiberty = this.liberty.get(type)?.();
      this.cells.set(type, (cells = fromLiberty ? [fromLiberty] : builtInCells(type)));
    }
    return cells;
  }

  private connectCell(instance: Instance, cell: Cell, order: readonly string[]): Leaf {
    const pins = new Map<string, number>();
    for (const [pin, connection] of this.byPin(instance, order)) {
      const port = cell.pins.has(pin) ? pin : cell.blackBox ? pin.replace(/\[\d+\]$/, '') : pin;
      if (!cell.pins.has(port) && !isPowerPin(cell, pin)) this.failOnPin(instance, pin, cell.pins.keys());
      if (cell.blackBox && connection.nets.length > 1 && !connection.isConstant) {
        connection.nets.forEach((net, bit) => pins.set(`${pin}[${bit}]`, net));
      } else pins.set(pin, this.fit(instance, pin, connection, 1)[0]);
    }
    return { instance, cell, pins };
  }

  private connectModule(instance: Instance, module: Module): Child {
    if (this.open.includes(module)) this.fail(instance, 'contains itself');
    if (this.open.length >= MAX_NESTING)
      this.fail(instance, `lies more than ${MAX_NESTING} modules deep, which is the limit`);
    if (instance.setsParameters && module.hasParameters)
      this.fail(instance, 'sets parameters. Synthesise the design first');
    const ports = new Map(module.ports.map((port) => [port.name, port.nets]));
    const joins = [...this.byPin(instance, [...ports.keys()])].flatMap(([pin, connection]) => {
      const inner = ports.get(pin) ?? this.failOnPin(instance, pin, ports.keys());
      return this.fit(instance, pin, connection, inner.length).map((net, bit) => [net, inner[bit]] as const);
    });
    return { name: instance.name, linked: this.link(module), joins };
  }

  /** The connections that are not empty. */
  private byPin(instance: Instance, order: readonly string[]): Map<string, Connection> {
    const connected = new Map<string, Connection>();
    instance.connections.forEach((connection, index) => {
      if (connection.nets.length === 0) return;
      const pin = connection.pin ?? order.at(index);
      if (pin === undefined)
        this.fail(instance, `has ${instance.connections.length} connections for ${order.length} pins`);
      if (connected.has(pin)) this.fail(instance, `connects pin ${quote(pin)} twice`);
      connected.set(pin, connection);
    });
    return connected;
  }

  private fit(instance: Instance, pin: string, { nets, isConstant }: Connection, width: number): readonly number[] {
    const { index, count } = instance.element ?? { index: 0, count: 1 };
    if (nets.length === width) return nets;
    if (nets.length === width * count) return nets.slice(index * width, (index + 1) * width);
    if (isConstant && nets.length > width) return nets.slice(0, width);
    this.fail(instance, `connects ${nets.length} bits to pin ${quote(pin)}, which has ${width}`);
  }

  private failOnPin(instance: Instance, pin: string, known: Iterable<string>): never {
    const pins = [...known];
    const hint = pins.length > 12 ? '' : `. Its pins are ${pins.join(', ')}`;
    this.fail(instance, `has no pin ${quote(pin)}${hint}`);
  }

  private fail({ name, type, line }: Instance, reason: string): never {
    const { file } = this.open[this.open.length - 1];
    const cell = quote(typeof type === 'string' ? type : type.name);
    throw new InputError(file, line, `${name ? `instance ${quote(name)} of ${cell}` : cell} ${reason}.`);
  }
}
