/** A faulty cell in its chain: how it changes the bits that pass it. Every other cell is an ideal flip-flop. */
import { countBits } from '../sim/lanes.js';
import type { ChainFault } from './chain-fault.js';
import { CLOCKINGS, type Clocking } from './internal/clocking.js';
import type { FaultyCell } from './internal/faulty-cell.js';
import { Pin } from './internal/switches.js';

/**
 * The logic is not simulated while a chain shifts. In its place, D is the parity of some of the last eight bits at TI. This
 * is their mask, with a ninth bit that inverts.
 */
export type DataStandIn = number;
const INVERTING = 256;
export const DATA_STAND_INS = 2 * INVERTING;
/** D is always low, always high, equal to TI, or its opposite. */
export const EXTREME_DATA: readonly DataStandIn[] = [0, INVERTING, 1, INVERTING | 1];

/** A chain fault that is simulated at switch level. */
export interface SwitchFault {
  readonly kind: 'scan-cell';
  readonly position: number;
  readonly activation: 1;
  readonly cell: FaultyCell;
  readonly data: DataStandIn;
}

export type ShiftFault = ChainFault | SwitchFault;
/** Those of each chain that has any. */
export type ShiftFaults = ReadonlyMap<number, readonly ShiftFault[]>;

/** Where the cell stands in each of 32 lanes, before the cycle in which it may capture. */
export interface CellLanes {
  readonly states: Int32Array;
  /** The word at TI in that cycle. */
  readonly waiting: number;
}

export const switchFault = (cell: FaultyCell, position: number, data: DataStandIn): SwitchFault => ({
  kind: 'scan-cell',
  position,
  activation: 1,
  cell,
  data,
});

const withBit = (recent: number, bit: number): number => ((recent << 1) & (INVERTING - 1)) | bit;

const PARITIES = Uint8Array.from({ length: DATA_STAND_INS }, (_, bits) => countBits(bits) & 1);

const shifting = (data: DataStandIn, recent: number): number =>
  Pin.TE | (recent & Pin.TI) | (PARITIES[(recent | INVERTING) & data] * Pin.D);

/** The cell's output at the end of each cycle of a flush, given what then stands at its TI. */
export function passBits({ cell, data }: SwitchFault, bits: Uint8Array, clockings?: readonly Clocking[]): Uint8Array {
  const shown = new Uint8Array(bits.length);
  for (let cycle = 0, state = cell.start, recent = 0; cycle < bits.length; cycle++) {
    recent = withBit(recent, bits[cycle]);
    state = cell.next(state, clockings?.[cycle] ?? CLOCKINGS.normal, shifting(data, recent));
    shown[cycle] = cell.output(state);
  }
  return shown;
}

/**
 * The same for 32 lanes at full speed, after a capture of the word `captured` if there was one. Scan enable falls in the
 * last cycle, as it does after a load.
 */
export function passWords(
  { cell, data }: SwitchFault,
  words: readonly number[],
  captured: number | undefined,
  before: CellLanes = { states: new Int32Array(32).fill(cell.start), waiting: 0 },
): { shown: Int32Array; after: CellLanes } {
  const [shown, states] = [new Int32Array(words.length), new Int32Array(32)];
  const last = words.length - 1;
  for (let lane = 0; lane < 32; lane++) {
    let state = before.states[lane];
    if (captured !== undefined)
      state = cell.next(state, CLOCKINGS.normal, ((before.waiting >>> lane) & 1) | (((captured >>> lane) & 1) * Pin.D));
    for (let cycle = 0, recent = 0; cycle <= last; cycle++) {
      recent = withBit(recent, (words[cycle] >>> lane) & 1);
      states[lane] = state;
      state = cell.next(state, CLOCKINGS.normal, shifting(data, recent) & ~(cycle === last ? Pin.TE : 0));
      shown[cycle] |= cell.output(state) << lane;
    }
  }
  return { shown, after: { states, waiting: words[last] } };
}
