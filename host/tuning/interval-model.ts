import { roundMs } from '../../bist/casp/cost.js';
import type { BlockProgram, CaspProgram } from '../../bist/casp/program.js';
import { oneTwoFiveSeries } from './subject.js';

// `bisd tune --casp --json` prints these as they are, so their fields are a promise.

/** What the firmware did with one interval. Latency runs from when a gate would first fail a test to that round's end. */
export interface IntervalRun {
  readonly availability: number;
  readonly missedShare: number;
  readonly meanLatencyMs: number;
  readonly worstLatencyMs: number;
}

export interface IntervalRow {
  readonly block: string;
  readonly intervalMs: number;
  readonly roundMs: number;
  /** If nothing ever held a round up, not even the availability budget. */
  readonly ideal: Pick<IntervalRun, 'availability' | 'meanLatencyMs'>;
  readonly firmware: IntervalRun;
}

export interface IntervalLimits {
  readonly minAvailability: number;
  readonly maxLatencyMs?: number;
}

export interface IntervalTuning extends IntervalLimits {
  readonly rows: readonly IntervalRow[];
  /** For each block. The interval is null if none in the sweep keeps the limits. */
  readonly recommendations: readonly { readonly block: string; readonly intervalMs: number | null }[];
}

const LADDER_STEPS = 10;

/** Intervals of 1, 2 and 5 times a power of ten, from the first in which every block could have its round. */
export function usualIntervals(program: CaspProgram, clockHz: number): number[] {
  const allMs = program.blocks.reduce((ms, block) => ms + roundMs(program, block, clockHz), 0);
  const rungs = oneTwoFiveSeries(28);
  return rungs.filter((ms) => ms >= 2 * allMs).slice(0, LADDER_STEPS);
}

/** A gate waits half an interval for its test to come round, and half a round for the verdicts. */
export function idealRow(program: CaspProgram, block: BlockProgram, clockHz: number): Omit<IntervalRow, 'firmware'> {
  const { name, intervalMs } = block;
  const round = roundMs(program, block, clockHz);
  const ideal = { availability: Math.max(0, 1 - round / intervalMs), meanLatencyMs: (intervalMs + round) / 2 };
  return { block: name, intervalMs, roundMs: round, ideal };
}

/** Under a limit on latency, the interval that leaves a block most available. Otherwise the one that finds ageing soonest. */
export function recommendIntervals(rows: readonly IntervalRow[], limits: IntervalLimits): IntervalTuning {
  const { maxLatencyMs } = limits;
  const recommendations = [...new Set(rows.map(({ block }) => block))].map((name) => {
    const kept = rows
      .filter(({ block, firmware }) => block === name && firmware.missedShare === 0)
      .filter(({ firmware }) => firmware.worstLatencyMs <= (maxLatencyMs ?? Infinity))
      .map(({ intervalMs }) => intervalMs)
      .sort((a, b) => a - b);
    return { block: name, intervalMs: kept.at(maxLatencyMs === undefined ? 0 : -1) ?? null };
  });
  return { ...limits, rows, recommendations };
}
