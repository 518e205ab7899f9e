import { derived, entryOf } from '../../derived.js';
import { MAX_NESTING } from '../../input/tokens.js';
import { blackBoxCell, isPhysical, portsOf, type Cell, type Direction, type Parameter } from '../cells/cell.js';
import { builtInCells, type LibertyCells } from '../cells/library.js';
import { isPowerPin, isRailName } from '../cells/power-pins.js';
import { Gate } from '../circuit.js';
import { cellOfModel, scanCellOfModel } from './cell-model.js';
import { Connector } from './connector.js';
import { LinkedModule, type Leaf } from './linked-module.js';
import { MAX_DESIGN_SIZE, NeedsSynthesis, TIES, type Instance, type Module } from './module.js';

/** Of all the names together, once they are flattened. */
const MAX_PATH_CHARACTERS = 500_000_000;

const orderOf = derived((module: Module): string[] => module.ports.map((port) => port.name));

/** A module with nothing inside is known only by its ports. */
const blackBoxOf = ({ name, ports }: Module): Cell =>
  blackBoxCell(name, new Map(ports.map((port): [string, Direction] => [port.name, port.direction])));

const hasPort = (cell: Cell, pin: string): boolean =>
  cell.pins.has(pin) || cell.buses?.has(pin) === true || isPowerPin(cell, pin);

/** Two cells without storage can be compared, output by output. */
const contradicts = (model: Cell, cell: Cell): boolean =>
  cell.storage.length === 0 &&
  model.outputs.some(({ pin, value }) =>
    cell.outputs.some((other) => other.pin === pin && JSON.stringify(other.value) !== JSON.stringify(value)),
  );

/** Taps, fillers, corners and supply pads connect to rails only. An antenna diode has one signal, which it only loads. */
function hasNoLogic({ netNames, ports }: Module, type: string, { connections }: Instance): boolean {
  const isSupplyNet = (net: number): boolean =>
    isRailName(netNames[net]) && !ports.some(({ direction, nets }) => direction === 'output' && nets.includes(net));
  const signals = connections.filter(({ pin = '', nets }) => !isRailName(pin) && !nets.every(isSupplyNet));
  return signals.length <= Number(/antenna|diode/i.test(type));
}

/** The level of each net of a module that a constant drives. */
const constantsOf = derived(({ instances }: Module): Map<number, boolean> => {
  const levels = new Map<number, boolean>();
  for (const { type, connections } of instances) {
    const kind = typeof type === 'string' ? undefined : type.outputs.at(0)?.value.kind;
    const [isLow, isHigh] = [kind === Gate.Zero || type === 'GND', kind === Gate.One || type === 'VCC'];
    if ((isLow || isHigh) && connections.length === 1) levels.set(connections[0].nets[0], isHigh);
  }
  return levels;
});

/** Whether an instance gives another value to a parameter that shapes its module. */
function reshapes({ parameters }: Instance, module: Module): boolean {
  return [...module.parameters].some(([name, { value, isRead }], place) => {
    const given: Parameter | undefined = parameters?.get(name) ?? parameters?.get(`#${place}`);
    return isRead && given !== undefined && given !== value;
  });
}

/**
 * Finds what each instance is: a Liberty cell with a function, else a module with contents, else a built-in cell, else a
 * black box.
 */
export class Linker {
  private readonly linked = new Map<Module, LinkedModule>();
  private readonly libertyCells = new Map<string, Cell | undefined>();
  private readonly cells = new Map<string, Cell[]>();
  private readonly configured = new Map<string, Cell>();
  private readonly open = new Set<Module>();

  constructor(
    private readonly modules: ReadonlyMap<string, Module>,
    private readonly liberty: LibertyCells,
  ) {}

  link(module: Module): LinkedModule {
    const known = this.linked.get(module);
    if (known) return known;
    if (module.failure) throw module.failure;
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

  /** Whether a Liberty file or the built-in table has a cell with this module's name and ports. */
  isKnownCell(module: Module): boolean {
    return this.cellsNamed(module.name).some((cell) => orderOf(module).every((port) => hasPort(cell, port)));
  }

  private addInstance(linked: LinkedModule, instance: Instance, connector: Connector): void {
    const { type } = instance;
    const addCell = (cell: Cell, order?: readonly string[]): void =>
      linked.addLeaf({ instance, cell, pins: connector.toCell(cell, order) });
    if (typeof type !== 'string') return addCell(type);
    const module = this.modules.get(type);
    if (module?.primitive) {
      linked.usesPrimitives = true;
      return addCell(module.primitive(), orderOf(module));
    }
    // In a cell's model, nothing else drives what is pulled up or down.
    if (linked.module.isCellModel && (type === 'pullup' || type === 'pulldown')) {
      linked.usesPrimitives = true;
      return addCell(TIES[Number(type === 'pullup')]);
    }
    const model = module && this.modelOf(instance, module, connector);
    if (model instanceof LinkedModule)
      return linked.addChild({ name: instance.name, linked: model, ...connector.toModule(model.module) });
    if (model) return addCell(model, orderOf(module));

    const leaf = this.leafOf(linked.module, instance, type, connector);
    if (leaf) linked.addLeaf(leaf);
    else if (!linked.unknown.has(type)) linked.unknown.set(type, { file: linked.module.file, instance });
  }

  /** What the contents of a module make of an instance: a child, or one cell. Nothing if a library knows better. */
  private modelOf(instance: Instance, module: Module, connector: Connector): LinkedModule | Cell | undefined {
    const fromLiberty = this.libertyCell(module.name);
    if (module.isEmpty || (fromLiberty && !fromLiberty.blackBox)) return undefined;
    if (module.failure && (fromLiberty || this.isKnownCell(module))) return undefined;
    if (this.open.has(module)) connector.fail('contains itself');
    if (this.open.size + (this.linked.get(module)?.depth ?? 1) > MAX_NESTING) {
      connector.fail(`makes the design more than ${MAX_NESTING} modules deep, which is the limit`);
    }
    const linked = this.link(module);
    if (linked.unknown.size > 0 && this.cellsNamed(module.name).length > 0) return undefined;
    if (reshapes(instance, module)) {
      if (fromLiberty) return undefined;
      connector.fail('sets parameters. Synthesise the design first', NeedsSynthesis);
    }
    if (!linked.usesPrimitives) return scanCellOfModel(linked) ?? linked;

    // The built-in cell says more than a vendor's model of it, such as that a latch is a clock gate.
    const builtIn = this.fittingCell(instance, module.name, orderOf(module));
    if (!builtIn || builtIn.blackBox) return (module.isCellModel ? cellOfModel : scanCellOfModel)(linked) ?? linked;
    const cell = cellOfModel(linked);
    return cell && contradicts(cell, builtIn) ? cell : undefined;
  }

  private leafOf(parent: Module, instance: Instance, type: string, connector: Connector): Leaf | undefined {
    const cells = this.cellsNamed(type);
    const declared = this.modules.get(type);
    const fromLiberty = this.libertyCell(type);
    const isBare = cells.length === 0 && !declared && hasNoLogic(parent, type, instance);
    const physical = isBare ? { name: type, pins: new Map(), outputs: [], storage: [] } : cells.find(isPhysical);
    if (physical) return { instance, cell: physical, pins: connector.toPhysicalCell(physical) };

    const order = declared ? orderOf(declared) : fromLiberty && portsOf(fromLiberty);
    // A lone cell that does not fit is taken all the same, since connecting it names the pin that it lacks.
    const fallback = fromLiberty ?? (declared ? blackBoxOf(declared) : cells.length === 1 ? cells[0] : undefined);
    const cell = this.fittingCell(instance, type, order) ?? fallback;
    if (!cell) return undefined;

    const isPositional = instance.connections.some(({ pin }) => pin === undefined);
    if (isPositional && !order && (cells.length > 1 || cell.storage.length > 0 || cell.configure)) {
      connector.fail('is connected by position, but the order of its pins is not known. Declare it as an empty module');
    }
    return this.configure(parent, { instance, cell, pins: connector.toCell(cell, order) }, connector);
  }

  private fittingCell({ connections }: Instance, type: string, order?: readonly string[]): Cell | undefined {
    const used = connections.flatMap(({ pin, nets }, at) => (nets.length > 0 ? (pin ?? order?.[at] ?? []) : []));
    return this.cellsNamed(type).find((cell) => used.every((pin) => hasPort(cell, pin)));
  }

  private configure(parent: Module, leaf: Leaf, connector: Connector): Leaf {
    const { name, configure, pins } = leaf.cell;
    if (!configure) return leaf;
    const parameters = leaf.instance.parameters ?? new Map<string, Parameter>();
    const connected = new Set(leaf.pins.keys());
    const ties = new Map<string, boolean>();
    for (const [pin, net] of leaf.pins) {
      const level = constantsOf(parent).get(net);
      if (level !== undefined && pins.get(pin) === 'input') ties.set(pin, level);
    }
    const key = [name, ...parameters, ...connected, ...ties].join(' ');
    const fail = (reason: string): never => connector.fail(reason);
    return { ...leaf, cell: entryOf(this.configured, key, () => configure({ parameters, connected, ties, fail })) };
  }

  private libertyCell(type: string): Cell | undefined {
    return entryOf(this.libertyCells, type, () => this.liberty.get(type)?.());
  }

  /** A Liberty file for timing alone gives no functions. Those then come from the built-in cell with the same pins. */
  private cellsNamed(type: string): Cell[] {
    return entryOf(this.cells, type, () => {
      const own = this.libertyCell(type);
      if (!own) return builtInCells(type);
      if (own.outputs.length > 0) return [own];
      const same = builtInCells(type).filter(
        (cell) => !isPhysical(cell) && portsOf(own).every((pin) => hasPort(cell, pin)),
      );
      return same.length > 0 ? same : [own];
    });
  }
}
