import { isDeepStrictEqual } from 'node:util';
import { RUNS, type StepFailure } from '../../bist/scan/internal/sequence.js';
import type { StepResponses } from './hal/hardware.js';

/**
 * The cell tests of one slot. One run is enough for fault-free chains. A fault inside a cell corrupts every run alike,
 * whereas upsets corrupt some runs, each in its own way.
 */
export class CellTest {
  /** The chains whose failures have repeated. */
  readonly failed = new Map<number, readonly StepFailure[]>();
  /** What each run gave, for the other chains that have yet to pass one. */
  private readonly doubted = new Map<number, StepFailure[][]>();
  private current = new Map<number, StepFailure[]>();
  private runs = 0;

  get isOver(): boolean {
    return this.runs > 0 && (this.doubted.size === 0 || this.runs === RUNS.most);
  }

  hasPassed(chain: number): boolean {
    return !this.failed.has(chain) && !this.doubted.has(chain);
  }

  take(wrong: StepResponses): void {
    for (const [chain, failure] of wrong) this.current.set(chain, [...(this.current.get(chain) ?? []), failure]);
  }

  endRun(): void {
    const { current, doubted } = this;
    if (this.runs++ === 0) for (const chain of current.keys()) doubted.set(chain, []);
    for (const [chain, earlier] of doubted) {
      const failures = current.get(chain) ?? [];
      earlier.push(failures);
      const isRepeated = earlier.filter((other) => isDeepStrictEqual(other, failures)).length >= RUNS.alike;
      if (isRepeated) this.failed.set(chain, failures);
      if (isRepeated || failures.length === 0) doubted.delete(chain);
    }
    this.current = new Map();
  }
}
