import { InputError, quote } from '../../input/input-error.js';
import { groupsIn, type LibertyGroup } from './syntax.js';

const MAX_BUS_WIDTH = 2 ** 16;

/** The group of a pin, then that of the bus or bundle that it is `member` of, if any: either may hold an attribute. */
export interface LibertyPin {
  readonly name: string;
  readonly groups: readonly LibertyGroup[];
  readonly member?: number;
}

export const attributeOf = (pin: LibertyPin, key: string): string | undefined =>
  pin.groups.find((group) => group.attributes.has(key))?.attributes.get(key)?.value;

/** The pins that a name such as `D[3:0]` stands for, from left to right. */
export function expandRange({ file, line }: LibertyGroup, name: string): string[] {
  const range = /^(.*)\[(\d+):(\d+)\]$/.exec(name);
  if (!range) return [name];
  const [from, to] = [Number(range[2]), Number(range[3])];
  if (Math.abs(from - to) >= MAX_BUS_WIDTH)
    throw new InputError(file, line, `${quote(name)} is wider than ${MAX_BUS_WIDTH} bits, which is the limit`);
  return Array.from(
    { length: Math.abs(from - to) + 1 },
    (_, at) => `${range[1]}[${from < to ? from + at : from - at}]`,
  );
}

const namesOf = (pin: LibertyGroup): string[] => pin.names.flatMap((name) => expandRange(pin, name));

/** The members of a bundle or a bus, from left to right. A bus whose type is not among `types` has the pins that it lists. */
export function membersOf(group: LibertyGroup, types: readonly LibertyGroup[]): string[] {
  if (group.type === 'bundle') return group.attributes.get('members')?.value.split(/[,\s]+/) ?? [];
  const type = types.find(({ names }) => names[0] === group.attributes.get('bus_type')?.value);
  if (!type) return groupsIn(group, /^pin$/).flatMap(namesOf);
  const [width, from, to] = ['bit_width', 'bit_from', 'bit_to'].map((key) => type.attributes.get(key)?.value);
  const last = Number(width ?? 1) - 1;
  const descends = type.attributes.get('downto')?.value === 'true';
  const left = from === undefined ? Number(to ?? (descends ? 0 : last)) + (descends ? last : -last) : Number(from);
  return expandRange(group, `${group.names[0]}[${left}:${to ?? (descends ? left - last : left + last)}]`);
}

export function pinsOf(cell: LibertyGroup, types: readonly LibertyGroup[]): LibertyPin[] {
  return groupsIn(cell, /^(?:pin|bus|bundle)$/).flatMap((group): LibertyPin[] => {
    if (group.type === 'pin') return namesOf(group).map((name) => ({ name, groups: [group] }));
    const own = new Map(group.groups.flatMap((pin) => namesOf(pin).map((name) => [name, [pin]] as const)));
    return membersOf(group, types).map((name, member) => ({ name, groups: [...(own.get(name) ?? []), group], member }));
  });
}

/** The pins as a black box has them: each bus is one, of whatever width the netlist connects. */
export const wholePinsOf = (cell: LibertyGroup): LibertyPin[] =>
  cell.groups.flatMap((group) =>
    group.type === 'bus'
      ? group.names.map((name) => ({ name, groups: [group, ...group.groups] }))
      : pinsOf({ ...cell, groups: [group] }, []),
  );
