import { netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { vectorWords, wordsFor } from '../stumps/linear-map.js';
import { LANES, WORD_BYTES } from './lanes.js';

export const MAX_HOOKS = 2048;
export const HOOK_BYTES = 5 * WORD_BYTES;
export const ROW_ENTRY_BYTES = 12;
const MAX_ROW_ENTRIES = 2 ** 25;
const BATCH_BLOCKS = 32;
const BATCH_BYTES = 2 ** 24;
const GATE_BYTES = 32;
const ADDRESS_SPACE = 2 ** 32;
/** The kernel is compiled on the promise that the lowest addresses are unused. */
const FIRST_ADDRESS = 4096;

/** The sizes on which the kernel's memory depends. */
export interface Dimensions {
  readonly nets: number;
  readonly sources: number;
  readonly stems: number;
  /** The most pins in one fan-out-free region. */
  readonly regionPins: number;
  readonly seedBits: number;
  readonly shifts: number;
}

export function measure(circuit: Circuit, seedBits: number, shifts: number): Dimensions {
  const { stemOf } = fanoutOf(circuit);
  const { firstPin } = circuit;
  const nets = netCount(circuit);
  const pinsInRegion = new Uint32Array(nets);
  let [stems, regionPins] = [0, 0];
  for (let net = 0; net < nets; net++) {
    if (stemOf[net] === net) stems++;
    regionPins = Math.max(regionPins, (pinsInRegion[stemOf[net]] += firstPin[net + 1] - firstPin[net]));
  }
  return { nets, sources: sourceCount(circuit), stems, regionPins, seedBits, shifts };
}

/** Bytes of each array that all threads use, beside those that are copied from the circuit. See kernel/memory.ts. */
function sharedArrays({ nets, sources, stems, seedBits }: Dimensions, pins: number): Record<string, number> {
  const vectorBlock = 2 * LANES * 4 * vectorWords(sources);
  const seedBatch = BATCH_BLOCKS * LANES * 4 * wordsFor(seedBits);
  return {
    gates: GATE_BYTES * nets,
    captured: nets,
    stems: 4 * stems,
    hooks: HOOK_BYTES * MAX_HOOKS,
    patterns: Math.max(seedBatch, vectorBlock, Math.min(BATCH_BLOCKS * vectorBlock, BATCH_BYTES)),
    openFaults: nets + pins,
    cone: 4 * nets,
    chosenStems: 4 * stems,
    laneFactors: 8 * LANES,
    laneTables: 4 * LANES,
    factorTables: 8 * 16 * 16 * LANES,
    rowStarts: 4 * stems,
    rowLengths: 4 * stems,
    rowsUsed: 4,
    hazards: WORD_BYTES * nets,
    exposed: WORD_BYTES * nets,
    rows: ROW_ENTRY_BYTES * (1 + Math.min(stems * LANES, MAX_ROW_ENTRIES)),
  };
}

/** Bytes of each array that a thread has to itself. Most are sized for the worst case, and cost only what is touched. */
function threadArrays({ nets, sources, stems, regionPins, seedBits, shifts }: Dimensions): Record<string, number> {
  return {
    registers: 80 * WORD_BYTES,
    signatures: 8 * LANES,
    group: 4 * stems,
    queueSummary: 8 * (1 + (nets >> 12)),
    queueBits: 8 * (1 + (nets >> 6)),
    sequence: WORD_BYTES * (seedBits + shifts + 32),
    stimulus: WORD_BYTES * (sources + 32),
    launchStimulus: WORD_BYTES * (sources + 32),
    values: WORD_BYTES * nets,
    launchValues: WORD_BYTES * nets,
    doubts: WORD_BYTES * nets,
    doubtful: 4 * nets,
    wantedLanes: WORD_BYTES * stems,
    seenLanes: WORD_BYTES * stems,
    flippedNets: 4 * nets,
    flippedLanes: WORD_BYTES * (nets + 1),
    tracedSites: 4 * (regionPins + 2),
    tracedLanes: WORD_BYTES * (regionPins + 2),
  };
}

/** The arrays that the host reads or writes. */
export type ArrayName =
  | 'hooks'
  | 'patterns'
  | 'openFaults'
  | 'cone'
  | 'chosenStems'
  | 'laneFactors'
  | 'rowStarts'
  | 'rowLengths'
  | 'rowsUsed'
  | 'rows'
  | 'hazards'
  | 'exposed'
  | 'stems'
  | 'registers'
  | 'signatures'
  | 'stimulus'
  | 'launchStimulus'
  | 'sequence'
  | 'values'
  | 'launchValues'
  | 'flippedNets'
  | 'flippedLanes'
  | 'tracedSites'
  | 'tracedLanes';

export interface Layout {
  readonly bytes: number;
  readonly sizes: Readonly<Record<string, number>>;
  /** The address of every array, as each thread sees it. */
  readonly threads: readonly Readonly<Record<string, number>>[];
}

/** Places `tables`, the shared arrays, and the arrays of as many of `threads` as fit into WebAssembly's 4 GiB. */
export function layOut(dimensions: Dimensions, tables: Record<string, ArrayBufferView>, threads: number): Layout {
  let end = FIRST_ADDRESS;
  const place = (sizes: Record<string, number>): Record<string, number> => {
    const addresses: Record<string, number> = {};
    for (const [name, bytes] of Object.entries(sizes)) {
      addresses[name] = end;
      end += WORD_BYTES * (1 + Math.ceil(bytes / WORD_BYTES));
    }
    return addresses;
  };
  const [sharedSizes, threadSizes] = [sharedArrays(dimensions, tables.pins.byteLength / 4), threadArrays(dimensions)];
  const tableSizes = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, table.byteLength]));
  const shared = place({ ...tableSizes, ...sharedSizes });

  const placed: Record<string, number>[] = [];
  let bytes = 0;
  while (placed.length < threads) {
    const own = place(threadSizes);
    if (end > ADDRESS_SPACE) break;
    placed.push({ ...shared, ...own });
    bytes = end;
  }
  if (placed.length === 0) throw new RangeError("the circuit needs more than the simulator's 4 GiB of memory");
  return { bytes, sizes: { ...sharedSizes, ...threadSizes }, threads: placed };
}
