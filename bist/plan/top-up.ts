import { DEFAULT_CONFLICTS, type TopUpChoices } from '../atpg/choices.js';
import type { TestConditions } from '../atpg/circuit-model.js';
import { SeedEncoder } from '../atpg/encoders.js';
import { collapsedFaults, shuffled, STUCK_AT, TRANSITION } from '../atpg/fault-list.js';
import { SeedThreads } from '../atpg/seed-threads.js';
import { isCube, QUICK_CONFLICTS, TestGenerator } from '../atpg/test-generator.js';
import { TestSetBuilder, type TestSet } from '../atpg/test-set.js';
import type { Fault } from '../faults/collapse.js';
import { netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { FaultGrader } from '../sim/grader.js';
import { testPatterns } from '../sim/patterns.js';
import type { PlanSettings } from '../stumps/settings.js';
import { designStumps, LFSR_WIDTHS, type Stumps } from '../stumps/stumps.js';
import type { WorkOptions } from './plan.js';

/** The faults whose cubes give the first guess at the LFSR's width. */
const SAMPLED_FAULTS = 300;
/** Each spare bit of a seed about halves the chance that a cube's equations contradict one another. */
const SPARE_BITS = 16;
/** A batch of seeds has at least one for each so many nets, up to a limit. The threads play no part, so that plans do not differ. */
const NETS_A_PATTERN = 5000;
const MOST_LEAST_BATCH = 32;

export interface Seeding extends TestSet {
  readonly width: number;
  readonly stumps: Stumps;
}

const widthFor = (careBits: number): number =>
  LFSR_WIDTHS.find((width) => width >= careBits + SPARE_BITS) ?? Math.max(...LFSR_WIDTHS);

/** Finds seeds for what the pseudo-random patterns miss. A narrow LFSR wastes the fewest bits of seed memory. */
class SeedSearch {
  private readonly conditions: TestConditions;
  private readonly generator: TestGenerator;
  private readonly faults: readonly Fault[];

  constructor(
    private readonly circuit: Circuit,
    private readonly settings: PlanSettings,
    private readonly choices: TopUpChoices,
    private readonly options: WorkOptions,
  ) {
    const { transitions } = choices;
    const faults = collapsedFaults(circuit, transitions ? [...STUCK_AT, ...TRANSITION] : STUCK_AT);
    this.faults = shuffled(faults, new Random(settings.seed, 'fault order'));
    this.conditions = transitions ? { launch: designStumps(circuit, settings) } : {};
    this.generator = new TestGenerator(circuit, this.conditions);
  }

  run(): Seeding {
    const { lfsrWidth, maxSeeds } = this.choices;
    if (lfsrWidth !== undefined || maxSeeds === 0) return this.seedAt(lfsrWidth ?? LFSR_WIDTHS[0]);
    let best = this.seedAt(widthFor(this.largestSampledCube()));
    while (best.unstoredCubeSizes.length > 0 && best.width < Math.max(...LFSR_WIDTHS)) {
      const wider = this.seedAt(
        widthFor(best.unstoredCubeSizes.reduce((most, bits) => Math.max(most, bits), best.width)),
      );
      if (wider.unstoredCubeSizes.length >= best.unstoredCubeSizes.length) break;
      best = wider;
    }
    return best;
  }

  private largestSampledCube(): number {
    const sample = this.afterRandomPatterns(designStumps(this.circuit, this.settings)).missed.slice(0, SAMPLED_FAULTS);
    const cubes = sample.map((fault) => this.generator.detect(fault, QUICK_CONFLICTS)).filter(isCube);
    return Math.max(0, ...cubes.map((cube) => cube.length));
  }

  private seedAt(width: number): Seeding {
    const { circuit, conditions, settings } = this;
    const { maxSeeds = Infinity, conflictLimit = DEFAULT_CONFLICTS, coverage } = this.choices;
    const stumps = designStumps(circuit, settings, width);
    const leastBatch = Math.min(MOST_LEAST_BATCH, Math.ceil(netCount(circuit) / NETS_A_PATTERN));
    // The workers get ready while the pseudo-random patterns are graded.
    const threads = new SeedThreads({ circuit, conditions, stumps }, Math.min(this.options.threads ?? 1, leastBatch));
    try {
      const { grader, missed } = this.afterRandomPatterns(stumps);
      const encoder = new SeedEncoder(stumps, sourceCount(circuit), new Random(settings.seed, 'free bits'));
      const mayMiss = coverage === undefined ? undefined : Math.floor((1 - coverage) * this.faults.length);
      const limits = { patterns: maxSeeds, conflicts: conflictLimit, leastBatch, mayMiss };
      const builder = new TestSetBuilder(this.generator, encoder, grader, limits);
      return { width, stumps, ...builder.build(missed, this.options.progress, threads) };
    } finally {
      threads.close();
    }
  }

  private afterRandomPatterns(stumps: Stumps): { grader: FaultGrader; missed: Fault[] } {
    const grader = new FaultGrader(this.circuit, stumps, this.options.threads ?? 1);
    if (!this.choices.transitions) grader.leaveOutTransitions();
    grader.restrictTo(this.faults);
    grader.apply(testPatterns(stumps, this.settings.patterns), this.options.progress);
    return { grader, missed: this.faults.filter((fault) => !grader.detects(fault)) };
  }
}

/** The hardware, and the seeds for what its pseudo-random patterns miss. */
export const findTopUpSeeds = (
  circuit: Circuit,
  settings: PlanSettings,
  choices: TopUpChoices,
  options: WorkOptions,
): Seeding => new SeedSearch(circuit, settings, choices, options).run();
