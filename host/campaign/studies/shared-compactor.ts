// Several failing chains behind one compactor, diagnosed from a few patterns of a masked test, or by the planner.
import { z } from 'zod';
import { makeMaskedTests, type MaskedTests } from '../../../bist/atpg/masks/masked-test.js';
import { derived, entryOf } from '../../../bist/derived.js';
import { parseProbability } from '../../../bist/input/quantities.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { faultsOfDefects } from '../../../bist/scan/chain-fault.js';
import { compactorOf, type Compactor } from '../../../bist/scan/compactor.js';
import { HARDWARE_LIMITS } from '../../../bist/stumps/scan-hardware.js';
import { bestFirst, fromTheTop, maskedTesterOf, skipping, type PatternChoice } from '../../baselines/masked-testers.js';
import { retestUnit, type RetestOptions } from '../../diagnosis/retest-unit.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';
import { pull } from '../../link/pull.js';
import { talkInProcess } from '../../simulation/in-process-link.js';
import { cellRanks, type CellRank } from '../trials/chain-scoring.js';
import { average, meanShare, median, over } from '../trials/measures.js';
import { chainFaultKeys, chainsWithRoom, drawChainDefects, withFlopChains } from '../trials/random-chain-faults.js';
import type { Setting, Study } from '../trials/study.js';
import { chipRecord, testedUnit } from '../trials/units.js';

/** The test, the choice among its patterns, and the ranking. */
const TESTERS = {
  'ordinary-masks': ['ordinary', fromTheTop, 'chain-pairwise-published'],
  'new-masks': ['diagnostic', fromTheTop, 'chain-pairwise-published'],
  t1: ['diagnostic', skipping, 'chain-pairwise-published'],
  t2: ['diagnostic', bestFirst, 'chain-pairwise-published'],
  't2-joint': ['diagnostic', bestFirst, 'chain-pairwise'],
} as const satisfies Record<string, readonly [keyof MaskedTests, PatternChoice, RetestOptions['method']]>;

const METHODS = ['likelihood', 'ordinary-masks', 'new-masks', 't1', 't2', 't2-joint'] as const;
type Method = (typeof METHODS)[number];

const keys = {
  faults: chainFaultKeys,
  unknowns: parsed(parseProbability).default(0),
  ratios: z.record(z.string(), wholeBetween(...HARDWARE_LIMITS.sharedCompactor)).default({}),
};
type CompactorSetting = Setting<z.output<z.ZodObject<typeof keys>>, Method>;

interface Result {
  readonly ranks: readonly CellRank[];
  readonly wireSeconds?: number;
  /** Of the masked test, if the method has one. */
  readonly test?: { readonly patterns: number; readonly growth: number; readonly coverage: number };
}

/** The flip-flops fill the chains of the first compactor, and the pins lie behind others. */
function layOut({ plan, keys: { ratios } }: CompactorSetting): Plan {
  const sharedCompactor = new Map(Object.entries(ratios)).get(plan.circuit.name) ?? plan.settings.sharedCompactor;
  if (!sharedCompactor) throw new RangeError('this study needs shared-compactor in its plan');
  return withFlopChains({ ...plan, settings: { ...plan.settings, sharedCompactor } }, sharedCompactor);
}

const flopChains = ({ stumps, settings }: Plan): Uint32Array[] => stumps.chains.slice(0, settings.sharedCompactor);

/** Experiments that share a plan share its tests too. */
const knownTests = derived<Plan, Map<string, MaskedTests>>(() => new Map());

function testsFor({ plan: given, keys: { unknowns } }: CompactorSetting, plan: Plan): MaskedTests {
  const [known, key] = [knownTests(given), `${plan.settings.sharedCompactor} ${unknowns}`];
  return entryOf(known, key, () => makeMaskedTests(plan.circuit, compactorOf(plan) as Compactor, unknowns));
}

type Prepared = Pick<Result, 'test'> & { readonly options: RetestOptions };

function prepare(setting: CompactorSetting, plan: Plan, method: Method): Prepared {
  if (method === 'likelihood') return { options: {} };
  const [tests, [which, choose, ranking]] = [testsFor(setting, plan), TESTERS[method]];
  const { patterns, coverage } = tests[which];
  const added = patterns.length - tests.ordinary.patterns.length;
  return {
    options: { method: ranking, tester: maskedTesterOf(patterns, choose) },
    test: { patterns: patterns.length, growth: added / Math.max(1, tests.ordinary.patterns.length), coverage },
  };
}

const ofFaults = over(({ ranks }: Result) => ranks);

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  headlines: { topThree: 'Among the first three cells' },
  measures: {
    ...ofFaults({
      topThree: meanShare('top 3', 'the faulty cell is among the first three, with ties broken by lot', 'topThree'),
      rank: average('rank', 'its place among the cells, likewise', 'mean'),
      topSuspects: meanShare(
        'top 3 suspects',
        'it is in the first three suspects, however many cells they have',
        ({ suspect }) => Number(suspect <= 3),
      ),
    }),
    patterns: average('patterns', 'in the whole masked test', ({ test }) => test?.patterns),
    growth: meanShare('growth', 'more than with ordinary masks', ({ test }) => test?.growth),
    coverage: meanShare('coverage', 'collapsed stuck-at faults that it detects', ({ test }) => test?.coverage),
    wireSeconds: median('wire s', 'median time on the line', 'wireSeconds'),
  },

  check: (setting) => void chainsWithRoom(flopChains(layOut(setting)), setting.keys.faults),

  begin(setting) {
    const plan = layOut(setting);
    const methods = setting.methods.map((method) => prepare(setting, plan, method));
    return async (random) => {
      const [defects, seed] = [drawChainDefects(flopChains(plan), setting.keys.faults, random), random.uint32()];
      const faults = faultsOfDefects(plan.stumps.chains, defects);
      const results: Result[] = [];
      await talkInProcess(testedUnit(plan, defects, seed), async (client) => {
        const { dump } = await pull(client);
        for (const { options, test } of methods) {
          const { diagnosis } = await retestUnit(plan, dump, client, options);
          results.push({ ranks: cellRanks(plan, diagnosis, faults), wireSeconds: diagnosis.retest?.wireSeconds, test });
        }
      });
      return { chip: chipRecord(plan, defects, seed), results };
    };
  },
};
