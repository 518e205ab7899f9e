import { defaultChainCount, designStumps, LFSR_WIDTHS } from '../../../bist/stumps/stumps.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { areaOf, CHAIN_AREA, pointsLikelyWithin, pointsWithin, widerPrpgArea } from '../../../bist/plan/area.js';
import type { Progress } from '../../../bist/progress.js';
import { wordsFor } from '../../../bist/stumps/linear-map.js';
import { degreeOf } from '../../../bist/stumps/polynomial.js';
import { SETTING_LIMITS } from '../../../bist/stumps/settings.js';
import { DEFAULT_POINTS_A_CELL, pointCountFor } from '../../../bist/testability/choices.js';
import { limitsTime, type Budgets } from './budgets.js';
import { chooseSessions, greatestThat, type SessionChoice } from './sessions.js';
import { stuckAtShare, type GradedTest, type TestBuilder } from './test-builder.js';

const POINT_SHARES = [0, 0.0025, 0.005, 0.01, 0.02, 0.04];
/** Times the usual number of chains. */
const CHAIN_FACTORS = [4, 2, 1, 0.5, 0.25];
/** Beyond these, patterns and seeds gain too little to be worth the time of the search. */
const MOST_PATTERNS = 2 ** 15;
const MOST_SEEDS = 2 ** 13;
/** Seeds may take all of a test but this share, which detects the easy faults for no ROM. */
const LEAST_RANDOM_SHARE = 1 / 4;
/** Most tests fit into the first, and a wider PRPG takes area without saving ROM. */
const PRPG_WIDTHS = [LFSR_WIDTHS[1], LFSR_WIDTHS[0]];
/** If the first adds more than this share to a design, the second is tried as well. Such a design is quick to search. */
const NOTABLE_AREA = 0.05;

/** A test that keeps every budget. It may fall short of the coverage. */
export interface Candidate extends SessionChoice {
  readonly test: GradedTest;
  readonly coverage: number;
  /** In two-input gates. */
  readonly area: number;
}

/** Tries more and more test points. For each amount it tries fewer and fewer chains, and seeds where patterns fall short. */
export class DesignSearch {
  private readonly areaBudget: number;

  constructor(
    private readonly builder: TestBuilder,
    private readonly budgets: Budgets,
  ) {
    // Areas are whole numbers of gates, and rounding must not take one away.
    this.areaBudget = Math.floor((budgets.area ?? Infinity) * areaOf(builder.design).design + 1e-6);
  }

  run(progress?: Progress): Candidate[] {
    const { design } = this.builder;
    const counts = this.pointCounts();
    const patterns = Math.max(0, ...this.chainCounts(design).map((chains) => this.mostPatterns(design, chains)));
    const found: Candidate[] = [];
    // Test points cannot help a test that does not fit at all.
    for (let level = 0, enough = 0; patterns > 0 && level < counts.length && enough < 2; level++) {
      progress?.(level, counts.length);
      const candidates = this.candidatesOn(this.builder.withPoints(counts[level], patterns));
      found.push(...candidates);
      // One amount beyond the first that needs no seeds shows what more points would save.
      if (!this.builder.space.testPoints && candidates.some((one) => this.reaches(one) && !one.test.stumps.reseeding))
        enough++;
    }
    progress?.(counts.length, counts.length);
    return found;
  }

  private reaches({ coverage }: Candidate): boolean {
    return coverage >= this.budgets.coverage;
  }

  /** Rising. The usual steps end with as many points as the area is sure to hold, and with a step that it may hold. */
  private pointCounts(): number[] {
    const { design, space } = this.builder;
    const { pointsACell = DEFAULT_POINTS_A_CELL } = space;
    const room = this.areaBudget - CHAIN_AREA * Math.min(...this.chainCounts(design));
    const most = space.testPoints ? Infinity : pointsWithin(room, pointsACell);
    const amounts = space.testPoints ?? POINT_SHARES.map((share) => ({ share }));
    const steps = amounts.map((amount) => pointCountFor(design, amount));
    const counts = [
      ...steps.map((count) => Math.min(most, count)),
      ...steps.filter((count) => count <= pointsLikelyWithin(room, pointsACell)),
    ];
    return [...new Set(counts)].sort((a, b) => a - b);
  }

  /** Falling, and within the area that the circuit's points leave. A design's own chains are kept unless others are asked for. */
  private chainCounts(circuit: Circuit): number[] {
    const most = Math.min(
      SETTING_LIMITS.chains[1],
      Math.floor((this.areaBudget - areaOf(circuit).testPoints) / CHAIN_AREA),
    );
    const usual = defaultChainCount(circuit);
    const factors = CHAIN_FACTORS.filter((factor) => factor <= 1 || limitsTime(this.budgets));
    const steps = circuit.annotations?.scanChains.length
      ? [usual]
      : factors.map((factor) => Math.min(most, Math.ceil(factor * usual)));
    return [...new Set(this.builder.space.chains ?? steps)]
      .filter((chains) => chains >= 1 && chains <= most)
      .sort((a, b) => b - a);
  }

  private candidatesOn(circuit: Circuit): Candidate[] {
    const found: Candidate[] = [];
    const chainCounts = this.chainCounts(circuit);
    for (const chains of chainCounts) {
      const most = this.mostPatterns(circuit, chains);
      const candidate = most > 0 && this.candidateOf(this.builder.random(circuit, chains, most));
      if (candidate) found.push(candidate);
      if (!candidate || !this.reaches(candidate)) break;
    }
    if (found.length === 0 || this.reaches(found[0])) return found;
    const isSmall = widerPrpgArea(PRPG_WIDTHS[0]) > NOTABLE_AREA * areaOf(circuit).design;
    const widths = isSmall ? PRPG_WIDTHS : [PRPG_WIDTHS[0]];
    return [...found, ...widths.flatMap((width) => this.withSeeds(circuit, chainCounts, width))];
  }

  /** Test generation is slow, so it gets one try: with the fewest chains that leave room for about the most seeds. */
  private withSeeds(circuit: Circuit, chainCounts: readonly number[], widest: number): Candidate[] {
    const options = chainCounts.flatMap((chains) => {
      const spare = this.areaBudget - areaOf(circuit).testPoints - CHAIN_AREA * chains;
      const width = widerPrpgArea(widest) <= spare ? widest : LFSR_WIDTHS[0];
      const least = Math.ceil(LEAST_RANDOM_SHARE * this.mostPatterns(circuit, chains));
      const fits = this.fitting(circuit, chains, width);
      const seeds = least > 0 ? greatestThat((count) => fits(least, count), MOST_SEEDS) : 0;
      return seeds > 0
        ? [{ chains, width, seeds, patterns: greatestThat((count) => fits(count, seeds), MOST_PATTERNS / 2) }]
        : [];
    });
    const mostBits = Math.max(...options.map(({ seeds, width }) => seeds * width));
    const chosen = options.findLast(({ seeds, width }) => seeds * width >= 0.9 * mostBits);
    const test = chosen && this.builder.seeded(circuit, chosen.chains, chosen.patterns, chosen.seeds, chosen.width);
    return [test && this.candidateOf(test)].filter((candidate) => candidate !== undefined);
  }

  private mostPatterns(circuit: Circuit, chains: number): number {
    const fits = this.fitting(circuit, chains, LFSR_WIDTHS[0]);
    return greatestThat((patterns) => fits(patterns, 0), MOST_PATTERNS);
  }

  /** Tells whether so many pseudo-random patterns and seeds can keep the budgets on this hardware. */
  private fitting(circuit: Circuit, chains: number, width: number): (patterns: number, seeds: number) => boolean {
    const { builder, budgets } = this;
    const hardware = designStumps(circuit, builder.settingsOf(circuit, chains, 1), width);
    return (patterns, seeds) => {
      const reseeding =
        seeds > 0 ? { firstPattern: patterns, seeds: new Int32Array(seeds * wordsFor(width)) } : undefined;
      const test = {
        stumps: { ...hardware, reseeding },
        settings: builder.settingsOf(circuit, hardware.chains.length, patterns + seeds),
      };
      return chooseSessions(test, budgets, builder.space) !== undefined;
    };
  }

  private candidateOf(test: GradedTest): Candidate | undefined {
    const { circuit, stumps, coverage } = test;
    const area =
      areaOf(circuit).testPoints + CHAIN_AREA * stumps.chains.length + widerPrpgArea(degreeOf(stumps.lfsrPolynomial));
    const sessions = chooseSessions(test, this.budgets, this.builder.space);
    return sessions && { ...sessions, test, area, coverage: stuckAtShare(coverage) };
  }
}
