import type { Fault } from '../faults/collapse.js';
import type { Cube } from './cube.js';
import type { Encoder } from './encoders.js';
import { FAULT_KINDS } from './fault-list.js';
import type { Failure } from './solver.js';
import { storeCube } from './store-cube.js';
import { isCube, QUICK_CONFLICTS, type TestGenerator } from './test-generator.js';

/** A pattern counts as full after this many searches have added nothing. A cube that does not fit counts as several. */
const FRUITLESS_SEARCHES = 100;
const SEARCHES_A_MISFIT = 34;
/** Too few free bits to be worth another search. */
const LEAST_ROOM = 4;
/** Other cubes to try for a fault whose first cube cannot be stored. */
const OTHER_CUBES = 32;

/** The faults that a test set is for, by their numbers, in memory that threads share. */
export interface Targets {
  readonly sites: Int32Array;
  /** Places in `FAULT_KINDS`. */
  readonly kinds: Int32Array;
  /** The care bits of the last cube that found no room, or 0. */
  readonly cubeSizes: Int32Array;
  /** A target joins no pattern before the batch of this number. */
  readonly pausedUntil: Int32Array;
  /** The numbers of those that are still undetected. */
  readonly open: Int32Array;
}

/** Patterns that can be made in any order, or all at once: each is a task that depends on no other. */
export interface Batch {
  readonly targets: Targets;
  readonly openCount: number;
  /** The target that each task starts from. */
  readonly primaries: readonly number[];
  readonly number: number;
  /** If the set is full, the tasks only find out whether a test exists. */
  readonly isFull: boolean;
  readonly conflicts: number;
}

export interface MadePattern {
  readonly careBits: Cube;
  /** The targets that could not join it, each with the size of its cube, or with 0 if none was found. */
  readonly refused: readonly (readonly [target: number, cubeSize: number])[];
}

/** `unstored` is the size of a cube that the encoder cannot hold. */
export type TaskResult = MadePattern | { readonly shortfall: Failure | 'omitted'; readonly unstored?: number };

const faultOf = ({ sites, kinds }: Targets, target: number): Fault => ({
  site: sites[target],
  kind: FAULT_KINDS[kinds[target]],
});

/** The open targets are dealt out from the last like cards, and a task tries its own first, so that few join two patterns. */
function* candidatesOf({ targets, openCount, primaries: { length: tasks } }: Batch, task: number): Generator<number> {
  for (let hand = task; hand < task + tasks; hand++)
    for (let at = openCount - 1 - (hand % tasks); at >= 0; at -= tasks) yield targets.open[at];
}

/**
 * Makes one pattern for many faults. It starts as a test for one; then, with those bits fixed, tests for others go into
 * its don't-cares (dynamic compaction).
 */
export class PatternMaker {
  constructor(
    private readonly generator: TestGenerator,
    private readonly encoder: Encoder,
  ) {}

  /** The result depends on nothing that this maker has done before. */
  run(batch: Batch, task: number): TaskResult {
    const { generator, encoder } = this;
    const fault = faultOf(batch.targets, batch.primaries[task]);
    generator.forget();
    const outcome = generator.detect(fault, batch.conflicts);
    if (!isCube(outcome)) return { shortfall: outcome };
    if (batch.isFull) return { shortfall: 'omitted' };
    const cube = storeCube(outcome, encoder, generator, () => generator.detect(fault, QUICK_CONFLICTS), OTHER_CUBES);
    if (!cube) return { shortfall: 'omitted', unstored: outcome.length };
    generator.fix(cube);
    const pattern = this.fillDontCares(cube, batch, task);
    generator.release();
    encoder.clear();
    return pattern;
  }

  private fillDontCares(cube: Cube, batch: Batch, task: number): MadePattern {
    const { generator, encoder } = this;
    const { targets } = batch;
    const careBits = [...cube];
    const refused: [number, number][] = [];
    let fruitless = 0;
    for (const target of candidatesOf(batch, task)) {
      if (fruitless >= FRUITLESS_SEARCHES || encoder.room < LEAST_ROOM) break;
      if (targets.pausedUntil[target] > batch.number || targets.cubeSizes[target] > encoder.room) continue;
      const fault = faultOf(targets, target);
      if (!generator.mightDetect(fault)) continue;
      const outcome = generator.detect(fault, QUICK_CONFLICTS);
      if (isCube(outcome) && encoder.add(outcome)) {
        generator.fix(outcome);
        for (const bit of outcome) careBits.push(bit);
      } else {
        refused.push([target, isCube(outcome) ? outcome.length : 0]);
        fruitless += isCube(outcome) ? SEARCHES_A_MISFIT : 1;
      }
    }
    return { careBits, refused };
  }
}
