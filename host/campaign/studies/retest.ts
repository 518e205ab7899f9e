// Random logic defects, diagnosed with the unit on the bench after one key cycle.
import { representative } from '../../../bist/faults/collapse.js';
import type { Defect } from '../../../bist/faults/defect.js';
import { netsByName, type Circuit } from '../../../bist/netlist/circuit.js';
import { logicDefects, type Diagnosis, type Suspect } from '../../diagnosis/core/result.js';
import { tiesIn } from '../../diagnosis/logic/suspects.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { drawChip } from '../../simulation/random-chip.js';
import { scoreDefect, siteIn, type DefectScore } from '../../simulation/scoring.js';
import { average, largest, median, over, share, total } from '../trials/measures.js';
import type { Study } from '../trials/study.js';
import { chipRecord, diagnoseUnit, testedUnit } from '../trials/units.js';

/** A bridge counts as named if its two nets stand among no more than so many others. */
const MOST_OTHER_NETS = 4;

/** The nets that a suspect names beside the two of a bridge. */
interface Beside {
  readonly nets: number;
  /** Those that are not just one of the two, before or after buffers and inverters without a branch. */
  readonly unrelated: number;
}

interface RetestScore extends Pick<DefectScore, 'first' | 'named'> {
  /** Collapsed faults in the first suspect that holds it, and the same with those proven equivalent as one. */
  readonly ties?: number;
  readonly unproven?: number;
  /** For a chip's only defect. One that is not listed ranks behind all that are. */
  readonly rank?: number;
  /** For a bridge: what its first suspect names beside its two nets, or null if it does not name both. */
  readonly beside?: Beside | null;
}

/** As in Holst and Wunderlich: the middle of its tie. */
function rankOf(circuit: Circuit, suspects: readonly Suspect[], defect: Defect): number {
  let ahead = 0;
  for (const suspect of suspects) {
    const { size } = tiesIn(circuit, suspect);
    if (siteIn(circuit, suspect, defect)) return ahead + (size + 1) / 2;
    ahead += size;
  }
  return Math.max(ahead, 1) + 1;
}

/** Two nets count only if the suspect says that there is a bridge, and not if they are just rivals for one fault. */
function besideBridge(circuit: Circuit, suspect: Suspect | undefined, pair: readonly number[]): Beside | null {
  if (!suspect?.aggressors) return null;
  const nets = new Set(
    [...suspect.sites, ...suspect.aggressors].flatMap(({ net }) => netsByName(circuit).get(net) ?? []),
  );
  if (!pair.every((net) => nets.has(net))) return null;
  const lineOf = (site: number): number => representative(circuit, { site, kind: 'slow-to-rise' }).site;
  const lines = pair.map(lineOf);
  return { nets: nets.size - 2, unrelated: [...nets].filter((net) => !lines.includes(lineOf(net))).length };
}

export function scoreRetest(circuit: Circuit, diagnosis: Diagnosis, defect: Defect, isOnlyOne: boolean): RetestScore {
  const { first, named } = scoreDefect(circuit, diagnosis, defect, isOnlyOne);
  const firsts = logicDefects(diagnosis).map(({ suspects }) => suspects[0]);
  const suspect = first ? firsts.find((one) => siteIn(circuit, one, defect)) : undefined;
  if ('other' in defect) return { first, named, beside: besideBridge(circuit, suspect, [defect.site, defect.other]) };
  return {
    first,
    named,
    ties: suspect && tiesIn(circuit, suspect).size,
    unproven: suspect?.unprovenTies === undefined ? undefined : 1 + suspect.unprovenTies,
    rank: isOnlyOne ? rankOf(circuit, logicDefects(diagnosis).at(0)?.suspects ?? [], defect) : undefined,
  };
}

interface Result {
  /** One for each defect that changed a response. */
  readonly scores: readonly RetestScore[];
  readonly listed: number;
  readonly patterns: number;
  readonly wireSeconds: number;
  readonly seconds: number;
}

const keys = { defects: defectKeys };

const ofDefects = over(({ scores }: Result) => scores);

/** Whether a bridge's two nets are named with few enough others. It is undefined for any other defect. */
const isNamedWith = ({ beside }: RetestScore, field: keyof Beside, most: number): boolean | undefined =>
  beside === undefined ? undefined : beside !== null && beside[field] <= most;

export const study: Study<typeof keys, 'likelihood' | 'adaptive', Result> = {
  methods: ['likelihood', 'adaptive'],
  keys,
  headlines: { first: 'In a first suspect' },
  measures: {
    defects: total('defects', 'those that changed a response', ({ scores }) => scores.length),
    ...ofDefects({
      first: share('first', "the defect's site is in a first suspect", 'first'),
      named: share('named', 'and its kind is given', 'named'),
      suspects: average('suspects', 'structurally collapsed faults in that suspect', 'ties'),
      unproven: average('unproven', 'the same, with those proven equivalent as one', 'unproven'),
      rank: average('rank', 'among collapsed faults, in the middle of its tie', 'rank'),
      bothNamed: share(
        'both',
        `bridges with both nets in a first suspect, beside at most ${MOST_OTHER_NETS} others`,
        (score) => isNamedWith(score, 'nets', MOST_OTHER_NETS),
      ),
      bothLines: share('lines', 'beside none but their own buffers and inverters', (score) =>
        isNamedWith(score, 'unrelated', 0),
      ),
      onlyBoth: share('only', 'beside none at all', (score) => isNamedWith(score, 'nets', 0)),
      otherNets: average('others', 'nets beside the two, where both are there', ({ beside }) => beside?.nets),
    }),
    listed: average('listed', 'defects listed for a chip', 'listed'),
    patterns: median('patterns', 'in a retest, as the median', 'patterns'),
    wireSeconds: median('wire s', 'modelled at 115,200 baud, as the median', 'wireSeconds'),
    longestWireSeconds: largest('longest', 'and at most', ({ wireSeconds }) => Math.ceil(wireSeconds)),
    seconds: average('time s', 'for one diagnosis on one thread, the unit included', 'seconds'),
  },

  begin:
    ({ plan, keys: { defects: mix }, methods }) =>
    async (random) => {
      const { defects, detected, seed } = drawChip(plan, mix, random);
      const results: Result[] = [];
      for (const method of methods) {
        const unit = testedUnit(plan, defects, seed);
        const started = performance.now();
        const diagnosis = await diagnoseUnit(plan, unit, method);
        results.push({
          seconds: (performance.now() - started) / 1000,
          scores: detected.map((defect) => scoreRetest(plan.circuit, diagnosis, defect, defects.length === 1)),
          listed: diagnosis.defects.length,
          patterns: diagnosis.retest?.patterns ?? 0,
          wireSeconds: diagnosis.retest?.wireSeconds ?? 0,
        });
      }
      return { chip: chipRecord(plan, defects, seed), results };
    },
};
