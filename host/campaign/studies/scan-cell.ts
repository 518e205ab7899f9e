// A fault inside one scan cell of a chip: what the self-test records with and without the cell tests, and its
// diagnosis.
import type { Plan } from '../../../bist/plan/plan.js';
import { cellName } from '../../../bist/scan/cells.js';
import { parseInternalFault, type InternalDefect, type InternalFault } from '../../../bist/scan/internal/faults.js';
import { CHIP_CELL } from '../../../bist/scan/internal/schematic.js';
import { isScanPath, type Diagnosis } from '../../diagnosis/core/result.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { choice, parsed } from '../../files/yaml-values.js';
import { lastResult } from '../../report/dump-summary.js';
import { pullInProcess } from '../../simulation/in-process-link.js';
import { median, over, share } from '../trials/measures.js';
import { faultFamilyKey, faultsOfFamily } from '../trials/random-chain-faults.js';
import type { Study } from '../trials/study.js';
import { chipRecord, testedUnit } from '../trials/units.js';

const PLACES = { first: 0, middle: 0.5, last: 1 };

const keys = {
  faults: faultFamilyKey.optional(),
  fault: parsed((text): InternalFault => {
    const [kind, part = ''] = text.split(':');
    return parseInternalFault(CHIP_CELL, kind, part);
  }).optional(),
  place: choice(['first', 'middle', 'last']).optional(),
};

interface Scores {
  readonly isLocated: boolean;
  readonly cells: number;
  readonly isListed: boolean;
  readonly faults: number;
  readonly isMistaken: boolean;
}

interface Result {
  readonly failsOrdinary: boolean;
  readonly fails: boolean;
  /** If a cell record reached the host. */
  readonly scores?: Scores;
}

function score({ circuit }: Plan, diagnosis: Diagnosis, { cell, kind, part }: InternalDefect): Scores {
  const defect = diagnosis.defects.filter(isScanPath).find(({ scanPath }) => scanPath.cellTests);
  const [sites, faults] = [defect?.suspects[0].sites ?? [], defect?.scanPath.cellTests?.faults ?? []];
  return {
    isLocated: sites.some((site) => site.cell === cellName(circuit, cell)),
    cells: sites.length,
    isListed: faults.some((fault) => fault.kind === kind && fault.part === part),
    faults: faults.length,
    isMistaken: diagnosis.defects.length > 1,
  };
}

const ofRecorded = over(({ scores }: Result) => scores);

export const study: Study<typeof keys, 'dump-alone', Result> = {
  methods: ['dump-alone'],
  keys,
  headlines: { extended: 'Detected with the cell tests' },
  measures: {
    ordinary: share('ordinary', 'chips that fail without the cell tests', 'failsOrdinary'),
    extended: share('extended', 'chips that fail with them', 'fails'),
    recorded: share('record', 'chips whose cell record reaches the host', ({ scores }) => scores !== undefined),
    ...ofRecorded({
      first: share('first', 'of those, the faulty cell is in the first suspect', 'isLocated'),
      cells: median('cells', 'median number of cells in that suspect', 'cells'),
      exact: share('exact', 'it is the only cell there', ({ isLocated, cells }) => isLocated && cells === 1),
      listed: share('listed', 'the fault is among those that fit', 'isListed'),
      faults: median('faults', 'median number of faults that fit', 'faults'),
      mistaken: share('mistaken', 'a second defect is listed', 'isMistaken'),
    }),
  },

  check({ plan, keys: { faults, fault } }) {
    if (!plan.settings.cellTests) throw new RangeError('the plan needs cell-tests');
    if (!faults === !fault) throw new RangeError('give either faults, such as open, or one fault');
  },

  trials: ({ keys: { faults } }) => faults && faultsOfFamily(CHIP_CELL, faults).length,

  begin({ plan, keys: { faults: family, fault, place } }) {
    const faults = fault ? [fault] : faultsOfFamily(CHIP_CELL, family ?? 'open');
    const ordinary = { ...plan, settings: { ...plan.settings, cellTests: undefined } };
    return async (random, trial) => {
      const chain = random.pick(plan.stumps.chains);
      const cell = place ? chain[Math.round(PLACES[place] * (chain.length - 1))] : random.pick(chain);
      const [defect, seed] = [{ ...faults[trial % faults.length], cell, activation: 1 }, random.uint32()];
      const dump = await pullInProcess(testedUnit(plan, [defect], seed));
      const result = {
        failsOrdinary: lastResult(testedUnit(ordinary, [defect], seed).memory()) === 'failed',
        fails: lastResult(dump.memory) === 'failed',
        scores: dump.memory.cellRecords && score(plan, await diagnose(plan, dump), defect),
      };
      return { chip: chipRecord(plan, [defect], seed), results: [result] };
    };
  },
};
