import type { Fault } from '../faults/collapse.js';
import type { Progress } from '../progress.js';
import type { FaultGrader } from '../sim/grader.js';
import type { Cube } from './cube.js';
import type { Encoder } from './encoders.js';
import { storeCube } from './store-cube.js';
import { isCube, QUICK_CONFLICTS, type TestGenerator } from './test-generator.js';

/** A pattern counts as full after this many searches have added nothing. A cube that does not fit counts as several. */
const FRUITLESS_SEARCHES = 100;
const SEARCHES_A_MISFIT = 10;
/** Too few free bits to be worth another search. */
const LEAST_ROOM = 4;
/** Other cubes to try for a fault whose first cube cannot be stored. */
const OTHER_CUBES = 32;
/** Patterns are graded in batches, which cost little more than one. A batch has one for each so many undetected faults. */
const FAULTS_A_WAITING_PATTERN = 2000;

/** Why no pattern detects a fault. For one that is `omitted` a test exists, but the set has no place for it. */
export type Shortfall = 'untestable' | 'aborted' | 'omitted';

export interface TestSet {
  /** In the encoder's form. */
  readonly patterns: readonly Int32Array[];
  readonly shortfalls: ReadonlyMap<Fault, Shortfall>;
  /** The size of the cube of each fault that was omitted because the encoder could not store it. */
  readonly unstoredCubeSizes: readonly number[];
}

export interface TestSetLimits {
  readonly patterns: number;
  /** For one fault, before it is aborted. */
  readonly conflicts: number;
}

interface Target {
  readonly fault: Fault;
  /** The patterns that it skips. This doubles each time that it cannot join one, so that hard faults cost little. */
  pause: number;
  pausedUntil: number;
}

/**
 * Makes few patterns for many faults. Each starts as a test for one fault; then, with those bits fixed, tests for
 * others go into its don't-cares (dynamic compaction). Fault simulation drops whatever else it happens to detect.
 */
export class TestSetBuilder {
  private readonly patterns: Int32Array[] = [];
  private readonly shortfalls = new Map<Fault, Shortfall>();
  private readonly unstoredCubeSizes = new Map<Fault, number>();
  private graded = 0;
  /** The next to be tried is the last. */
  private open: Target[] = [];

  constructor(
    private readonly generator: TestGenerator,
    private readonly encoder: Encoder,
    private readonly grader: FaultGrader,
    private readonly limits: TestSetLimits,
  ) {}

  build(faults: readonly Fault[], progress?: Progress): TestSet {
    const { grader, shortfalls } = this;
    grader.restrictTo(faults);
    this.open = faults.map((fault) => ({ fault, pause: 1, pausedUntil: 0 }));
    for (let target; (target = this.open.pop());) {
      progress?.(faults.length - this.open.length - 1, faults.length);
      this.makePatternFor(target.fault);
    }
    this.gradeNewPatterns();
    // A fault that was given up may since have been detected by chance.
    for (const [fault, reason] of shortfalls)
      if (reason !== 'untestable' && grader.detects(fault)) shortfalls.delete(fault);
    const patterns = this.withoutRedundant(faults.filter((fault) => !shortfalls.has(fault)));
    const unstoredCubeSizes = [...this.unstoredCubeSizes].flatMap(([fault, bits]) =>
      shortfalls.has(fault) ? [bits] : [],
    );
    progress?.(faults.length, faults.length);
    return { patterns, shortfalls, unstoredCubeSizes };
  }

  private makePatternFor(fault: Fault): void {
    const { generator, grader, patterns, limits } = this;
    const outcome = generator.detect(fault, limits.conflicts);
    const cube = isCube(outcome) && patterns.length < limits.patterns && this.store(fault, outcome);
    if (!cube) {
      this.shortfalls.set(fault, isCube(outcome) ? 'omitted' : outcome);
      if (outcome === 'untestable') grader.drop(fault);
      return;
    }
    generator.fix(cube);
    this.fillDontCares();
    generator.release();
    patterns.push(this.encoder.finish());
    const waiting = patterns.length - this.graded;
    if (waiting * FAULTS_A_WAITING_PATTERN >= this.open.length || patterns.length === limits.patterns) {
      this.gradeNewPatterns();
    }
    this.open = this.open.filter((target) => !grader.detects(target.fault));
  }

  private store(fault: Fault, cube: Cube): Cube | undefined {
    const { generator, encoder } = this;
    const stored = storeCube(cube, encoder, generator, () => generator.detect(fault, QUICK_CONFLICTS), OTHER_CUBES);
    if (!stored) this.unstoredCubeSizes.set(fault, cube.length);
    return stored;
  }

  private fillDontCares(): void {
    const { generator, encoder, open, patterns } = this;
    for (let at = open.length - 1, fruitless = 0; at >= 0 && fruitless < FRUITLESS_SEARCHES; at--) {
      const target = open[at];
      if (encoder.room < LEAST_ROOM) return;
      if (target.pausedUntil > patterns.length || !generator.mightDetect(target.fault)) continue;
      const outcome = generator.detect(target.fault, QUICK_CONFLICTS);
      if (!isCube(outcome)) {
        target.pausedUntil = patterns.length + (target.pause *= 2);
        fruitless++;
      } else if (encoder.add(outcome)) {
        generator.fix(outcome);
        this.grader.drop(target.fault);
      } else fruitless += SEARCHES_A_MISFIT;
    }
  }

  private gradeNewPatterns(): void {
    this.grader.apply(this.encoder.patternsOf(this.patterns.slice(this.graded)));
    this.graded = this.patterns.length;
  }

  /**
   * Static compaction: graded from last to first, an early pattern may have nothing left to detect. This also holds
   * every claim of the generator to the fault simulator.
   */
  private withoutRedundant(claimed: readonly Fault[]): Int32Array[] {
    const { grader } = this;
    let open = claimed;
    grader.restrictTo(open);
    const kept = this.patterns.toReversed().filter((pattern) => {
      const before = open.length;
      grader.apply(this.encoder.patternsOf([pattern]));
      open = open.filter((fault) => !grader.detects(fault));
      return open.length < before;
    });
    if (open.length > 0) throw new Error('a generated test does not detect its fault');
    return kept.reverse();
  }
}
