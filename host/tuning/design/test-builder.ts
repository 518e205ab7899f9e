// The part of a design that needs simulation. Each result is kept, since a search under other budgets asks again.
import { entryOf } from '../../../bist/derived.js';
import type { Coverage } from '../../../bist/faults/coverage.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { withTestPoints } from '../../../bist/plan/design-plan.js';
import { settingsFor, type Plan } from '../../../bist/plan/plan.js';
import { makeSeededPlan } from '../../../bist/plan/seeded-plan.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { LANES } from '../../../bist/sim/lanes.js';
import { slicePatterns, testPatterns } from '../../../bist/sim/patterns.js';
import { DEFAULT_SETTINGS, type PlanSettings } from '../../../bist/stumps/settings.js';
import { designStumps } from '../../../bist/stumps/stumps.js';
import type { SearchSpace } from './budgets.js';

/** Hardware and patterns with their coverage, not yet cut into sessions. */
export interface GradedTest extends Pick<Plan, 'circuit' | 'stumps' | 'settings' | 'coverage'> {
  /** The stuck-at coverage after so many patterns. */
  readonly curve: readonly { readonly patterns: number; readonly coverage: number }[];
}

/** How much longer each test that is graded is than the one before. */
const GROWTH = 1.15;
const FEWEST_PATTERNS = 128;
/** The search needs most of the missed faults, not the last few, so it gives up on a hard one early. */
const CONFLICTS = 200;

export function stuckAtShare({ stuckAt: { collapsed } }: Coverage): number {
  return collapsed.detected / collapsed.faults;
}

/** The kernel takes as long for a part of a block as for the whole, so longer tests grow by whole blocks. */
const nextLength = (patterns: number): number =>
  patterns < 2 * LANES ? patterns + FEWEST_PATTERNS : LANES * Math.ceil((patterns * GROWTH) / LANES);

export class TestBuilder {
  private readonly circuits = new Map<number, Circuit>();
  private readonly tests = new Map<string, GradedTest>();

  constructor(
    readonly design: Circuit,
    private readonly target: number,
    readonly space: SearchSpace,
    private readonly threads: number,
  ) {}

  settingsOf(circuit: Circuit, chains: number, patterns: number): PlanSettings {
    return settingsFor(circuit, { ...this.space.fixed, chains, patterns });
  }

  /** The design with up to `count` test points, chosen for the length of test that is first asked for. */
  withPoints(count: number, patterns: number): Circuit {
    const { design, space, threads } = this;
    const settings = { patterns: Math.min(DEFAULT_SETTINGS.patterns, Math.max(FEWEST_PATTERNS, patterns)) };
    return entryOf(this.circuits, count, () =>
      withTestPoints(design, settings, { ...space, amount: { count } }, { threads }),
    );
  }

  /** Pseudo-random patterns until the target is reached, but no more than `most`. */
  random(circuit: Circuit, chains: number, most: number): GradedTest {
    return this.kept(circuit, [chains, most], () => {
      const stumps = designStumps(circuit, this.settingsOf(circuit, chains, most));
      const grader = new FaultGrader(circuit, stumps, this.threads);
      const all = testPatterns(stumps, most);
      const curve: GradedTest['curve'][number][] = [];
      for (let done = 0; ;) {
        const patterns = Math.min(most, nextLength(done));
        const coverage = grader.apply(slicePatterns(all, done, patterns)).coverage();
        curve.push({ patterns, coverage: stuckAtShare(coverage) });
        done = patterns;
        if (done === most || stuckAtShare(coverage) >= this.target)
          return {
            circuit,
            stumps,
            coverage,
            curve,
            settings: this.settingsOf(circuit, stumps.chains.length, patterns),
          };
      }
    });
  }

  /** So many pseudo-random patterns, and then seeds until the target is reached, but no more than `maxSeeds`. */
  seeded(circuit: Circuit, chains: number, patterns: number, maxSeeds: number, lfsrWidth: number): GradedTest {
    return this.kept(circuit, [chains, patterns, maxSeeds, lfsrWidth], () => {
      const topUp = { maxSeeds, lfsrWidth, conflictLimit: CONFLICTS, coverage: this.target };
      const { plan, report } = makeSeededPlan(
        circuit,
        this.settingsOf(circuit, chains, patterns),
        { topUp },
        { threads: this.threads },
      );
      const { faults } = plan.coverage.stuckAt.collapsed;
      const steps = (report?.curve ?? []).filter((step) => step.patterns >= Math.min(patterns, FEWEST_PATTERNS));
      const { stumps, settings, coverage } = plan;
      return {
        circuit,
        stumps,
        settings,
        coverage,
        curve: steps.map((step) => ({ patterns: step.patterns, coverage: step.stuckAt / faults })),
      };
    });
  }

  private kept(circuit: Circuit, numbers: readonly number[], make: () => GradedTest): GradedTest {
    return entryOf(this.tests, [[...this.circuits.values()].indexOf(circuit), ...numbers].join(), make);
  }
}
