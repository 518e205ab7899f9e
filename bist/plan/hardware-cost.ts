/** What each option of the scan hardware adds to a chip, and to the time of its test. */
import { chainsAnOutput, compactorOf } from '../scan/compactor.js';
import { flushCycles, MOST_FLUSHES } from '../scan/flush.js';
import { CELL_STEPS, cellSequenceOf, countBitsOf, RUNS } from '../scan/internal/sequence.js';
import { layoutOf, type PathLayout } from '../scan/reconfigurable/layout.js';
import { MOST_FLUSHES_A_SETTING } from '../scan/reconfigurable/verdicts.js';
import { shiftCount } from '../stumps/stumps.js';
import { Gates } from './area.js';
import { cellRecordsBytes, CHAIN_RECORDS_BYTES, compactorMaskBytes, pathRecordsBytes } from './memory.js';
import type { Plan } from './plan.js';

type Hardware = Pick<Plan, 'settings' | 'stumps'>;

export interface HardwareCost {
  /** As the command line and scenarios spell it. */
  readonly option: string;
  /** In two-input gates. */
  readonly gates: number;
  readonly memoryBytes: number;
  /** In each slot: for fault-free chains, and at worst. */
  readonly timeMs: number;
  readonly longestTimeMs: number;
}

/** The plain flush, which every plan has. */
export interface FlushCost {
  readonly cycles: number;
  /** For fault-free chains, and at worst. */
  readonly timeMs: number;
  readonly longestTimeMs: number;
  readonly recordBytes: number;
}

/** The step, the phase of the patterns, and the divider that makes a slow clock of 100 periods. */
const SEQUENCER_BITS = 4 + 2 + 7;
/** Decoding each step into the controls of the data, the clock, scan enable and reset. */
const DECODER_GATES = 6 * CELL_STEPS.length;

export function flushCost({ settings, stumps }: Hardware): FlushCost {
  const cycles = flushCycles(shiftCount(stumps));
  const timeMs = (1000 * cycles) / settings.clockHz;
  return { cycles, timeMs, longestTimeMs: MOST_FLUSHES * timeMs, recordBytes: CHAIN_RECORDS_BYTES };
}

/** The multiplexers, the padding, and a register for the controls. The flush test's PRPG and comparators serve again. */
function pathGates({ partitions, lengths, controls }: PathLayout): number {
  const padded = partitions.reduce((cells, { size, length }) => cells + size * length, 0);
  const padding = lengths.reduce((cells, length) => cells - length, padded);
  return Gates.Multiplexer * (padded - lengths.length) + Gates.FlipFlop * (padding + controls);
}

function reconfigurableCost(plan: Hardware): HardwareCost | undefined {
  const layout = layoutOf(plan);
  if (!layout) return undefined;
  const flushMs = (1000 * chainsAnOutput(plan.settings) * flushCycles(shiftCount(plan.stumps))) / plan.settings.clockHz;
  return {
    option: 'reconfigurable',
    gates: pathGates(layout),
    memoryBytes: pathRecordsBytes(layout),
    timeMs: layout.firstStage * flushMs,
    longestTimeMs: layout.settings.length * MOST_FLUSHES_A_SETTING * flushMs,
  };
}

export function compactorCost(plan: Hardware): HardwareCost | undefined {
  const compactor = compactorOf(plan);
  if (!compactor) return undefined;
  const { width, outputs } = compactor;
  const { chains } = plan.settings;
  const { timeMs, longestTimeMs } = flushCost(plan);
  return {
    option: 'shared-compactor',
    gates: (Gates.MaskBit + 1) * chains + (chains - outputs),
    memoryBytes: compactorMaskBytes(plan.settings),
    timeMs: (width - 1) * timeMs,
    longestTimeMs: (width - 1) * longestTimeMs,
  };
}

export function cellTestCost({ settings, stumps }: Hardware): HardwareCost | undefined {
  const sequence = cellSequenceOf(settings, shiftCount(stumps));
  if (!sequence) return undefined;
  // A chain has a multiplexer at its input, and a comparator with a flag. Three counters are shared: the step's cycle, the
  // wrong bits, and the cycle of the first.
  const chainGates = settings.chains * (Gates.Multiplexer + Gates.Xor + Gates.StickyFlag);
  const timeMs = (1000 * chainsAnOutput(settings) * sequence.periods) / settings.clockHz;
  return {
    option: 'cell-tests',
    gates: chainGates + DECODER_GATES + (SEQUENCER_BITS + 3 * countBitsOf(sequence)) * Gates.CounterBit,
    memoryBytes: cellRecordsBytes(settings, shiftCount(stumps)),
    timeMs,
    longestTimeMs: RUNS.most * timeMs,
  };
}

/** One for each option that the plan has. */
export const hardwareCosts = (plan: Hardware): HardwareCost[] =>
  [reconfigurableCost, compactorCost, cellTestCost].flatMap((costOf) => costOf(plan) ?? []);

/** What each slot spends on the scan path before its patterns, outside its budget: on fault-free chains, and at worst. */
export function scanTestTime(plan: Hardware): Pick<FlushCost, 'timeMs' | 'longestTimeMs'> {
  const costs = [flushCost(plan), ...hardwareCosts(plan)];
  const total = (key: 'timeMs' | 'longestTimeMs'): number => costs.reduce((sum, cost) => sum + cost[key], 0);
  return { timeMs: total('timeMs'), longestTimeMs: total('longestTimeMs') };
}
