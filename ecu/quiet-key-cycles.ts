import { HISTORY_LENGTH } from '../bist/plan/memory.js';
import type { TestSummary } from '../proto/unit-memory.js';
import { markOf, repeat, repetitionsLeft, type Mark } from './firmware/memory/steady-state.js';
import type { ChipCore } from './hardware/chip-core.js';
import type { TripCycles, Unit } from './unit.js';

/** What a key cycle added. */
interface Step extends TripCycles {
  readonly revisions: number;
  readonly slices: readonly TestSummary[];
}

/** Key cycles that were skipped: a period that had just been simulated, so many more `times`. */
export interface Skip {
  readonly keyCycles: number;
  readonly times: number;
  /** Those of one period. */
  readonly slices: readonly TestSummary[];
}

/** A unit that has not repeated itself within these limits is watched afresh. */
const MOST_MARKS = 2 ** 14;
const MOST_STEPS = 2 ** 17;

/**
 * Skips the key cycles in which nothing new can happen: no upset comes, no defect acts by chance, and the firmware only
 * repeats what it has just done. The unit ends exactly as if it had lived through them.
 *
 * It watches one series of key cycles, in which the trip, the defects and the upset rates stay the same, and in which no
 * visit or power cut comes. The flash is written anew, so its content is right, but not the place that its journal has
 * reached. Only a later power cut could tell.
 */
export class QuietKeyCycles {
  /** Those since the last upset, the skipped ones included. */
  private steps: Step[] = [];
  private readonly marks = new Map<string, Mark>();
  private before: Omit<Step, 'slices'>;

  constructor(private readonly unit: Unit<ChipCore>) {
    this.before = this.totals;
  }

  private get totals(): Omit<Step, 'slices'> {
    return { revisions: this.unit.revision(), ...this.unit.cycles };
  }

  /** Must be called after each key cycle that the unit has lived. Skips at most so many. */
  skip(most: number): Skip[] {
    const { unit, before } = this;
    const skips: Skip[] = [];
    const step = this.lastStep();
    if (unit.core.isRepeatable && unit.core.isQuiet(String(before.revisions), step)) {
      this.steps.push(step);
      for (let skip; most > 0 && (skip = this.skipPeriods(most)); most -= skip.keyCycles) skips.push(skip);
    } else {
      this.forget();
    }
    this.before = this.totals;
    return skips;
  }

  private lastStep(): Step {
    const { before, totals } = this;
    const { counters, findings } = this.unit.store;
    return {
      revisions: totals.revisions - before.revisions,
      test: totals.test - before.test,
      flush: totals.flush - before.flush,
      slices: [findings.earlierSlices.at(-1), findings.latestSlice].filter(
        (slice): slice is TestSummary => slice?.keyCycle === counters.keyCycle,
      ),
    };
  }

  private forget(): void {
    this.steps = [];
    if (this.marks.size > 0) this.marks.clear();
  }

  /** A saturated memory has two periods: from one whole test to the next, and from one short test to the next. */
  private skipPeriods(most: number): Skip | undefined {
    const { store } = this.unit;
    if (this.marks.size > MOST_MARKS || this.steps.length > MOST_STEPS) this.forget();
    const now = markOf(store);
    const { shortTestsLeft, completedTests, keyCycle } = now.counters;
    const candidates = [`${now.phase} ${shortTestsLeft} left`, `${now.phase} ${completedTests} done`].flatMap((key) => {
      const earlier = this.marks.get(key);
      this.marks.set(key, now);
      return earlier ?? [];
    });
    for (const earlier of candidates) {
      const period = this.steps.slice(earlier.counters.keyCycle - keyCycle);
      const times = this.quietPeriods(
        period,
        Math.min(Math.floor(most / period.length), repetitionsLeft(store, earlier)),
      );
      if (times > 0) return this.repeat(earlier, period, times);
    }
    return undefined;
  }

  /** Looks ahead for the first upset. Each key cycle draws its own from the revision with which it begins. */
  private quietPeriods(period: readonly Step[], most: number): number {
    const { core } = this.unit;
    if (core.radiation.isCalm) return most;
    let revision = this.unit.revision();
    for (let times = 0; times < most; times++) {
      for (const step of period) {
        if (!core.isQuiet(String(revision), step)) return times;
        revision += step.revisions;
      }
    }
    return most;
  }

  private repeat(earlier: Mark, period: readonly Step[], times: number): Skip {
    const { unit } = this;
    const keyCycles = times * period.length;
    const lastSlices: TestSummary[] = [];
    for (let done = 0; done < keyCycles; done++) {
      const step = period[done % period.length];
      unit.passTrip(step);
      if (this.steps.length <= MOST_STEPS) this.steps.push(step);
      if (done < keyCycles - HISTORY_LENGTH) continue;
      lastSlices.push(...step.slices.map((slice) => ({ ...slice, keyCycle: unit.store.counters.keyCycle + done + 1 })));
    }
    repeat(unit.store, earlier, times, lastSlices);
    return { keyCycles, times, slices: period.flatMap(({ slices }) => slices) };
  }
}
