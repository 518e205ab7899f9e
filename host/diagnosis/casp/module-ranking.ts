import type { Modules } from '../../../bist/casp/modules.js';
import { logSum } from '../../numbers/statistics.js';
import type { SlowModel } from '../core/block-result.js';
import { faultsOfGate, gateOf, modelOf, type DelayLikelihood } from './delay-likelihood.js';

/** The odds of a second slow gate, before the evidence. */
const SECOND_GATE = 0.05;
/** Up to so many failing tests, every way to share them between two gates is tried. */
const FEW_TESTS = 4;
const MOST_SPLITS = 8;
const MOST_GATES = 8;

/** A module counts as named from this probability on. */
export const NAMED = 0.01;

interface SlowSuspect {
  readonly gate: number;
  readonly model: SlowModel;
  readonly probability: number;
}

export interface RankedModule {
  readonly module: number;
  /** The probability that it holds a slow gate. */
  readonly probability: number;
  /** Likeliest first. */
  readonly suspects: readonly SlowSuspect[];
}

interface ModuleRanking {
  /** The probability that more than one gate is slow. */
  readonly several: number;
  /** Those that hold a suspect, likeliest first. */
  readonly modules: readonly RankedModule[];
}

/** The faults that could have failed some tests and no others, each with its share of their joint `logLikelihood`. */
interface Cause {
  readonly logLikelihood: number;
  readonly shares: ReadonlyMap<number, number>;
}

/** Ranks modules on the full dictionary, by how likely their gates are to fail just the tests that failed. */
export class ModuleRanker {
  private readonly faultsByModule: readonly (readonly number[])[];
  private readonly faults: readonly number[];

  constructor(
    private readonly likelihood: DelayLikelihood,
    modules: Modules,
  ) {
    this.faultsByModule = modules.map(({ gates }) => Array.from(gates).flatMap(faultsOfGate));
    this.faults = this.faultsByModule.flat();
  }

  rank(failed: readonly number[]): ModuleRanking {
    const multiplets = [[failed], ...this.splits(failed)].map((parts) => {
      const causes = parts.map((tests) => this.causeOf(tests));
      const prior = (causes.length - 1) * Math.log(SECOND_GATE);
      return { causes, weight: causes.reduce((sum, { logLikelihood }) => sum + logLikelihood, prior) };
    });
    const total = logSum(multiplets.map(({ weight }) => weight));
    if (total === -Infinity) return { several: 0, modules: [] };
    const possible = multiplets.filter(({ weight }) => weight > -Infinity);
    const weighted = possible.map(({ causes, weight }) => ({ causes, probability: Math.exp(weight - total) }));
    const modules = [...this.faultsByModule.keys()].map((module) => this.assess(module, weighted));
    return {
      several: 1 - Math.exp(multiplets[0].weight - total),
      modules: modules.filter(({ suspects }) => suspects.length > 0).sort((a, b) => b.probability - a.probability),
    };
  }

  private assess(module: number, multiplets: readonly { causes: Cause[]; probability: number }[]): RankedModule {
    const suspects = new Map<number, number>();
    let probability = 0;
    for (const multiplet of multiplets) {
      let faultFree = 1;
      for (const { shares } of multiplet.causes) {
        let own = 0;
        for (const fault of this.faultsByModule[module]) {
          const share = shares.get(fault);
          if (share === undefined) continue;
          own += share;
          suspects.set(fault, (suspects.get(fault) ?? 0) + multiplet.probability * share);
        }
        faultFree *= 1 - own;
      }
      probability += multiplet.probability * (1 - faultFree);
    }
    const ranked = [...suspects].sort((a, b) => b[1] - a[1]);
    return {
      module,
      probability,
      suspects: ranked.map(([fault, share]) => ({ gate: gateOf(fault), model: modelOf(fault), probability: share })),
    };
  }

  private causeOf(tests: readonly number[]): Cause {
    const { likelihood } = this;
    const candidates = this.faults.filter((fault) => tests.every((test) => likelihood.rows.get(fault, test)));
    const scores = candidates.map((fault) => likelihood.logLikelihood(fault, tests));
    const total = logSum(scores);
    const shares = new Map(candidates.map((fault, index) => [fault, Math.exp(scores[index] - total)]));
    return { logLikelihood: total - Math.log(this.faults.length), shares };
  }

  /** Ways to share the failing tests among several gates. */
  private splits(failed: readonly number[]): number[][][] {
    if (failed.length <= FEW_TESTS) {
      return Array.from({ length: 2 ** (failed.length - 1) - 1 }, (_, choice) =>
        [0, 1].map((side) => failed.filter((_, index) => (((choice + 1) >> index) & 1) === side)),
      );
    }
    return this.largestParts(failed)
      .filter((part) => part.length < failed.length)
      .slice(0, MOST_SPLITS)
      .map((part) => this.coverFrom(part, failed, MOST_GATES - 1));
  }

  /** The different sets of these tests that a fault could have failed, the largest first. */
  private largestParts(tests: readonly number[]): number[][] {
    const parts = this.faults.map((fault) => tests.filter((test) => this.likelihood.rows.get(fault, test)));
    const distinct = new Map(parts.map((part) => [part.join(), part]));
    return [...distinct.values()].filter((part) => part.length > 0).sort((a, b) => b.length - a.length);
  }

  /** Adds the largest parts of the other tests. What so many further gates cannot cover makes an impossible last part. */
  private coverFrom(part: number[], tests: readonly number[], gates: number): number[][] {
    const covered = new Set(part);
    const rest = tests.filter((test) => !covered.has(test));
    if (rest.length === 0) return [part];
    const next = gates > 1 ? this.largestParts(rest).at(0) : undefined;
    return [part, ...this.coverFrom(next ?? rest, rest, gates - 1)];
  }
}
