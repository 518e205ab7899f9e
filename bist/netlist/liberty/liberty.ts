import { InputError, quote } from '../../input/input-error.js';
import {
  functionsOf,
  inputPinsOf,
  makeCell,
  type Cell,
  type CellDescription,
  type CellOutput,
  type CellStorage,
  type Direction,
} from '../cells/cell.js';
import { clockGate } from '../cells/family.js';
import type { LibertyCells } from '../cells/library.js';
import { parsePinExpression } from '../cells/pin-expression.js';
import { not, substitute, variablesOf, type Logic } from '../logic.js';
import { MAX_TABLE_INPUTS } from '../truth-table.js';
import { parseGroups, type Group } from './syntax.js';

/** The group of a pin, then that of the bundle that it is `member` of, if any: either may hold an attribute. */
interface Pin {
  readonly name: string;
  readonly groups: readonly Group[];
  readonly member?: number;
}

const ofType = (group: Group, type: RegExp): Group[] => group.groups.filter((inner) => type.test(inner.type));
const membersOf = (bundle: Group): string[] => bundle.attributes.get('members')?.value.split(',') ?? [];
const valueOf = (pin: Pin, key: string): string | undefined =>
  pin.groups.find((group) => group.attributes.has(key))?.attributes.get(key)?.value;

function pinsOf(cell: Group): Pin[] {
  return ofType(cell, /^(?:pin|bus|bundle)$/).flatMap((group): Pin[] => {
    if (group.type !== 'bundle') return group.names.map((name) => ({ name, groups: [group, ...group.groups] }));
    const own = (name: string): Group[] => group.groups.filter((pin) => pin.names.includes(name));
    return membersOf(group).map((name, member) => ({ name, groups: [...own(name), group], member }));
  });
}

/** Works out one `cell` group. A multi-bit register is read once for each `member` of its bundles. */
class CellReader {
  private readonly pins: Pin[];
  private readonly testPins: Pin[];
  private readonly registers: Group[];

  constructor(
    private readonly file: string,
    private readonly cell: Group,
  ) {
    this.pins = pinsOf(cell).filter((pin) => /^(?:input|output|inout)$/.test(valueOf(pin, 'direction') ?? ''));
    this.testPins = ofType(cell, /^test_cell$/).flatMap(pinsOf);
    this.registers = ofType(cell, /^(?:ff|latch)(?:_bank)?$/);
  }

  read(): Cell {
    const [name] = this.cell.names;
    const pins = new Map(this.pins.map((pin) => [pin.name, valueOf(pin, 'direction') as Direction]));
    const powerPins = ofType(this.cell, /^pg_pin$/).flatMap((pin) => pin.names);
    const description = this.describeClockGate() ?? this.describe();
    const isModelled =
      description &&
      inputPinsOf(description).every((pin) => pins.has(pin)) &&
      functionsOf(description).every((logic) => variablesOf(logic).size <= MAX_TABLE_INPUTS);
    const cell = isModelled
      ? makeCell(name, description, pins)
      : { name, pins, outputs: [], storage: [], blackBox: true };
    return { ...cell, powerPins };
  }

  private describe(): CellDescription | undefined {
    if (ofType(this.cell, /^bus$/).length > 0) return undefined;
    const outputs: CellOutput<Logic<string>>[] = [];
    for (const pin of this.pins.filter((pin) => valueOf(pin, 'direction') !== 'input')) {
      const value =
        this.logicOf(pin.groups, 'function', pin.member) ?? this.logicOf(pin.groups, 'state_function', pin.member);
      const off = this.logicOf(pin.groups, 'three_state', pin.member);
      if (value !== undefined) outputs.push({ pin: pin.name, value, enable: off === undefined ? undefined : not(off) });
      else if (valueOf(pin, 'direction') === 'output') return undefined;
    }
    const members = [...new Set(this.pins.map((pin) => pin.member))].filter((member) => member !== undefined);
    const storage = this.registers.flatMap((group) =>
      (group.type.endsWith('_bank') ? members : [undefined]).map((member) => this.describeBit(group, member)),
    );
    return { outputs, storage };
  }

  private describeBit(group: Group, member: number | undefined): CellStorage<Logic<string>> {
    const logicOf = (key: string): Logic<string> | undefined => this.logicOf([group], key, member);
    const isLatch = group.type.startsWith('latch');
    if (group.names.length < 2) throw new InputError(this.file, group.line, `${quote(group.type)} needs two names`);
    const next = logicOf(isLatch ? 'data_in' : 'next_state') ?? false;
    return {
      kind: isLatch ? 'latch' : 'flip-flop',
      state: `${group.names[0]}${member ?? ''}`,
      clock: logicOf(isLatch ? 'enable' : 'clocked_on') ?? false,
      next,
      clear: logicOf('clear'),
      preset: logicOf('preset'),
      scan: this.scanPins(variablesOf(next)),
    };
  }

  private scanPins(read: ReadonlySet<string>): CellStorage['scan'] {
    const pins = [...this.testPins, ...this.pins].filter((pin) => read.has(pin.name));
    const roleOf = (pin: Pin): string => valueOf(pin, 'signal_type') ?? valueOf(pin, 'nextstate_type') ?? '';
    const input = pins.find((pin) => roleOf(pin).includes('scan_in'));
    const enable = pins.find((pin) => roleOf(pin).includes('scan_enable'));
    return (
      input && enable && { input: input.name, enable: enable.name, shiftsAt: !roleOf(enable).endsWith('_inverted') }
    );
  }

  /** Libraries give an integrated clock gate's latch as a state table, but its attributes say all that is needed. */
  private describeClockGate(): CellDescription | undefined {
    const style = this.cell.attributes.get('clock_gating_integrated_cell')?.value;
    const [outputs, clocks, enables, tests] = ['out', 'clock', 'enable', 'test'].map((role) =>
      this.pins.filter((pin) => valueOf(pin, `clock_gate_${role}_pin`) === 'true').map((pin) => pin.name),
    );
    const names = [...outputs, ...clocks, ...enables, ...tests];
    if (!style || outputs.length * clocks.length * enables.length !== 1) return undefined;
    if (!names.every((name) => /^\w+$/.test(name))) return undefined;
    return clockGate(outputs[0], clocks[0], [...enables, ...tests].join('|'), style.includes('negedge'));
  }

  private logicOf(groups: readonly Group[], key: string, member: number | undefined): Logic<string> | undefined {
    const attribute = groups.find((group) => group.attributes.has(key))?.attributes.get(key);
    if (!attribute) return undefined;
    return substitute(parsePinExpression(attribute.value, this.file, attribute.line), (name) =>
      this.resolve(name, member),
    );
  }

  /** A register's second name is the inverse of its first, and a bundle's name stands for one of its pins. */
  private resolve(name: string, member: number | undefined): Logic<string> {
    const register = this.registers.find(({ names }) => names[0] === name || names[1] === name);
    if (register) {
      const state = `${register.names[0]}${register.type.endsWith('_bank') ? (member ?? '') : ''}`;
      return register.names[0] === name ? state : not(state);
    }
    const bundle = ofType(this.cell, /^bundle$/).find(({ names }) => names[0] === name);
    return (bundle && membersOf(bundle).at(member ?? 0)) ?? name;
  }
}

/** Reads the cells' functions. A cell whose function the file does not give, such as a memory, is a black box. */
export function parseLiberty(file: string, text: string): LibertyCells {
  const cells = parseGroups(file, text).groups.flatMap((library) => ofType(library, /^cell$/));
  return new Map(cells.map((cell) => [cell.names[0], () => new CellReader(file, cell).read()]));
}
