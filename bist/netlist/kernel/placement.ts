// Puts the nets into the depth-first order of ../ordering.ts, and into the arrays of a Circuit.
import { List, NO_LIST } from './list';
import { NetKind, Net, netCount } from './nets';
import { insist, NEWLINE } from './scanner';
import { captureCount, captures, flopCount, flops, inputCount, inputs, pinCount, pins } from './statements';

export let kinds: usize = 0;
export let firstPins = NO_LIST;
export let placedPins = NO_LIST;
/** The names in their new order, each with a line end. */
export let names: usize = 0;
export let namesEnd: usize = 0;

/** For each net: its new number plus one, or OPEN while it waits for the nets that it reads, or else zero. */
let ranks = NO_LIST;
const OPEN = u32.MAX_VALUE;
/** Pairs of a waiting net and its next pin. */
let stack = NO_LIST;
let placed: u32 = 0;

function place(number: u32): void {
  const net = Net.at(number);
  insist(net.kind != NetKind.Undriven);
  store<u8>(kinds + placed, net.kind);
  let target = firstPins[placed];
  for (let pin = net.firstPin; pin < net.endPin; pin++) placedPins[target++] = ranks[pins[pin]] - 1;
  ranks[number] = ++placed;
  firstPins[placed] = target;
  memory.copy(namesEnd, net.name, net.nameLength);
  namesEnd += net.nameLength + 1;
  store<u8>(namesEnd - 1, NEWLINE);
}

function open(net: u32, top: u32): void {
  ranks[net] = OPEN;
  stack[top] = net;
  stack[top + 1] = Net.at(net).firstPin;
}

function placeCone(root: u32): void {
  if (ranks[root]) return;
  open(root, 0);
  for (let top = 0; top >= 0;) {
    const pin = stack[top + 1];
    if (pin == Net.at(stack[top]).endPin) {
      place(stack[top]);
      top -= 2;
    } else {
      stack[top + 1] = pin + 1;
      insist(ranks[pins[pin]] != OPEN);
      if (!ranks[pins[pin]]) open(pins[pin], (top += 2));
    }
  }
}

/** Every name is in the text, and a capture gate repeats at most one from its line. */
export function placeAll(textLength: u32): void {
  kinds = heap.alloc(netCount);
  firstPins = List.of(netCount + 1);
  placedPins = List.of(pinCount);
  names = namesEnd = heap.alloc(2 * textLength);
  ranks = List.of(netCount);
  stack = List.of(2 * netCount);
  for (let input: u32 = 0; input < inputCount; input++) placeCone(inputs[input]);
  for (let flop: u32 = 0; flop < flopCount; flop++) placeCone(flops[flop]);
  for (let capture: u32 = 0; capture < captureCount; capture++) {
    placeCone(captures[capture]);
    captures[capture] = ranks[captures[capture]] - 1;
  }
  for (let net: u32 = 0; net < netCount; net++) placeCone(net);
}
