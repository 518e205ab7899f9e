/** The cell tests: flushes in a fixed order, with their own clocking. Firmware uses this too. */
import type { ScanHardware } from '../../stumps/scan-hardware.js';
import { CLOCKINGS, PERIOD, type Clocking } from './clocking.js';

export type CellTests = NonNullable<ScanHardware['cellTests']>;

/** In their order. The first six are Yang's sequence for opens, and the last two his reset flushes. */
export const CELL_STEPS = [
  'ones',
  'zeros',
  'pairs',
  'hold-high',
  'hold-low',
  'slow',
  'lopsided',
  'enable',
  'reset-high',
  'reset-low',
] as const;
export type CellStep = (typeof CELL_STEPS)[number];

/** A flush goes on for so many bits after it has filled the longest chain, so that slow nodes settle in the last cell too. */
const SETTLING_BITS = 64;
/** Enough for an open gate to follow scan enable down. */
const ENABLE_CYCLES = 32;

/** A chain is recorded when so many runs of the sequence give the same wrong bits, in no more than the most runs. */
export const RUNS = { alike: 3, most: 8 } as const;

/** The wrong bits that left a chain during one step. */
export interface StepFailure {
  readonly step: CellStep;
  readonly wrongBits: number;
  /** The cycle of the first, counted from 0 at the start of the step. */
  readonly firstWrong: number;
}

export interface Sequence {
  /** For each cycle: the bit at scan-in, and the clock. */
  readonly bits: Uint8Array;
  readonly clockings: readonly Clocking[];
  /** The cycles of each step, and its time. */
  readonly steps: readonly {
    readonly step: CellStep;
    readonly from: number;
    readonly until: number;
    readonly periods: number;
  }[];
  /** The time that it takes, in periods of the scan clock. */
  readonly periods: number;
  /** Until this cycle, what comes out may be what the chains held before. */
  readonly firstCompared: number;
}

type Burst = readonly [clocking: keyof typeof CLOCKINGS, cycles: number];

function recipes(tests: CellTests, fill: number): Record<CellStep, readonly [pattern: string, ...Burst[]]> {
  // Each cell must hold both values under a slow clock. Pairs toggle half as often, and take longer to get there.
  const [toggling, slowCycles] = tests === 'full' ? ['01', 2] : ['0011', 5];
  const flush: Burst = ['normal', fill];
  return {
    ones: ['1', flush],
    zeros: ['0', flush],
    pairs: ['0011', flush],
    'hold-high': ['0011', ['heldHigh', 1], ['half', fill]],
    'hold-low': [toggling, ['heldLow', 1], ['half', fill]],
    slow: [toggling, ['slow', slowCycles], flush],
    // An open gate in a keeper is detected only if the clock stops right after its driver has ended a long rest.
    lopsided: [toggling, ['longLow', slowCycles + 1], ['slow', slowCycles + 2], ['longHigh', slowCycles + 1], flush],
    enable: [toggling, ['enableLow', ENABLE_CYCLES], flush],
    'reset-high': ['1', flush, ['resetWhileHigh', 1], flush],
    'reset-low': ['1', ['resetWhileLow', 1], flush],
  };
}

const periodsOf = (clockings: readonly Clocking[]): number =>
  clockings.reduce((ticks, { high, low }) => ticks + high + low, 0) / PERIOD;

/** `shifts` are those of a pattern: one more than the longest chain. */
export function sequenceOf(tests: CellTests, shifts: number, chosen: readonly CellStep[] = CELL_STEPS): Sequence {
  const bits: number[] = [];
  const clockings: Clocking[] = [];
  const steps = chosen.map((step) => {
    const [pattern, ...bursts] = recipes(tests, shifts + SETTLING_BITS)[step];
    const from = bits.length;
    for (const [clocking, cycles] of bursts) {
      for (let cycle = 0; cycle < cycles; cycle++) {
        bits.push(Number(pattern[bits.length % pattern.length]));
        clockings.push(CLOCKINGS[clocking]);
      }
    }
    return { step, from, until: bits.length, periods: periodsOf(clockings.slice(from)) };
  });
  return { bits: Uint8Array.from(bits), clockings, steps, periods: periodsOf(clockings), firstCompared: shifts };
}

/** The width of a counter that can count the cycles of the longest step. */
export const countBitsOf = ({ steps }: Sequence): number =>
  Math.ceil(Math.log2(1 + Math.max(...steps.map(({ from, until }) => until - from))));

export const cellSequenceOf = ({ cellTests }: ScanHardware, shifts: number): Sequence | undefined =>
  cellTests && sequenceOf(cellTests, shifts);
