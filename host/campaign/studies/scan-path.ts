// Random faults in the scan chains, in the logic or in both, diagnosed with the unit connected or from its dump alone.
import { isDeepStrictEqual } from 'node:util';
import type { Defect } from '../../../bist/faults/defect.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { faultsOfDefects, type ChainFaults } from '../../../bist/scan/chain-fault.js';
import { isScanPath, isTree, logicDefects, type Diagnosis } from '../../diagnosis/core/result.js';
import { methodsThat } from '../../diagnosis/methods.js';
import { dictionaryOf, walk } from '../../diagnosis/scan/chains/stages/dictionary.js';
import { wholeBetween } from '../../files/yaml-values.js';
import { sum } from '../../numbers/statistics.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { drawChip } from '../../simulation/random-chip.js';
import { scoreDefect } from '../../simulation/scoring.js';
import { firstPositions, scoreChainFaults, type ChainScore } from '../trials/chain-scoring.js';
import { average, largest, median, over, share } from '../trials/measures.js';
import { chainFaultKeys, chainsWithRoom, drawChainDefects, withFlopChains } from '../trials/random-chain-faults.js';
import type { Study } from '../trials/study.js';
import { chipRecord, diagnoseUnit, testedUnit } from '../trials/units.js';

const METHODS = ['likelihood', 'dump-alone', ...methodsThat(({ chains }) => chains !== undefined)] as const;
type Method = (typeof METHODS)[number];

const keys = {
  faults: chainFaultKeys.optional(),
  logic: defectKeys.optional(),
  'flop-chains': wholeBetween(1, 1024).optional(),
};

interface Result {
  readonly scores: readonly ChainScore[];
  /** For each logic defect that is detected: whether it is in a first suspect. */
  readonly logicFound: readonly boolean[];
  /** For the compound stage: whether some failures could only be the logic's. */
  readonly logicFailedAlone?: boolean;
  /** A defect was listed in a fault-free chain, or in fault-free logic. */
  readonly isMistaken: boolean;
  readonly firstSuspects: readonly (readonly number[])[];
  readonly isAsSwept?: boolean;
  /** The cells that bounding left, and the simulations that followed. */
  readonly range?: number;
  readonly simulations?: number;
  /** The cells for each fault before patterns were generated for tied ones. */
  readonly tied?: number;
  readonly shrinkage?: number;
  readonly wireSeconds?: number;
}

type Effort = Pick<Result, 'range' | 'simulations' | 'tied' | 'wireSeconds' | 'logicFailedAlone'>;

function effortOf({ retest, defects }: Diagnosis): Effort {
  if (!retest?.steps.at(0)?.suspects) return {};
  const { steps, wireSeconds } = retest;
  const bound = steps.findIndex(({ purpose }) => purpose.startsWith('bound'));
  const bounding = Math.max(0, bound);
  const partition = steps.find(({ purpose }) => purpose.endsWith('logic alone'));
  // Cells that the patterns leave tied cost the same to tell apart, whichever method has found them.
  const searching = steps.slice(bounding + 1).filter(({ purpose }) => !purpose.startsWith('tell tied'));
  const simulations = sum(searching.map((step) => step.simulations ?? 0));
  const left = (searching.at(-1) ?? steps[bounding]).suspects;
  return {
    range: steps[bounding].suspects,
    simulations,
    tied: left && left / defects.filter(isScanPath).length,
    wireSeconds,
    logicFailedAlone: partition && partition.outcome !== 'none',
  };
}

/** The entries that it would take to list each position's failing bits, for each that the dictionary keeps. */
function shrinkageOf(plan: Plan, faults: ChainFaults): number {
  const [[chain, [{ kind }]]] = faults;
  const { base, differences } = dictionaryOf(plan, chain, kind);
  const entries: number[] = [];
  walk(differences, base, [], (position, failingBits) => (entries[position] = failingBits.size));
  return sum(entries) / sum(differences.map(({ length }) => length));
}

function resultOf(plan: Plan, diagnosis: Diagnosis, faults: ChainFaults, logic: readonly Defect[]): Result {
  const inChains = diagnosis.defects.filter(isScanPath);
  return {
    scores: scoreChainFaults(diagnosis, faults),
    logicFound: logic.map((defect) => scoreDefect(plan.circuit, diagnosis, defect, false).first),
    isMistaken:
      diagnosis.defects.some(isTree) ||
      inChains.some(({ scanPath }) => !faults.has(scanPath.chain)) ||
      (logic.length === 0 && logicDefects(diagnosis).length > 0),
    firstSuspects: inChains.map(firstPositions),
    ...effortOf(diagnosis),
    ...(diagnosis.method === 'chain-dictionary' && faults.size > 0 && { shrinkage: shrinkageOf(plan, faults) }),
  };
}

/** Dynamic learning reports everything between two ends. */
function agrees(method: Method, ...results: [Result, Result]): boolean {
  const [one, other] = results.map(({ firstSuspects }) =>
    method === 'chain-learning' ? firstSuspects.map((positions) => [positions[0], positions.at(-1)]) : firstSuspects,
  );
  return isDeepStrictEqual(one, other);
}

const ofFaults = over(({ scores }: Result) => scores);

/** It is undefined for a chip without chain faults. */
const holdsForAll = ({ scores }: Result, holds: (score: ChainScore) => boolean): boolean | undefined =>
  scores.length > 0 ? scores.every(holds) : undefined;

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  headlines: { first: 'In the first suspect' },
  measures: {
    ...ofFaults({
      first: share('first', 'the faulty cell is in the first suspect', 'first'),
      cells: average('cells', 'cells in that suspect', 'cells'),
    }),
    tied: average('tied', 'cells before patterns were generated to tell them apart', 'tied'),
    ...ofFaults({ mostCells: largest('worst', 'the most cells there', 'cells') }),
    good: share('good', 'chips whose faults all are among fewer than five cells', (result) =>
      holdsForAll(result, ({ first, cells = 0 }) => first && cells < 5),
    ),
    ...ofFaults({ near: share('near', 'the first suspect comes within two cells', 'near') }),
    topTen: share('top 10', 'chips whose faults all are in the first ten suspects', (result) =>
      holdsForAll(result, ({ rank = Infinity }) => rank <= 10),
    ),
    ...ofFaults({
      rank: average('rank', 'of a listed fault', 'rank'),
      named: share('named', 'kind and number of faults are right', 'named'),
      foundIfNamed: share('if named', 'of those faults, the ones in the first suspect', ({ named, first }) =>
        named ? first : undefined,
      ),
    }),
    asSwept: share('= sweep', 'the same first suspects as chain-sweep, or for learning the same ends', 'isAsSwept'),
    logicFound: share('logic', 'the logic defect is in a first suspect', 'logicFound'),
    logicAlone: share('alone', 'chips with failures that only the logic can cause', 'logicFailedAlone'),
    foundIfAlone: share('then', 'of those, the logic defect is found', (result) =>
      result.logicFailedAlone ? result.logicFound : [],
    ),
    mistaken: share(
      'mistaken',
      'chips with a defect listed in a fault-free chain or in fault-free logic',
      'isMistaken',
    ),
    range: average('range', 'cells left by flush and bounding', 'range'),
    simulations: average('sims', 'simulations after that, until only tied cells are left', 'simulations'),
    wideRangeSaving: average('saving', 'range over simulations, where it exceeds 50', ({ range = 0, simulations }) =>
      range > 50 && simulations ? range / simulations : [],
    ),
    shrinkage: average('shrink', 'entries of a full dictionary for each one kept', 'shrinkage'),
    wireSeconds: median('wire s', 'median time on the line for a broken chain', 'wireSeconds'),
  },

  check({ plan, keys: { faults, 'flop-chains': count } }) {
    const { chains } = (count ? withFlopChains(plan, count) : plan).stumps;
    if (faults) chainsWithRoom(chains.slice(0, count), faults);
  },

  begin({ plan: given, keys: { faults: mix, logic, 'flop-chains': count }, methods }) {
    const plan = count ? withFlopChains(given, count) : given;
    return async (random) => {
      const inChains = mix ? drawChainDefects(plan.stumps.chains.slice(0, count), mix, random) : [];
      const chip = logic ? drawChip(plan, logic, random) : { defects: [], detected: [], seed: random.uint32() };
      const defects = [...inChains, ...chip.defects];
      const unit = testedUnit(plan, defects, chip.seed);
      const faults = faultsOfDefects(plan.stumps.chains, inChains);
      const results: Result[] = [];
      for (const method of methods)
        results.push(resultOf(plan, await diagnoseUnit(plan, unit, method), faults, chip.detected));

      const swept = results[methods.indexOf('chain-sweep')] as Result | undefined;
      const compared = swept && results.map((own, at) => ({ ...own, isAsSwept: agrees(methods[at], own, swept) }));
      return { chip: chipRecord(plan, defects, chip.seed), results: compared ?? results };
    };
  },
};
