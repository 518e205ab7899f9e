import { chainsAnOutput } from '../scan/compactor.js';
import { MOST_CHAIN_RECORDS } from '../scan/flush.js';
import { CELL_STEPS, cellSequenceOf, RUNS } from '../scan/internal/sequence.js';
import type { HardwareCost } from '../stumps/scan-hardware.js';
import { shiftCount } from '../stumps/stumps.js';
import type { Plan } from './plan.js';

/** In two-input gates. A counter's bit is a flip-flop with a half adder. */
const Gates = { CounterBit: 12, Multiplexer: 3, Xor: 3, StickyFlag: 7 } as const;
/** The step, the phase of the patterns, and the divider that makes a slow clock of 100 periods. */
const SEQUENCER_BITS = 4 + 2 + 7;
/** Decoding each step into the controls of the data, the clock, scan enable and reset. */
const DECODER_GATES = 6 * CELL_STEPS.length;
/** A fail record's overhead, and the chain. */
const RECORD_OVERHEAD_BYTES = 23 + 2;

export function cellTestCost(plan: Plan): HardwareCost | undefined {
  const { settings, stumps } = plan;
  const sequence = cellSequenceOf(settings, shiftCount(stumps));
  if (!sequence) return undefined;
  const countBits = Math.ceil(Math.log2(1 + Math.max(...sequence.steps.map(({ from, until }) => until - from))));
  // A chain has a multiplexer at its input, and a comparator with a flag. Three counters are shared: the step's cycle, the
  // wrong bits, and the cycle of the first.
  const chainGates = settings.chains * (Gates.Multiplexer + Gates.Xor + Gates.StickyFlag);
  const timeMs = (1000 * chainsAnOutput(settings) * sequence.periods) / settings.clockHz;
  return {
    option: 'cell-tests',
    gates: chainGates + DECODER_GATES + (SEQUENCER_BITS + 3 * countBits) * Gates.CounterBit,
    memoryBytes: MOST_CHAIN_RECORDS * (RECORD_OVERHEAD_BYTES + Math.ceil((2 * countBits * CELL_STEPS.length) / 8)),
    timeMs,
    longestTimeMs: RUNS.most * timeMs,
  };
}
