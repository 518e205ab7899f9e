import type { Fault } from '../faults/collapse.js';
import type { Progress } from '../progress.js';
import type { FaultGrader } from '../sim/grader.js';
import type { Encoder } from './encoders.js';
import { FAULT_KINDS } from './fault-list.js';
import { PatternMaker, type Batch, type MadePattern, type Targets, type TaskResult } from './pattern-maker.js';
import type { TestGenerator } from './test-generator.js';

/** Patterns are graded in batches, which cost little more than one. A batch has one for each so many undetected faults. */
const FAULTS_A_PATTERN = 2000;
/** The faults that are classified at once when the set is full. */
const CLASSIFIED_AT_ONCE = 512;
const LONGEST_PAUSE = 2 ** 20;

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
  /** The fewest patterns in a batch, by default 1. More keep more threads busy, but detect more faults twice. */
  readonly leastBatch?: number;
  /** If given, the work ends once so few faults are undetected or the set is full, and the rest count as omitted. */
  readonly mayMiss?: number;
}

/** Does a batch's tasks on several threads, with `maker` for those of this one. */
export interface BatchRunner {
  run(batch: Batch, maker: PatternMaker): TaskResult[];
}

const ON_THIS_THREAD: BatchRunner = { run: (batch, maker) => batch.primaries.map((_, task) => maker.run(batch, task)) };

function targetsOf(faults: readonly Fault[]): Targets {
  const column = (valueOf: (fault: Fault, target: number) => number): Int32Array => {
    const values = new Int32Array(new SharedArrayBuffer(4 * faults.length));
    values.set(faults.map(valueOf));
    return values;
  };
  return {
    sites: column(({ site }) => site),
    kinds: column(({ kind }) => FAULT_KINDS.indexOf(kind)),
    cubeSizes: column(() => 0),
    pausedUntil: column(() => 0),
    open: column((_, target) => target),
  };
}

/** Makes few patterns for many faults, in batches. Fault simulation drops whatever else a batch happens to detect. */
export class TestSetBuilder {
  private readonly patterns: Int32Array[] = [];
  private readonly shortfalls = new Map<Fault, Shortfall>();
  private readonly unstoredCubeSizes = new Map<Fault, number>();
  /** The batches that a target skips. This doubles each time that it cannot join a pattern, so that hard faults cost little. */
  private readonly pauses = new Map<number, number>();

  constructor(
    private readonly generator: TestGenerator,
    private readonly encoder: Encoder,
    private readonly grader: FaultGrader,
    private readonly limits: TestSetLimits,
  ) {}

  /** The last of the faults is tried first. The result is the same with any `runner`. */
  build(faults: readonly Fault[], progress?: Progress, runner: BatchRunner = ON_THIS_THREAD): TestSet {
    const { grader, shortfalls } = this;
    const maker = new PatternMaker(this.generator, this.encoder);
    const targets = targetsOf(faults);
    grader.restrictTo(faults);
    let open = faults.length;
    for (let number = 0; open > 0 && !this.isEnough(open); number++) {
      progress?.(faults.length - open, faults.length);
      const batch = { ...this.nextBatch(targets, open), number };
      open = this.takeIn(runner.run(batch, maker), batch, faults);
    }
    for (const target of targets.open.subarray(0, open)) shortfalls.set(faults[target], 'omitted');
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

  private isEnough(open: number): boolean {
    const { mayMiss, patterns } = this.limits;
    return mayMiss !== undefined && (open + this.shortfalls.size <= mayMiss || this.patterns.length >= patterns);
  }

  private nextBatch(targets: Targets, open: number): Omit<Batch, 'number'> {
    const { patterns: most, conflicts, leastBatch = 1 } = this.limits;
    const patterns = this.patterns.length;
    const isFull = patterns >= most;
    const usual = Math.max(leastBatch, Math.ceil(open / FAULTS_A_PATTERN));
    const openCount = open - Math.min(open, isFull ? CLASSIFIED_AT_ONCE : Math.min(usual, most - patterns));
    return { targets, openCount, primaries: [...targets.open.subarray(openCount, open)].reverse(), isFull, conflicts };
  }

  /** Stores and grades what a batch has made. Returns how many targets are still open. */
  private takeIn(results: readonly TaskResult[], batch: Batch, faults: readonly Fault[]): number {
    const { grader, patterns } = this;
    const graded = patterns.length;
    results.forEach((result, task) => {
      const fault = faults[batch.primaries[task]];
      if ('careBits' in result) return this.store(result, batch);
      this.shortfalls.set(fault, result.shortfall);
      if (result.unstored !== undefined) this.unstoredCubeSizes.set(fault, result.unstored);
      if (result.shortfall === 'untestable') grader.drop(fault);
    });
    if (patterns.length === graded) return batch.openCount;
    grader.apply(this.encoder.patternsOf(patterns.slice(graded)));
    const { open } = batch.targets;
    const left = open.subarray(0, batch.openCount).filter((target) => !grader.detects(faults[target]));
    open.set(left);
    return left.length;
  }

  private store({ careBits, refused }: MadePattern, { targets, number }: Batch): void {
    const { encoder, pauses } = this;
    encoder.add(careBits);
    this.patterns.push(encoder.finish());
    for (const [target, cubeSize] of refused) {
      targets.cubeSizes[target] = cubeSize;
      if (cubeSize > 0) continue;
      const pause = Math.min(LONGEST_PAUSE, 2 * (pauses.get(target) ?? 1));
      pauses.set(target, pause);
      targets.pausedUntil[target] = number + pause;
    }
  }

  /**
   * Static compaction: graded from last to first, an early pattern may have nothing left to detect. This also holds
   * every claim of the generator to the fault simulator.
   */
  private withoutRedundant(claimed: readonly Fault[]): Int32Array[] {
    const { grader } = this;
    const reversed = this.patterns.toReversed();
    grader.restrictTo(claimed);
    const useful = grader.usefulAmong(this.encoder.patternsOf(reversed));
    if (!claimed.every((fault) => grader.detects(fault))) throw new Error('a generated test does not detect its fault');
    return useful.map((index) => reversed[index]).reverse();
  }
}
