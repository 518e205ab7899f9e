/** Random logic defects, diagnosed with the unit on the bench after one key cycle. */
import { formatDefect } from '../../../bist/faults/injection.js';
import { retestUnit } from '../../diagnosis/retest-unit.js';
import { pull } from '../../link/pull.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { talkInProcess } from '../../simulation/in-process-link.js';
import { drawChip } from '../../simulation/random-chip.js';
import { buildUnit, runKeyCycles } from '../../simulation/simulated-unit.js';
import { average, headline, largest, median, share, total } from '../trials/measures.js';
import { scoreRetest, type Beside, type RetestScore } from '../trials/retest-scoring.js';
import type { Study } from '../trials/study.js';

/** A bridge counts as named if its two nets stand among no more than so many others. */
const MOST_OTHER_NETS = 4;

interface Result {
  /** One for each defect that changed a response. */
  readonly scores: readonly RetestScore[];
  readonly listed: number;
  readonly patterns: number;
  readonly wireSeconds: number;
  readonly seconds: number;
}

const keys = { defects: defectKeys };

const scored =
  <Sample>(sample: (score: RetestScore) => Sample | undefined) =>
  ({ scores }: Result): Sample[] =>
    scores.map(sample).filter((value) => value !== undefined);

/** The share of bridges whose two nets are named in such company. */
const bridges = (isNarrow: (beside: Beside) => boolean): ((result: Result) => boolean[]) =>
  scored(({ beside }) => (beside === undefined ? undefined : beside !== null && isNarrow(beside)));

export const study: Study<typeof keys, 'likelihood' | 'adaptive', Result> = {
  methods: ['likelihood', 'adaptive'],
  keys,
  measures: {
    defects: total('defects', 'those that changed a response', ({ scores }) => scores.length),
    first: headline(
      'In a first suspect',
      share(
        'first',
        "the defect's site is in a first suspect",
        scored(({ first }) => first),
      ),
    ),
    named: share(
      'named',
      'and its kind is given',
      scored(({ named }) => named),
    ),
    suspects: average(
      'suspects',
      'structurally collapsed faults in that suspect',
      scored(({ ties }) => ties),
    ),
    unproven: average(
      'unproven',
      'the same, with those proven equivalent as one',
      scored(({ unproven }) => unproven),
    ),
    rank: average(
      'rank',
      'among collapsed faults, in the middle of its tie',
      scored(({ rank }) => rank),
    ),
    bothNamed: share(
      'both',
      `bridges with both nets in a first suspect, beside at most ${MOST_OTHER_NETS} others`,
      bridges(({ nets }) => nets <= MOST_OTHER_NETS),
    ),
    bothLines: share(
      'lines',
      'beside none but their own buffers and inverters',
      bridges(({ strangers }) => strangers === 0),
    ),
    onlyBoth: share(
      'only',
      'beside none at all',
      bridges(({ nets }) => nets === 0),
    ),
    otherNets: average(
      'others',
      'nets beside the two, where both are there',
      scored(({ beside }) => beside?.nets),
    ),
    listed: average('listed', 'defects listed for a chip', ({ listed }) => listed),
    patterns: median('patterns', 'in a retest, as the median', ({ patterns }) => patterns),
    wireSeconds: median('wire s', 'modelled at 115,200 baud, as the median', ({ wireSeconds }) => wireSeconds),
    longestWireSeconds: largest('longest', 'and at most', ({ wireSeconds }) => Math.ceil(wireSeconds)),
    seconds: average('time s', 'for one diagnosis on one thread, the unit included', ({ seconds }) => seconds),
  },

  begin:
    ({ plan, keys: { defects: mix }, methods }) =>
    async (random) => {
      const { defects, detected, seed } = drawChip(plan, mix, random);
      const results: Result[] = [];
      for (const method of methods) {
        const unit = runKeyCycles(buildUnit(plan, { defects, seed }), 1);
        const started = performance.now();
        const { diagnosis } = await talkInProcess(unit, async (client) =>
          retestUnit(plan, (await pull(client)).dump, client, { method }),
        );
        results.push({
          seconds: (performance.now() - started) / 1000,
          scores: detected.map((defect) => scoreRetest(plan.circuit, diagnosis, defect, defects.length === 1)),
          listed: diagnosis.defects.length,
          patterns: diagnosis.retest?.patterns ?? 0,
          wireSeconds: diagnosis.retest?.wireSeconds ?? 0,
        });
      }
      return { chip: { injected: defects.map((defect) => formatDefect(plan.circuit, defect)), seed }, results };
    },
};
