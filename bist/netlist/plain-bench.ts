import { readFileSync } from 'node:fs';
import { builtFile } from '../built-file.js';
import { MAX_NETS, MAX_PINS } from './builder.js';
import type { Circuit } from './circuit.js';

type Numbers = 'netCount' | 'pinCount' | 'inputCount' | 'flopCount' | 'captureCount';
type Addresses = 'kinds' | 'firstPins' | 'placedPins' | 'captures' | 'names' | 'namesEnd';

/** See kernel/index.ts. */
interface Reader extends Record<Numbers | Addresses, WebAssembly.Global> {
  roomForText(length: number): number;
  read(text: number, length: number, seed: number, mostNets: number, mostPins: number): void;
}

/** The reader's memory stays well under 2 GiB for a text of this many bytes. */
const LONGEST_TEXT = 2 ** 28;
/** A memory reserves address space for its maximum. Only a text of mostly empty lines needs more than this. */
const MEMORY_BYTES_A_CHARACTER = 32;
const PAGE_BYTES = 2 ** 16;
const [FEWEST_PAGES, MOST_PAGES] = [16, 2 ** 15];

let compiled: WebAssembly.Module | undefined;

/** Gives nothing if the process has no address space for it. */
function memoryFor(length: number): WebAssembly.Memory | undefined {
  const maximum = Math.min(MOST_PAGES, FEWEST_PAGES + Math.ceil((MEMORY_BYTES_A_CHARACTER * length) / PAGE_BYTES));
  try {
    return new WebAssembly.Memory({ initial: 1, maximum, shared: false });
  } catch {
    return undefined;
  }
}

function circuitIn(reader: Reader, memory: WebAssembly.Memory, name: string): Circuit {
  const bytes = Buffer.from(memory.buffer);
  const list = (array: Addresses, length: number): Uint32Array =>
    new Uint32Array(bytes.buffer, reader[array].value, length).slice();
  const nets = reader.netCount.value;
  return {
    name,
    inputCount: reader.inputCount.value,
    flopCount: reader.flopCount.value,
    kinds: new Uint8Array(bytes.buffer, reader.kinds.value, nets).slice(),
    firstPin: list('firstPins', nets + 1),
    pins: list('placedPins', reader.pinCount.value),
    captures: list('captures', reader.captureCount.value),
    covers: [],
    coverOf: new Uint32Array(nets),
    names: bytes.toString('latin1', reader.names.value, reader.namesEnd.value - 1).split('\n'),
  };
}

/**
 * Reads a `.bench` file of ports, flip-flops and simple gates, one to a line, in WebAssembly: JavaScript spends most of
 * such a job waiting to be compiled. Any other file gives nothing, and is for the general reader to read or refuse.
 */
export function parsePlainBench(text: string, name: string): Circuit | undefined {
  const length = Buffer.byteLength(text) + 1;
  const memory = length <= LONGEST_TEXT && memoryFor(length);
  if (!memory) return undefined;
  compiled ??= new WebAssembly.Module(readFileSync(builtFile('netlist-kernel.wasm')));
  const reader = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Reader;
  const start = reader.roomForText(length);
  Buffer.from(memory.buffer, start, length)
    .fill('\n', length - 1)
    .write(text);
  try {
    // With a new seed each time, no file can be made of names whose hashes collide. The circuit does not depend on it.
    reader.read(start, length, Math.random() * 2 ** 32, MAX_NETS, MAX_PINS);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return undefined;
    throw error;
  }
  return circuitIn(reader, memory, name);
}
