import { MAX_NESTING } from '../../input/tokens.js';
import type { Cell, Direction } from '../cells/cell.js';
import { builtInCells, isPowerPin, type LibertyCells } from '../cells/library.js';
import { Connector } from './connector.js';
import { MAX_DESIGN_SIZE, type Instance, type Module } from './module.js';

/** Of all the names together, once they are flattened. */
const MAX_PATH_CHARACTERS = 500_000_000;

/** A library cell in a module, with the net on each of its connected pins. */
export interface Leaf {
  readonly instance: Instance;
  readonly cell: Cell;
  readonly pins: ReadonlyMap<string, number>;
}

export interface Child {
  readonly name: string;
  readonly linked: LinkedModule;
  readonly joins: readonly (readonly [outer: number, inner: number])[];
}

/** A module whose instances have been looked up, and what flattening it would give. */
export class LinkedModule {
  readonly parts: (Leaf | Child)[] = [];
  /** One instance, in it or below, of each cell that nothing defines. */
  readonly unknown = new Map<string, { readonly file: string; readonly instance: Instance }>();
  size: number;
  characters: number;
  depth = 1;

  constructor(readonly module: Module) {
    this.size = module.netNames.length;
    this.characters = module.netNames.reduce((sum, name) => sum + name.length, 0);
  }

  addLeaf(leaf: Leaf): void {
    this.parts.push(leaf);
    this.size += leaf.cell.blackBox ? leaf.pins.size : 1;
    this.characters += leaf.instance.name.length;
  }

  addChild(child: Child): void {
    const { size, characters, depth, unknown } = child.linked;
    this.parts.push(child);
    this.size += 1 + size;
    this.characters += characters + size * child.name.length;
    this.depth = Math.max(this.depth, depth + 1);
    for (const [type, use] of unknown) if (!this.unknown.has(type)) this.unknown.set(type, use);
  }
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
  private readonly open = new Set<Module>();

  constructor(
    private readonly modules: ReadonlyMap<string, Module>,
    private readonly liberty: LibertyCells,
  ) {}

  link(module: Module): LinkedModule {
    const known = this.linked.get(module);
    if (known) return known;
    const linked = new LinkedModule(module);
    this.open.add(module);
    for (const instance of module.instances) {
      const connector = new Connector(module.file, instance);
      this.addInstance(linked, instance, connector);
      if (linked.size > MAX_DESIGN_SIZE)
        connector.fail(`takes the design past the limit of ${MAX_DESIGN_SIZE} nets and instances`);
      if (linked.characters > MAX_PATH_CHARACTERS) connector.fail('makes the flattened names too long');
    }
    this.open.delete(module);
    this.linked.set(module, linked);
    return linked;
  }

  private addInstance(linked: LinkedModule, instance: Instance, connector: Connector): void {
    const { type } = instance;
    if (typeof type !== 'string') return linked.addLeaf({ instance, cell: type, pins: connector.toCell(type) });
    const module = this.modules.get(type);
    if (module && !module.isEmpty && !this.liberty.has(type)) {
      const child = this.childOf(instance, module, connector);
      // A vendor's simulation model of a known cell is built on user-defined primitives, which are not read.
      if (child.linked.unknown.size === 0 || this.cellsNamed(type).length === 0) return linked.addChild(child);
    }
    const leaf = this.leafOf(instance, type, connector);
    if (leaf) linked.addLeaf(leaf);
    else if (!linked.unknown.has(type)) linked.unknown.set(type, { file: linked.module.file, instance });
  }

  private childOf(instance: Instance, module: Module, connector: Connector): Child {
    if (this.open.has(module)) connector.fail('contains itself');
    if (this.open.size + (this.linked.get(module)?.depth ?? 1) > MAX_NESTING) {
      connector.fail(`makes the design more than ${MAX_NESTING} modules deep, which is the limit`);
    }
    if (instance.setsParameters && module.hasParameters) connector.fail('sets parameters. Synthesise the design first');
    return { name: instance.name, linked: this.link(module), joins: connector.toModule(module) };
  }

  private leafOf(instance: Instance, type: string, connector: Connector): Leaf | undefined {
    const cells = this.cellsNamed(type);
    const physical = cells.find((cell) => cell.outputs.length === 0 && !cell.blackBox);
    if (physical) return { instance, cell: physical, pins: connector.toPhysicalCell(physical) };

    const declared = this.modules.get(type);
    const order = declared?.ports.map((port) => port.name);
    const used = instance.connections.flatMap(({ pin, nets }, at) =>
      nets.length > 0 ? (pin ?? order?.[at] ?? []) : [],
    );
    const fitting = cells.find((cell) => used.every((pin) => cell.pins.has(pin) || isPowerPin(cell, pin)));
    const isBuiltIn = !this.liberty.has(type);
    // A lone cell that does not fit is taken all the same, since connecting it names the pin that it lacks.
    const cell = fitting ?? (declared && isBuiltIn ? blackBoxOf(declared) : cells.length === 1 ? cells[0] : undefined);
    if (!cell) return undefined;

    const isPositional = instance.connections.some(({ pin }) => pin === undefined);
    if (isPositional && !declared && isBuiltIn && (cells.length > 1 || cell.storage.length > 0)) {
      connector.fail('is connected by position, but the order of its pins is not known. Declare it as an empty module');
    }
    return { instance, cell, pins: connector.toCell(cell, order) };
  }

  private cellsNamed(type: string): Cell[] {
    let cells = this.cells.get(type);
    if (!cells) {
      const fromLiberty = this.liberty.get(type)?.();
      this.cells.set(type, (cells = fromLiberty ? [fromLiberty] : builtInCells(type)));
    }
    return cells;
  }
}
