import type { Circuit } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf, type CoverageGap } from '../../../bist/netlist/coverage-gaps.js';
import { areaOf } from '../../../bist/plan/area.js';
import { withSessions, type Plan } from '../../../bist/plan/plan.js';
import type { Progress } from '../../../bist/progress.js';
import { degreeOf } from '../../../bist/stumps/polynomial.js';
import { storedSeedCount } from '../../../bist/stumps/prpg.js';
import type { Row } from '../sweep.js';
import { bestCoverage, bindingBudgets, type Binding } from './binding.js';
import type { Budgets, SearchSpace } from './budgets.js';
import { DesignSearch, type Candidate } from './search.js';
import { TestBuilder, type GradedTest } from './test-builder.js';

const MOST_ROWS = 6;

/** One design, built and graded in full. `bisd tune --json` prints it as it is, so its fields are a promise. */
export interface DesignRow extends Row {
  readonly testPoints: number;
  readonly chains: number;
  /** `patterns` includes them. */
  readonly seeds: number;
  readonly lfsrWidth: number;
  readonly failMemoryEntries: number;
  readonly window: number;
  /** Collapsed, the faults of the test points included. */
  readonly coverage: { readonly stuckAt: number; readonly transition: number };
  readonly reachesTarget: boolean;
  /** What the design takes of the budgets of the same names. */
  readonly uses: { readonly romBytes: number; readonly failMemoryBytes: number; readonly area: number };
  readonly curve: GradedTest['curve'];
}

/** The result of `bisd tune NETLIST`. In JSON, a time without a limit is null. */
export interface Design {
  readonly circuit: string;
  readonly coverageGaps: readonly CoverageGap[];
  readonly budgets: Budgets;
  /** Designs within the budgets that no other beats in everything. The recommended one is the first. */
  readonly rows: readonly DesignRow[];
  /** Null if no design reaches the target. */
  readonly recommendation: DesignRow | null;
  readonly binding: readonly Binding[];
}

/** Less is better in each. They are in the order in which they decide: area is paid for in every unit, and cannot be undone. */
const costsOf = ({ coverage, area, romBytes, row }: Candidate, target: number): number[] => [
  -Math.min(coverage, target),
  area,
  romBytes,
  row.expectedTimeMs,
];

/** The best trade-offs, the recommended first. Of too many, those are kept that spread evenly. */
function bestTradeOffs(candidates: readonly Candidate[], target: number): Candidate[] {
  const costs = (candidate: Candidate): number[] => costsOf(candidate, target);
  const sorted = candidates.toSorted(
    (a, b) =>
      costs(a)
        .map((cost, at) => cost - costs(b)[at])
        .find(Boolean) ?? 0,
  );
  const front = sorted.filter(
    (one, place) => !sorted.slice(0, place).some((other) => costs(other).every((cost, at) => cost <= costs(one)[at])),
  );
  const reaching = front.filter(({ coverage }) => coverage >= target);
  const step = Math.max(1, (reaching.length - 1) / (MOST_ROWS - 1));
  const spread = reaching.slice(0, MOST_ROWS).map((_, row) => reaching[Math.round(row * step)]);
  return [...spread, ...front.slice(reaching.length)].slice(0, MOST_ROWS);
}

function rowOf(
  { test, settings, row, coverage, romBytes, failMemoryBytes, area }: Candidate,
  target: number,
): DesignRow {
  const transitions = test.coverage.transition.collapsed;
  return {
    testPoints: test.circuit.testPoints?.points.length ?? 0,
    chains: settings.chains,
    seeds: storedSeedCount(test.stumps),
    lfsrWidth: degreeOf(test.stumps.lfsrPolynomial),
    ...row,
    failMemoryEntries: settings.failMemory,
    window: settings.windowPatterns,
    coverage: { stuckAt: coverage, transition: transitions.detected / transitions.faults },
    reachesTarget: coverage >= target,
    uses: { romBytes, failMemoryBytes, area: area / areaOf(test.circuit).design },
    curve: test.curve,
  };
}

export interface DesignOptions {
  readonly threads?: number;
  /** Gives the progress of each stage of the work. */
  readonly progressOf?: (stage: string) => Progress;
}

/** Searches for the tests that keep the budgets, with a plan for each row. Throws a RangeError if a choice cannot be built. */
export function searchDesigns(
  circuit: Circuit,
  budgets: Budgets,
  space: SearchSpace,
  { threads = 1, progressOf }: DesignOptions,
): { design: Design; plans: Plan[] } {
  const builder = new TestBuilder(circuit, budgets.coverage, space, threads);
  const candidates = new DesignSearch(builder, budgets).run(progressOf?.('designing'));
  const best = bestTradeOffs(candidates, budgets.coverage);
  const rows = best.map((candidate) => rowOf(candidate, budgets.coverage));
  const recommendation = rows.find((row) => row.reachesTarget) ?? null;
  const binding = recommendation
    ? []
    : bindingBudgets(builder, budgets, bestCoverage(candidates), progressOf?.('weighing the budgets'));
  const plans = best.map(({ test: { circuit: tested, stumps, coverage }, settings }) =>
    withSessions({ circuit: tested, stumps, coverage }, settings),
  );
  return {
    design: { circuit: circuit.name, coverageGaps: coverageGapsOf(circuit), budgets, rows, recommendation, binding },
    plans,
  };
}
