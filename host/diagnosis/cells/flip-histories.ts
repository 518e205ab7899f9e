import type { Circuit } from '../../../bist/netlist/circuit.js';
import { LANES, type Lanes } from '../../../bist/sim/lanes.js';
import { captureCount, type LogBlock, type WrongBits } from '../raw/fail-log.js';
import { NO_WRONG_BITS, type LogReplay } from '../raw/log-replay.js';
import { rowOfLane } from './cell-inputs.js';

/** One way in which a cell could have behaved in all the patterns of a block: right or wrong in each cycle. */
export interface FlipHistory {
  /** For each capture. */
  readonly flips: readonly boolean[];
  /** The row that the cell's inputs then select in each lane: in the launch cycle, and before each capture. */
  readonly rows: readonly Uint8Array[];
  /** The patterns in which the response would not have been the observed one. */
  readonly refuted: Lanes;
}

const rowsOfLanes = (circuit: Circuit, cell: number, values: Int32Array): Uint8Array =>
  new Uint8Array(LANES).map((_, lane) => rowOfLane(circuit, cell, values, lane));

/** Simulates all of a cell's histories: two for one capture, four for two, and so on. Whatever its defect, it had one. */
export function flipHistories(replay: LogReplay, block: LogBlock, cell: number): FlipHistory[] {
  const { circuit } = replay.log;
  const inverted = [{ behaviour: { kind: 'inverted', site: cell } }] as const;

  function continuing(flips: boolean[], rows: Uint8Array[], carried: WrongBits): FlipHistory[] {
    const cycle = flips.length + 1;
    if (cycle > captureCount(block)) return [{ flips, rows, refuted: replay.mismatches(block, carried) }];
    const ifRight = carried.size > 0 ? replay.capture(block, cycle, carried, []) : NO_WRONG_BITS;
    const ifWrong = replay.capture(block, cycle, carried, inverted);
    const seen = [...rows, rowsOfLanes(circuit, cell, replay.simulator.values)];
    return [...continuing([...flips, false], seen, ifRight), ...continuing([...flips, true], seen, ifWrong)];
  }

  return continuing([], [rowsOfLanes(circuit, cell, block.cycles[0])], NO_WRONG_BITS);
}
