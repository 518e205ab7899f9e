// The reader of plain .bench files, in AssemblyScript. Only ../plain-bench.ts calls it.
import { placeAll } from './placement';
import { readStatements } from './statements';

export { netCount } from './nets';
export { firstPins, kinds, names, namesEnd, placedPins } from './placement';
export { captureCount, captures, flopCount, inputCount, pinCount } from './statements';

export function roomForText(length: u32): usize {
  return heap.alloc(length + 16);
}

/** Traps unless the text is a plain and faultless netlist. */
export function read(text: usize, length: u32, seed: u32, mostNets: u32, mostPins: u32): void {
  readStatements(text, text + length, seed, mostNets, mostPins);
  placeAll(length);
}
