import { entryOf } from '../../derived.js';
import { InputError, quote } from '../../input/input-error.js';
import {
  blackBoxCell,
  busesAmong,
  functionsOf,
  inputPinsOf,
  makeCell,
  mapStorage,
  type Cell,
  type CellDescription,
  type CellOutput,
  type CellStorage,
  type Direction,
} from '../cells/cell.js';
import { clockGate } from '../cells/family.js';
import type { LibertyCells } from '../cells/library.js';
import { parsePinExpression } from '../cells/pin-expression.js';
import { shiftLevel, withScanPins } from '../cells/scan-pins.js';
import { not, simplified, substitute, variablesOf, type Logic } from '../logic.js';
import { MAX_TABLE_INPUTS } from '../truth-table.js';
import { attributeOf, expandRange, membersOf, pinsOf, wholePinsOf, type LibertyPin } from './pins.js';
import { Statetable, wordsOf } from './statetable.js';
import { groupsIn, parseGroups, type LibertyGroup } from './syntax.js';

type Bit = CellStorage<Logic<string>>;

/** Stands in a function for something that the file does not give. No cell has such a pin. */
const UNKNOWN = '?';
/** How far internal pins may be defined by one another. */
const MAX_INTERNAL_DEPTH = 64;

const directionsOf = (pins: readonly LibertyPin[]): Map<string, Direction> =>
  new Map(
    pins
      .map((pin): [string, Direction] => [pin.name, attributeOf(pin, 'direction') as Direction])
      .filter(([, direction]) => /^(?:input|output|inout)$/.test(direction)),
  );

/** Works out one `cell` group. A multi-bit register is read once for each `member` of its buses and bundles. */
class CellReader {
  private readonly pins: LibertyPin[];
  private readonly directions: Map<string, Direction>;
  private readonly testPins: LibertyPin[];
  private readonly registers: LibertyGroup[];
  /** The members of each bus and bundle. */
  private readonly members: Map<string, string[]>;
  private readonly tables: Statetable[];
  /** The bits that state tables describe, by name. One is undefined if it is no flip-flop or latch. */
  private readonly tableBits = new Map<string, Bit | undefined>();
  /** The name of the bit that each node has, with each set of inputs. */
  private readonly tableStates = new Map<string, string>();
  private readonly internalValues = new Map<string, Logic<string>>();
  private depth = 0;

  constructor(
    private readonly cell: LibertyGroup,
    libraryTypes: readonly LibertyGroup[],
  ) {
    const types = [...groupsIn(cell, /^type$/), ...libraryTypes];
    this.pins = pinsOf(cell, types);
    this.directions = directionsOf(this.pins);
    this.testPins = groupsIn(cell, /^test_cell$/).flatMap((test) => pinsOf(test, types));
    this.registers = groupsIn(cell, /^(?:ff|latch)(?:_bank)?$/);
    this.members = new Map(
      groupsIn(cell, /^(?:bus|bundle)$/).map((group) => [group.names[0], membersOf(group, types)]),
    );
    // An `ff` or a `latch` says more than a table of the same cell, and a clock gate's attributes say enough.
    const needsTables = this.registers.length === 0 && !this.describeClockGate();
    this.tables = needsTables ? groupsIn(cell, /^statetable$/).map((group) => new Statetable(group)) : [];
  }

  read(): Cell {
    const { cell, directions } = this;
    const [name] = cell.names;
    const powerPins = groupsIn(cell, /^pg_pin$/).flatMap((pin) => pin.names);
    const description = this.describeClockGate() ?? this.describe();
    const isModelled =
      description &&
      inputPinsOf(description).every((pin) => directions.has(pin)) &&
      functionsOf(description).every((logic) => variablesOf(logic).size <= MAX_TABLE_INPUTS);
    if (!isModelled) return { ...blackBoxCell(name, directionsOf(wholePinsOf(cell))), powerPins };
    const buses = busesAmong(directions.keys());
    for (const { names } of groupsIn(cell, /^bus$/))
      buses.set(names[0], this.members.get(names[0])?.toReversed() ?? []);
    return { ...makeCell(name, description, directions), buses, powerPins };
  }

  private describe(): CellDescription | undefined {
    if (groupsIn(this.cell, /^bus$/).some(({ names }) => this.members.get(names[0])?.length === 0)) return undefined;
    const outputs: CellOutput<Logic<string>>[] = [];
    for (const pin of this.pins.filter(({ name }) => (this.directions.get(name) ?? 'input') !== 'input')) {
      const value = this.valueOf(pin);
      const off = this.logicOf(pin.groups, 'three_state', pin.member);
      if (value !== undefined) outputs.push({ pin: pin.name, value, enable: off === undefined ? undefined : not(off) });
      else if (this.directions.get(pin.name) === 'output' || pin.groups.some(({ type }) => type === 'bus'))
        return undefined;
    }
    const bits = [...this.registers.flatMap((group) => this.describeRegister(group)), ...this.tableBits.values()];
    if (!bits.every((bit) => bit !== undefined)) return undefined;
    const states = bits.map(({ state }) => state);
    const storage = withScanPins(bits.map((bit) => ({ ...bit, scan: this.markedScanPins(bit, states) })));
    return { outputs, storage: this.registers.some(isBank) ? serialised(storage) : storage };
  }

  private valueOf(pin: LibertyPin): Logic<string> | undefined {
    const { groups, member } = pin;
    return (
      this.logicOf(groups, 'function', member) ?? this.logicOf(groups, 'state_function', member) ?? this.nodeOf(pin)
    );
  }

  private describeRegister(group: LibertyGroup): Bit[] {
    if (group.names.length < 2) throw new InputError(group.file, group.line, `${quote(group.type)} needs two names`);
    const width = Math.max(0, ...Array.from(this.members.values(), ({ length }) => length));
    const length = Math.min(width, Number(group.names.at(2) ?? width));
    if (!isBank(group)) return [this.describeBit(group, undefined)];
    return Array.from({ length }, (_, member) => this.describeBit(group, member));
  }

  private describeBit(group: LibertyGroup, member: number | undefined): Bit {
    const logicOf = (key: string): Logic<string> | undefined => this.logicOf([group], key, member);
    const isLatch = group.type.startsWith('latch');
    return {
      kind: isLatch ? 'latch' : 'flip-flop',
      state: `${group.names[0]}${member ?? ''}`,
      clock: logicOf(isLatch ? 'enable' : 'clocked_on') ?? false,
      next: logicOf(isLatch ? 'data_in' : 'next_state') ?? false,
      clear: logicOf('clear'),
      preset: logicOf('preset'),
    };
  }

  /**
   * The node of a state table that a pin shows. Its `input_map` says what stands in the table's columns, which lets one
   * table serve every bit of a multi-bit cell.
   */
  private nodeOf(pin: LibertyPin): Logic<string> | undefined {
    const name = attributeOf(pin, 'internal_node') ?? pin.name;
    const table = this.tables.find(({ nodes }) => nodes.includes(name));
    if (!table) return undefined;
    const map = wordsOf(attributeOf(pin, 'input_map'));
    const given = (column: number): string | undefined => (map.at(column) === '-' ? undefined : map.at(column));
    const inputs = table.inputs.map((input, column) => this.memberOf(given(column) ?? input, pin.member));
    const value = this.tableNode(table, table.nodes.indexOf(name), inputs);
    return attributeOf(pin, 'inverted_output') === 'true' ? not(value) : value;
  }

  private tableNode(table: Statetable, node: number, inputs: readonly string[]): Logic<string> {
    const inverse = table.inverseOf(node);
    if (inverse !== undefined) return not(this.tableNode(table, inverse, inputs));
    const state = entryOf(this.tableStates, [table.nodes[node], ...inputs].join(' '), () =>
      this.freshState(table.nodes[node]),
    );
    if (this.tableBits.has(state)) return state;
    this.tableBits.set(state, undefined);
    const columns = [...inputs, ...table.nodes.map((_, other) => `#${other}`)];
    const bit = table.storageOf(node, columns);
    const signalOf = (column: string): Logic<string> =>
      column.startsWith('#') ? this.tableNode(table, Number(column.slice(1)), inputs) : this.resolve(column, undefined);
    if (bit) this.tableBits.set(state, { ...mapStorage(bit, (logic) => substitute(logic, signalOf)), state });
    return state;
  }

  /** A node's own name, unless a pin or another bit of the cell has it. */
  private freshState(node: string): string {
    const isTaken = (name: string): boolean => this.tableBits.has(name) || this.pins.some((pin) => pin.name === name);
    let state = node;
    for (let count = 1; isTaken(state); count++) state = `${node}_${count}`;
    return state;
  }

  /** The library's marks name the pins. Where the function shows at which level the cell shifts, that decides. */
  private markedScanPins({ next, state }: Bit, states: readonly string[]): CellStorage['scan'] {
    const read = variablesOf(next);
    const pins = [...this.testPins, ...this.pins].filter((pin) => read.has(pin.name));
    const roleOf = (pin: LibertyPin): string =>
      attributeOf(pin, 'signal_type') ?? attributeOf(pin, 'nextstate_type') ?? '';
    const enable = pins.find((pin) => roleOf(pin).includes('scan_enable'));
    const input =
      pins.find((pin) => roleOf(pin).includes('scan_in'))?.name ??
      states.find((other) => other !== state && read.has(other));
    if (!enable || input === undefined) return undefined;
    return {
      input,
      enable: enable.name,
      shiftsAt: shiftLevel(next, enable.name, input) ?? !roleOf(enable).endsWith('_inverted'),
    };
  }

  /** Libraries give an integrated clock gate's latch as a state table, but its attributes say all that is needed. */
  private describeClockGate(): CellDescription | undefined {
    const style = this.cell.attributes.get('clock_gating_integrated_cell')?.value;
    const [outputs, clocks, enables, tests] = ['out', 'clock', 'enable', 'test'].map((role) =>
      this.pins
        .filter((pin) => this.directions.has(pin.name) && attributeOf(pin, `clock_gate_${role}_pin`) === 'true')
        .map((pin) => pin.name),
    );
    const names = [...outputs, ...clocks, ...enables, ...tests];
    if (!style || outputs.length * clocks.length * enables.length !== 1) return undefined;
    if (!names.every((name) => /^\w+$/.test(name))) return undefined;
    return clockGate(outputs[0], clocks[0], [...enables, ...tests].join('|'), style.includes('negedge'));
  }

  private logicOf(groups: readonly LibertyGroup[], key: string, member: number | undefined): Logic<string> | undefined {
    const group = groups.find(({ attributes }) => attributes.has(key));
    const attribute = group?.attributes.get(key);
    if (!group || !attribute) return undefined;
    return substitute(parsePinExpression(attribute.value, attribute.file, attribute.line), (name) =>
      this.resolve(name.includes(':') ? (expandRange(group, name).at(member ?? 0) ?? UNKNOWN) : name, member),
    );
  }

  /** The name of a bus or a bundle stands for one of its pins. */
  private memberOf(name: string, member: number | undefined): string {
    return this.members.get(name)?.at(member ?? 0) ?? name;
  }

  /** What a name in a function stands for. A register's second name is the inverse of its first. */
  private resolve(name: string, member: number | undefined): Logic<string> {
    const [base, index] = name.split(/(?=\[)/);
    const register = this.registers.find(({ names }) => names[0] === base || names[1] === base);
    if (register) {
      const place = index ? this.pins.find((pin) => pin.name.endsWith(index))?.member : member;
      const state = `${register.names[0]}${isBank(register) ? (place ?? '') : ''}`;
      return register.names[0] === base ? state : not(state);
    }
    const own = this.memberOf(name, member);
    const pin = this.pins.find((other) => other.name === own) ?? { name: own, groups: [] };
    const isSignal = this.directions.has(own) && (this.tables.length === 0 || this.directions.get(own) !== 'output');
    return isSignal ? own : this.internalValue(pin);
  }

  /** An internal pin, a node, or an output that a table reads stands for what drives it. */
  private internalValue(pin: LibertyPin): Logic<string> {
    return entryOf(this.internalValues, pin.name, () => {
      const value = this.depth++ < MAX_INTERNAL_DEPTH ? this.valueOf(pin) : undefined;
      this.depth--;
      return value === undefined ? UNKNOWN : simplified(value);
    });
  }
}

const isBank = ({ type }: LibertyGroup): boolean => type.endsWith('_bank');

/** A bank with one scan input for all its bits shifts through them in turn. */
function serialised(bits: readonly Bit[]): Bit[] {
  return bits.map((bit, place) => {
    const { scan } = bit;
    if (place === 0 || !scan || scan.input !== bits[0].scan?.input) return bit;
    const input = bits[place - 1].state;
    return {
      ...bit,
      scan: { ...scan, input },
      next: substitute(bit.next, (pin) => (pin === scan.input ? input : pin)),
    };
  });
}

/** Reads the cells' functions. A cell whose function the file does not give, such as a memory, is a black box. */
export function parseLiberty(file: string, text: string): LibertyCells {
  const withLibraries = (group: LibertyGroup): LibertyGroup[] => [
    group,
    ...groupsIn(group, /^library$/).flatMap(withLibraries),
  ];
  const parts = withLibraries(parseGroups(file, text));
  const types = parts.flatMap((library) => groupsIn(library, /^type$/));
  const cells = parts.flatMap((library) => groupsIn(library, /^cell$/));
  return new Map(cells.map((cell) => [cell.names[0], () => new CellReader(cell, types).read()]));
}

/** The cells of several files. The last file that gives a cell's function decides. */
export function mergeLibraries(libraries: readonly LibertyCells[]): LibertyCells {
  const merged = new Map<string, () => Cell>();
  for (const [name, read] of libraries.flatMap((cells) => [...cells])) {
    const earlier = merged.get(name);
    merged.set(name, () => {
      const cell = read();
      return cell.blackBox && earlier ? ([earlier(), cell].find(({ blackBox }) => !blackBox) ?? cell) : cell;
    });
  }
  return merged;
}
