// Gates that have only just begun to miss the test clock, diagnosed by module from one verdict bit a test.
import type { BitTable } from '../../../bist/casp/bit-table.js';
import { MOST_WAVEFORMS } from '../../../bist/casp/block.js';
import {
  collapse,
  delayFault,
  dictionarySize,
  fullDictionary,
  storeDictionary,
  type DelayModel,
  type DictionarySize,
} from '../../../bist/casp/dictionary.js';
import { generatedPairs } from '../../../bist/casp/generated-pairs.js';
import { moduleNumbers, modulesOf, PARTITIONS, type Modules } from '../../../bist/casp/modules.js';
import { checkPairsFit } from '../../../bist/casp/pair-simulator.js';
import { randomPairs } from '../../../bist/casp/pairs.js';
import { CASP_LIMITS, type VectorPairs } from '../../../bist/casp/program.js';
import { longestPath } from '../../../bist/casp/timing.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { Random } from '../../../bist/random.js';
import { ageingSites } from '../../../ecu/hardware/casp/ageing-sites.js';
import { diagnoseOnChip } from '../../../ecu/hardware/casp/diagnoser.js';
import { SITE_PATTERNS } from '../../../ecu/hardware/casp/site-patterns.js';
import { drawDelays, TimedLogic, type Slowdown } from '../../../ecu/hardware/casp/timed-logic.js';
import { DelayLikelihood } from '../../diagnosis/casp/delay-likelihood.js';
import { ModuleRanker, NAMED } from '../../diagnosis/casp/module-ranking.js';
import { choice, wholeBetween } from '../../files/yaml-values.js';
import { formatSlowEdge, leastFailing } from '../../simulation/casp/slow-gates.js';
import { average, meanShare, share } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

const METHODS = ['likelihood', 'trax', 'trax-normalised', 'utf', 'utf-normalised', 'tf'] as const;
type Method = (typeof METHODS)[number];

const MOST_DRAWS = 100;

const keys = {
  modules: wholeBetween(...CASP_LIMITS.modules).default(10),
  partition: choice(PARTITIONS).default('hierarchy'),
  pairs: wholeBetween(...CASP_LIMITS.pairs).default(256),
  tests: choice(['random', 'atpg']).default('random'),
  defects: wholeBetween(1, 64).default(1),
  sites: choice(SITE_PATTERNS).default('random'),
  edges: choice(['one', 'both']).default('one'),
};

/** Gives each module a score, which is zero unless it is named. */
interface ModuleScorer {
  readonly rows: BitTable;
  readonly size?: DictionarySize;
  scores(failed: readonly number[]): readonly number[];
}

function scorerOf(method: Method, circuit: Circuit, pairs: VectorPairs, modules: Modules): ModuleScorer {
  if (method === 'likelihood') {
    const ranker = new ModuleRanker(new DelayLikelihood(circuit, pairs), modules);
    const scores = (failed: readonly number[]): number[] => {
      const byModule = modules.map(() => 0);
      for (const { module, probability } of ranker.rank(failed).modules)
        if (probability >= NAMED) byModule[module] = probability;
      return byModule;
    };
    return { rows: fullDictionary(circuit, pairs, 'trax'), scores };
  }
  const [model, normalised] = method.split('-') as [DelayModel, string?];
  const rows = fullDictionary(circuit, pairs, model);
  const kept = collapse(rows, modules, model);
  const dictionary = storeDictionary(rows, kept);
  return {
    rows,
    size: dictionarySize(circuit, rows.width, dictionary.columns.width),
    scores: (failed) =>
      diagnoseOnChip({ tests: rows.width, accumulatorBits: 1024 }, dictionary, failed).counts.map((count, module) =>
        normalised && count > 0 ? count / kept[module].length : count,
      ),
  };
}

interface Result {
  /** For each slow gate, whether its module is named. */
  readonly named: readonly boolean[];
  readonly resolution: number;
  readonly first: boolean;
  readonly outsideRows: boolean;
  readonly size?: DictionarySize;
}

function score(scorer: ModuleScorer, failed: number[], slow: readonly Slowdown[], moduleOf: Int32Array): Result {
  const scores = scorer.scores(failed);
  const defective = slow.map(({ gate }) => moduleOf[gate]);
  const bestFaultFree = Math.max(0, ...scores.filter((_, module) => !defective.includes(module)));
  const isInRow = (test: number): boolean =>
    slow.some(({ gate, rising }) => scorer.rows.get(delayFault(gate, rising), test));
  return {
    named: defective.map((module) => scores[module] > 0),
    resolution: scores.filter(Boolean).length,
    first: defective.every((module) => scores[module] > bestFaultFree),
    outsideRows: !failed.every(isInRow),
    size: scorer.size,
  };
}

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  headlines: {
    accurate: 'Every defective module named',
    resolution: 'Modules named',
    first: 'Defective modules first',
  },
  measures: {
    accurate: share('accurate', 'every defective module is named', ({ named }) => named.every(Boolean)),
    resolution: average('resolution', 'modules named: by a count above 0, or a likelihood of 1%', 'resolution'),
    first: share('first', 'every defective module outranks every fault-free one; a tie is a miss', 'first'),
    partial: share('partial', 'slow gates whose module is named', 'named'),
    empty: share('empty', 'no module is named', ({ resolution }) => resolution === 0),
    outside: share('outside', "a test failed outside the slow gates' full rows", 'outsideRows'),
    kept: meanShare('kept', 'rows left by collapsing', ({ size }) => size && size.rows / size.faults),
    saved: meanShare(
      'saved',
      'of the size of full responses',
      ({ size }) => size && 1 - size.bytes / size.fullResponseBytes,
    ),
  },

  check({ plan: { circuit }, keys: { pairs, modules, partition } }) {
    checkPairsFit(circuit, pairs, MOST_WAVEFORMS);
    modulesOf(circuit, modules, partition);
  },

  begin({ plan: { circuit }, keys: wanted, methods, seed }) {
    const pairs =
      wanted.tests === 'atpg'
        ? generatedPairs(circuit, seed, wanted.pairs)
        : randomPairs(circuit, wanted.pairs, new Random(seed, 'pairs'));
    const modules = modulesOf(circuit, wanted.modules, wanted.partition);
    const moduleOf = moduleNumbers(circuit, modules);
    const scorers = methods.map((method) => scorerOf(method, circuit, pairs, modules));
    const delays = drawDelays(circuit, new Random(seed, 'delays'));
    const [logic, periodPs] = [new TimedLogic(circuit, delays, pairs), longestPath(circuit, delays)];
    const edgesOf = (slow: readonly Slowdown[]): readonly Slowdown[] =>
      wanted.edges === 'one' ? slow : slow.flatMap((one) => [one, { ...one, rising: !one.rising }]);
    const failedBy = (slow: readonly Slowdown[]): number[] => [...logic.wrongCaptures(edgesOf(slow), periodPs).keys()];

    function drawDetectable(random: Random): Slowdown[] {
      const slow: Slowdown[] = [];
      for (const edge of ageingSites(circuit, wanted.sites, random)) {
        const least = leastFailing(edge, periodPs, (slowdown) => failedBy([slowdown]).length > 0);
        if (least && slow.push(least) === wanted.defects) return slow;
      }
      return [];
    }

    return (random) => {
      // Slow gates can hide one another, and a neighbourhood can be too small.
      for (let draw = 0; draw < MOST_DRAWS; draw++) {
        const gates = drawDetectable(random);
        const [slow, failed] = [edgesOf(gates), failedBy(gates)];
        if (failed.length === 0) continue;
        const chip = { slow: slow.map((one) => `${formatSlowEdge(circuit, one)}=${one.extraPs}ps`), failed };
        return { chip, results: scorers.map((scorer) => score(scorer, failed, slow, moduleOf)) };
      }
      throw new Error(`${circuit.name} has too few ${wanted.sites} sites that its tests detect`);
    };
  },
};
