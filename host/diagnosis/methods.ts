// The one table of methods. A published method replaces one stage of the default, and is loaded only when it is chosen.
import type { Plan } from '../../bist/plan/plan.js';
import type { MaskedTester } from '../baselines/masked-testers.js';
import type { Bench, Dut } from './core/bench.js';
import { withNote, type Findings } from './core/findings.js';
import type { Method } from './core/result.js';
import type { FailLogMethod } from './logic/fail-log/method.js';
import type { Partitioning } from './logic/partition/partitioning.js';
import type { ChainMethod } from './scan/on-bench.js';

export interface MethodOptions {
  /** How to cut the circuit up, for the methods that take `partitions`. */
  readonly partitioning?: Partitioning;
  /** For the pairwise methods behind a compactor, in place of their own masks and choice of patterns. */
  readonly tester?: MaskedTester;
}

export type MemoryStage = (dut: Dut) => Findings;
export type BenchStage = (bench: Bench) => Promise<Findings>;

interface MethodEntry {
  /** The evidence that it needs. A retest is a connected unit, or what a dump has stored of one. */
  readonly reads: 'fail-memory' | 'retest' | 'either';
  /** Whether it needs a plan with one signature for each pattern. */
  readonly perPattern?: boolean;
  readonly partitions?: boolean;
  readonly logicInMemory?: (options: MethodOptions, dut: Dut) => Promise<MemoryStage>;
  readonly logicOnBench?: (options: MethodOptions) => Promise<BenchStage>;
  readonly chains?: (options: MethodOptions) => Promise<ChainMethod>;
}

const COMPARISON_ONLY =
  'A published method takes every signature for a defect, those of upsets too. Use it only for comparison.';

const onSignatures = (load: () => Promise<MemoryStage>, perPattern = false): MethodEntry => ({
  reads: 'fail-memory',
  perPattern,
  logicInMemory: async () => {
    const locate = await load();
    return (dut) => {
      const findings = locate(dut);
      return findings.defects.length > 0 ? withNote(findings, COMPARISON_ONLY) : findings;
    };
  },
});

const onFailLog = (load: () => Promise<FailLogMethod>): MethodEntry => ({
  reads: 'retest',
  partitions: true,
  logicOnBench: async ({ partitioning }) => {
    const [method, { locateInFailLog }] = await Promise.all([load(), import('../baselines/fail-logs.js')]);
    return (bench) => locateInFailLog(bench, method, partitioning);
  },
});

const onChains = (name: keyof typeof import('../baselines/chain-methods.js')): MethodEntry => ({
  reads: 'retest',
  chains: async ({ tester }) => (await import('../baselines/chain-methods.js'))[name](tester),
});

export const DEFAULT_METHOD = 'likelihood';

export const METHODS: Record<Method, MethodEntry> = {
  likelihood: { reads: 'either' },
  published: onSignatures(async () => (await import('../baselines/single-fault.js')).locateSingleFault),
  slat: onSignatures(async () => (await import('../baselines/multiple-faults.js')).locateBySlat, true),
  'published-multiple': onSignatures(
    async () => (await import('../baselines/multiple-faults.js')).locateMultipleFaults,
    true,
  ),
  adaptive: { reads: 'retest', logicOnBench: async () => (await import('../baselines/adaptive.js')).locateAdaptively },
  derric: onFailLog(async () => (await import('../baselines/derric.js')).derric),
  dsie: onFailLog(async () => (await import('../baselines/dsie.js')).dsie),
  'stuck-at-cover': onFailLog(async () => (await import('../baselines/stuck-at-cover.js')).stuckAtCover),
  'cell-internal': {
    reads: 'either',
    partitions: true,
    logicInMemory: async ({ partitioning }, dut) =>
      (await import('../baselines/cell-internal.js')).cellStageFor(dut, partitioning),
    logicOnBench: async ({ partitioning }) => {
      const { locateCellOnBench } = await import('../baselines/cell-internal.js');
      return (bench) => locateCellOnBench(bench, partitioning);
    },
  },
  'chain-sweep': onChains('exhaustiveSweep'),
  'chain-learning': onChains('dynamicLearning'),
  'chain-dictionary': onChains('differentialDictionary'),
  'chain-symbolic': onChains('symbolicSimulation'),
  'chain-compound': onChains('compoundDefects'),
  'chain-probability': onChains('likelihoodRanking'),
  'chain-probability-published': onChains('publishedRanking'),
  'chain-thermometer': onChains('thermometerPatterns'),
  'chain-alignment': onChains('runAndScan'),
  'chain-pairwise': onChains('pairwise'),
  'chain-pairwise-published': onChains('publishedPairwise'),
  'chain-tree': onChains('treeTracing'),
};

export const METHOD_NAMES = Object.keys(METHODS) as [Method, ...Method[]];

export const methodsThat = (holds: (entry: MethodEntry) => boolean): Method[] =>
  METHOD_NAMES.filter((name) => holds(METHODS[name]));

/** Throws a RangeError unless there is such a method, and it has what it needs. */
export function checkMethod(method: Method, { settings }: Plan, hasRetest: boolean): void {
  if (!METHOD_NAMES.includes(method))
    throw new RangeError(`there is no method ${method}. The methods are ${METHOD_NAMES.join(', ')}.`);
  const { reads, perPattern } = METHODS[method];
  if (reads === 'retest' && !hasRetest) throw new RangeError(`the method ${method} needs a dump that holds a retest`);
  if (perPattern && settings.sessionLength > 1)
    throw new RangeError(
      `the method ${method} needs one signature a pattern, from a plan made with --session-length 1`,
    );
}
