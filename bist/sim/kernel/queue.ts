// The event queue. Nets are numbered in topological order, so a bitset read from low to high visits each gate after its
// inputs, and only once. A summary bit for each 64 nets lets a far-away reader be reached without crawling there.
import { PackedGate } from './gate';
import { queueBits, queueSummary, readers } from './memory';
import { u32At } from './word';

export let pending: u32 = 0;

export function enqueue(net: u32): void {
  const word = queueBits + 8 * (net >> 6);
  const summary = queueSummary + 8 * (net >> 12);
  const bits = load<u64>(word);
  pending += (~(bits >> net) as u32) & 1;
  store<u64>(word, bits | ((1 as u64) << net));
  store<u64>(summary, load<u64>(summary) | ((1 as u64) << (net >> 6)));
}

export function enqueueReaders(gate: PackedGate): void {
  for (let at = gate.firstReader, end = gate.endReader; at < end; at++) inline.always(enqueue(u32At(readers, at)));
}

/** Takes the lowest net. The queue must not be empty, and holds nothing below `floor`. */
export function dequeue(floor: u32): u32 {
  let section = floor >> 12;
  while (!load<u64>(queueSummary + 8 * section)) section++;
  const summary = load<u64>(queueSummary + 8 * section);
  const index = 64 * section + (ctz(summary) as u32);
  const bits = load<u64>(queueBits + 8 * index);
  const rest = bits & (bits - 1);
  store<u64>(queueBits + 8 * index, rest);
  store<u64>(queueSummary + 8 * section, rest ? summary : summary & (summary - 1));
  pending--;
  return 64 * index + (ctz(bits) as u32);
}
