import { chainsAnOutput } from '../scan/compactor.js';
import { flushCycles } from '../scan/flush.js';
import { layoutOf, type PathLayout } from '../scan/reconfigurable/layout.js';
import { MOST_FLUSHES_A_SETTING } from '../scan/reconfigurable/verdicts.js';
import type { HardwareCost } from '../stumps/scan-hardware.js';
import { shiftCount } from '../stumps/stumps.js';
import type { Plan } from './plan.js';

const [MULTIPLEXER_GATES, FLIP_FLOP_GATES] = [3, 6];
/** A fail record's overhead, and the first chain, the paths and the settings. */
const RECORD_OVERHEAD_BYTES = 23 + 2 + 1 + 2;

/** With a record of every setting for every partition, at two verdicts a byte. */
export const pathMemoryBytes = ({ partitions, settings }: PathLayout): number =>
  partitions.reduce((bytes, { size }) => bytes + RECORD_OVERHEAD_BYTES + Math.ceil((settings.length * size) / 2), 0);

/** The multiplexers, the padding, and a register for the controls. The flush test's generator and comparators serve again. */
function gatesOf({ partitions, lengths, controls }: PathLayout): number {
  const padded = partitions.reduce((cells, { size, length }) => cells + size * length, 0);
  const padding = lengths.reduce((cells, length) => cells - length, padded);
  return MULTIPLEXER_GATES * (padded - lengths.length) + FLIP_FLOP_GATES * (padding + controls);
}

export function reconfigurableCost(plan: Plan): HardwareCost | undefined {
  const layout = layoutOf(plan);
  if (!layout) return undefined;
  const flushMs = (1000 * chainsAnOutput(plan.settings) * flushCycles(shiftCount(plan.stumps))) / plan.settings.clockHz;
  return {
    option: 'reconfigurable',
    gates: gatesOf(layout),
    memoryBytes: pathMemoryBytes(layout),
    timeMs: layout.firstStage * flushMs,
    longestTimeMs: layout.settings.length * MOST_FLUSHES_A_SETTING * flushMs,
  };
}
