import type { Progress } from '../../bist/progress.js';
import { Random } from '../../bist/random.js';
import { formatCount } from '../numbers/format.js';
import { meanInterval, wilsonInterval, type Estimate } from '../numbers/statistics.js';
import type { Subject } from '../tuning/subject.js';
import { settingsOf, type Row, type Simulated } from '../tuning/sweep.js';
import { buildStandInUnit } from './simulated-unit.js';

export interface SimulationOptions {
  readonly runs: number;
  readonly seed: number;
  readonly progress?: Progress;
}

const CONFIDENCE = 0.99;
/** Each upset is drawn by itself, so more than this in a test would take too long. */
const MOST_UPSETS = 1e6;

const holds = ({ low, high }: Estimate, value: number): boolean => value >= low && value <= high;

/**
 * The spread of the runs says too little about rare outcomes: it is zero if none came. So, as Wilson's interval does for
 * a share, this one also allows for an outcome that is just rare enough to be missed and changes the time by `swingMs`.
 */
function timeInterval(times: readonly number[], swingMs: number): Estimate {
  const { value, high } = meanInterval(times, CONFIDENCE);
  const margin = high - value + wilsonInterval(0, times.length, CONFIDENCE).high * swingMs;
  return { value, low: Math.max(0, value - margin), high: value + margin };
}

function simulate(row: Row, subject: Subject, { runs, seed }: SimulationOptions, onRun: () => void): Simulated {
  // The expected time is that of the test alone, even if upsets pass for a defect and a window follows.
  // The firmware runs the test in one piece, and the model's overhead for its slots is added to that.
  const settings = { ...settingsOf(subject, row), keyOnBudgetMs: Infinity, keyOffBudgetMs: 0, windowPatterns: 0 };
  const seeds = new Random(seed, 'tuning', row.sessions, row.attempts, row.reference);
  let passes = 0;
  const times = Array.from({ length: runs }, () => {
    const unit = buildStandInUnit(settings, subject, subject.upsetRate, seeds.uint32());
    unit.runKeyCycle();
    if (unit.memory().history.at(-1)?.result === 'passed') passes++;
    onRun();
    return (1000 * unit.testCycles) / settings.clockHz + row.slotOverheadMs;
  });

  // A retry adds a session. A failure that ends the test, or taints a carried MISR, changes half the test on average.
  const changesTheRest = settings.policy === 'stop' || settings.reference.scheme === 'parity';
  const swingMs = Math.max(row.expectedTimeMs / row.sessions, changesTheRest ? row.expectedTimeMs / 2 : 0);
  const passProbability = wilsonInterval(passes, runs, CONFIDENCE);
  const expectedTimeMs = timeInterval(times, swingMs);
  const agrees = holds(passProbability, row.passProbability) && holds(expectedTimeMs, row.expectedTimeMs);
  return { runs, passProbability, expectedTimeMs, agrees };
}

/** Runs each row's test on new units with the real firmware. Throws a RangeError if the upsets are too many to draw. */
export function withSimulation(rows: readonly Row[], subject: Subject, options: SimulationOptions): Row[] {
  if (rows.some((row) => row.expectedTimeMs * subject.upsetRate > MOST_UPSETS)) {
    throw new RangeError(`--simulate takes at most ${formatCount(MOST_UPSETS)} upsets a test; lower --upset-rate`);
  }
  let done = 0;
  const onRun = (): void => options.progress?.(++done, rows.length * options.runs);
  return rows.map((row) => ({ ...row, simulated: simulate(row, subject, options, onRun) }));
}
