import { entryOf } from '../derived.js';
import type { Fault } from '../faults/collapse.js';
import type { Progress } from '../progress.js';
import type { Random } from '../random.js';
import { LANES } from '../sim/lanes.js';
import type { Cube } from './cube.js';
import type { Encoder } from './encoders.js';
import type { FaultClasses } from './fault-classes.js';
import type { ResponseSimulator } from './fault-responses.js';
import { storeCube } from './store-cube.js';
import { isCube, QUICK_CONFLICTS, type SearchOutcome, type TestGenerator } from './test-generator.js';

/** How hard a cube is sought: the conflicts of the search, and the other cubes tried if one cannot be stored. */
interface Effort {
  readonly conflicts: number;
  readonly otherCubes: number;
}

/** The quick search finds most cubes in far less time, so it serves until the targets run short. */
const QUICK: Effort = { conflicts: QUICK_CONFLICTS, otherCubes: 0 };
const THOROUGH: Effort = { conflicts: 200, otherCubes: 4 };
/** The ties that a round aims at, and the patterns that it keeps of the `LANES` that it simulates. */
const TARGETS_A_ROUND = 512;
const PATTERNS_A_ROUND = 32;
/** A tie that so many rounds have aimed at in vain has half its priority. */
const ROUNDS_TO_HALVE = 5;
/** Any less is a rounding error. */
const LEAST_GAIN = 0.01;
/** A tie is passed over once so many pairs in it have no cube. */
const PAIRS_A_TIE = 4;
/** A pattern counts as full after this many cubes did not fit. */
const MISFITS = 20;
/**
 * The `par` of `FaultClasses.gainOf`. While many patterns are still to come, they can split the ties among newly
 * detected faults. The last ones have no such help, so they must reach about the resolution that a test can have.
 */
const PAR = { early: 0.55, last: 0.85, patternsBetween: 512 };

/** The cube that tells two tied faults apart, and the rounds that have aimed at them. */
interface Target {
  readonly pair: number;
  readonly cube: Cube;
  rounds: number;
}

export interface DistinguishingTools {
  readonly generator: TestGenerator;
  readonly encoder: Encoder;
  readonly simulator: ResponseSimulator;
  readonly random: Random;
}

/**
 * Diagnostic test generation, in rounds. Each finds a cube for the heaviest ties, packs those at random into a block of
 * patterns, simulates the block, and keeps the few patterns that split the classes best. Most of what a pattern splits
 * it splits by chance, so choosing among many gains more than packing one with care.
 */
export class DistinguishingSetBuilder {
  private readonly patterns: Int32Array[] = [];
  /** By pair. A pair has none if no cube was found, none can be stored, or its cube has gained nothing. */
  private targets = new Map<number, Target | undefined>();
  private effort = QUICK;

  constructor(
    private readonly faults: readonly Fault[],
    private readonly classes: FaultClasses,
    private readonly tools: DistinguishingTools,
    private readonly limit: number,
  ) {}

  /** Returns the patterns in the encoder's form, and leaves the classes split by them. */
  build(progress?: Progress): Int32Array[] {
    const { patterns, limit } = this;
    while (patterns.length < limit) {
      const searched = this.targets.size;
      const targets = this.chooseTargets();
      if (targets.length < TARGETS_A_ROUND && this.effort === QUICK) {
        this.effort = THOROUGH;
        this.targets = new Map([...this.targets].filter(([, target]) => target));
        continue;
      }
      if (targets.length === 0) {
        // A proof of equivalence takes a fault out of its tie, which brings other pairs to the front.
        if (this.targets.size > searched) continue;
        break;
      }
      for (const target of targets) target.rounds++;
      const before = patterns.length;
      this.keepBestOf(Array.from({ length: LANES }, (_, lane) => this.pack(targets[lane % targets.length], targets)));
      if (patterns.length === before) for (const { pair } of targets) this.targets.set(pair, undefined);
      progress?.(patterns.length, limit);
    }
    progress?.(limit, limit);
    return patterns;
  }

  /** Heavy ties come first, and among them small ones, in which one split leaves more alone. */
  private chooseTargets(): Target[] {
    const ties = this.classes.ties().map(({ faults: [one, ...others], weight }) => {
      const faults = [one, ...others.filter((other) => this.classes.areRivals(one, other))];
      const rounds = this.targets.get(this.keyOf(one, faults[1]))?.rounds ?? 0;
      return { faults, priority: weight / Math.sqrt(faults.length) / (1 + rounds / ROUNDS_TO_HALVE) };
    });
    const targets: Target[] = [];
    for (const { faults } of ties.sort((a, b) => b.priority - a.priority)) {
      const target = this.targetIn(faults);
      if (target && targets.push(target) === TARGETS_A_ROUND) break;
    }
    return targets;
  }

  private targetIn([one, ...others]: readonly number[]): Target | undefined {
    for (const other of others.slice(0, PAIRS_A_TIE)) {
      if (!this.classes.areRivals(one, other)) break;
      const target = entryOf(this.targets, this.keyOf(one, other), () => this.aimAt(one, other));
      if (target) return target;
    }
    return undefined;
  }

  private keyOf(one: number, other: number): number {
    return one * this.faults.length + other;
  }

  private aimAt(one: number, other: number): Target | undefined {
    const { generator, encoder } = this.tools;
    const search = (conflicts: number): SearchOutcome =>
      generator.distinguish(this.faults[one], this.faults[other], conflicts);
    const outcome = search(this.effort.conflicts);
    if (outcome === 'untestable') this.classes.merge(one, other);
    if (!isCube(outcome)) return undefined;
    const cube = storeCube(outcome, encoder, generator, () => search(QUICK_CONFLICTS), this.effort.otherCubes);
    // This was only to see whether the cube fits.
    encoder.finish();
    return cube && { pair: this.keyOf(one, other), cube, rounds: 0 };
  }

  private pack(first: Target, targets: readonly Target[]): Int32Array {
    const { encoder, random } = this.tools;
    encoder.add(first.cube);
    for (let misfits = 0, tries = 0; misfits < MISFITS && tries < targets.length; tries++) {
      if (!encoder.add(random.pick(targets).cube)) misfits++;
    }
    return encoder.finish();
  }

  /** A pattern's gain mostly falls as others are kept, so only the leader's is worked out anew. */
  private keepBestOf(block: readonly Int32Array[]): void {
    const { classes, patterns, limit } = this;
    const { simulator, encoder } = this.tools;
    const end = Math.min(limit, patterns.length + PATTERNS_A_ROUND);
    const par = PAR.last - (PAR.last - PAR.early) * Math.min(1, (limit - end) / PAR.patternsBetween);
    const queue = simulator
      .ofEach(encoder.patternsOf(block), classes.isOpen)
      .map((responses, lane) => ({ pattern: block[lane], responses, gain: classes.gainOf(responses, par) }));
    while (patterns.length < end) {
      const [leader, second] = queue.sort((a, b) => b.gain - a.gain);
      leader.gain = classes.gainOf(leader.responses, par);
      if (leader.gain < second.gain) continue;
      if (leader.gain < LEAST_GAIN) return;
      classes.split(leader.responses);
      patterns.push(leader.pattern);
      queue.shift();
    }
  }
}
