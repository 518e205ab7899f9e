// The nets in the order of their first mention, as NetlistBuilder numbers them.
import { List, NO_LIST } from './list';

/** As `Gate` in ../circuit.ts. */
export const enum NetKind {
  Input,
  FlipFlop,
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Buffer,
  Not,
  Capture = 13,
  Undriven,
}

@unmanaged
export class Net {
  name: usize;
  nameLength: u32;
  firstPin: u32;
  endPin: u32;
  kind: NetKind;
  isOutput: bool;

  @inline static at(net: u32): Net {
    return changetype<Net>(nets + net * NET_BYTES);
  }
}

const NET_BYTES: usize = 24;
let nets: usize = 0;
export let netCount: u32 = 0;
/** A hash table of net numbers plus one. It is never more than half full. */
let slots = NO_LIST;
let slotMask: u32 = 0;

/** Makes room for `most` named nets, and for a capture gate to each. */
export function reserveNets(most: u32): void {
  nets = heap.alloc(2 * most * NET_BYTES);
  slotMask = u32.MAX_VALUE >> clz(2 * most);
  slots = List.of(slotMask + 1);
}

export function addNet(name: usize, nameLength: u32): u32 {
  const net = Net.at(netCount);
  net.name = name;
  net.nameLength = nameLength;
  net.kind = NetKind.Undriven;
  return netCount++;
}

export function netNamed(name: usize, length: u32, hash: u32): u32 {
  let slot = (hash ^ (hash >> 16)) & slotMask;
  for (; slots[slot]; slot = (slot + 1) & slotMask) {
    const net = Net.at(slots[slot] - 1);
    if (net.nameLength == length && !memory.compare(net.name, name, length)) return slots[slot] - 1;
  }
  slots[slot] = netCount + 1;
  return addNet(name, length);
}
