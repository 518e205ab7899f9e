// Wrong rows, diagnosed from a fail memory, and the ties then split by diagnostic seeds.
import { wrongRowsOf } from '../../../bist/faults/cell-rows.js';
import type { Defect } from '../../../bist/faults/defect.js';
import { inputsOf, netsByName } from '../../../bist/netlist/circuit.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { afterSeed, POOL_SIZE, seedPool, splitTables } from '../../baselines/cell-internal.js';
import { tablesFromSignatures } from '../../baselines/cell-signatures.js';
import { Replay } from '../../diagnosis/core/replay.js';
import { logicDefects } from '../../diagnosis/core/result.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { isCell } from '../../diagnosis/logic/cells/cell.js';
import { hasRow, tableCount, withRow, type TruthTables } from '../../diagnosis/logic/cells/tables.js';
import { NO_PARTITIONING } from '../../diagnosis/logic/partition/partitioning.js';
import { sum } from '../../numbers/statistics.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { average, meanShare, median, over, share, timed } from '../trials/measures.js';
import type { Study } from '../trials/study.js';
import { checkOneCellDefect, pullCellDefect, type PulledCell } from '../trials/units.js';

const METHODS = ['cell-internal', 'likelihood'] as const;

const keys = { defects: defectKeys };

interface Seeding {
  readonly kept: boolean;
  /**
   * Of the true table's rivals that the whole pool would refute, the share that the chosen seeds did. None if it
   * refutes none.
   */
  readonly split?: number;
  readonly seeds: number;
  readonly ties: number;
}

interface Result {
  readonly found: boolean;
  readonly ties: number;
  readonly seeding?: Seeding;
  readonly milliseconds: number;
}

function holdsTruth({ circuit }: Plan, candidates: readonly TruthTables[], defect: Defect): boolean {
  const wrong = wrongRowsOf(circuit, defect);
  let own = candidates.find(({ cell }) => cell === defect.site);
  for (let row = 0; row < 2 ** inputsOf(circuit, defect.site).length; row++)
    own &&= withRow(own, row, hasRow(wrong, row));
  return own !== undefined;
}

async function seed(plan: Plan, tied: readonly TruthTables[], defect: Defect): Promise<Seeding> {
  const silicon = new Silicon(plan, 0);
  silicon.setDefects([defect]);
  const answers = silicon.respond(plan.settings.patterns, POOL_SIZE, '');
  const signatureOf = (pattern: number): bigint => answers[pattern - plan.settings.patterns];
  const pool = seedPool(Replay.of(plan, 1), tied);
  const { tables, seeds } = await splitTables(tied, pool, (pattern) => Promise.resolve(signatureOf(pattern)));
  const afterAll = pool.reduce((left, next) => afterSeed(left, next, signatureOf(next.pattern)), tied);
  const [before, after, least] = [tied, tables, afterAll].map((left) => sum(left.map(tableCount)));
  const split = before > least ? (before - after) / (before - least) : undefined;
  return { kept: holdsTruth(plan, tables, defect), split, seeds, ties: tables.length };
}

async function byRows(plan: Plan, { defect, observations }: PulledCell): Promise<Result> {
  const [tied, milliseconds] = timed(() => tablesFromSignatures(plan, observations, NO_PARTITIONING));
  const seeding = await seed(plan, tied, defect);
  return { found: holdsTruth(plan, tied, defect), ties: tied.length, seeding, milliseconds };
}

/** Its ties are the cells of its first suspect. A branch counts as the cell that it enters. */
async function byLikelihood(plan: Plan, { defect, dump }: PulledCell): Promise<Result> {
  const started = performance.now();
  const diagnosis = await diagnose(plan, dump);
  const milliseconds = performance.now() - started;
  const sites = logicDefects(diagnosis).at(0)?.suspects[0].sites ?? [];
  const nets = sites.flatMap(({ net, gate }) => netsByName(plan.circuit).get(gate ?? net) ?? []);
  const cells = new Set(nets.filter((net) => isCell(plan.circuit, net)));
  return { found: cells.has(defect.site), ties: cells.size, milliseconds };
}

const ofSeeding = over(({ seeding }: Result) => seeding);

export const study: Study<typeof keys, (typeof METHODS)[number], Result> = {
  methods: METHODS,
  keys,
  headlines: { found: 'Among the best ties' },
  measures: {
    found: share('found', 'the cell is among those that score best', 'found'),
    ties: median('ties', 'the median number of those', 'ties'),
    meanTies: average('mean', 'and their mean number', 'ties'),
    ...ofSeeding({
      seeds: average('seeds', 'diagnostic seeds run', 'seeds'),
      kept: share('kept', 'the true table is left after them', 'kept'),
      split: meanShare('split', 'its rivals that they refute, of those that the whole pool would', 'split'),
      tiesLeft: average('left', 'cells left', 'ties'),
    }),
    milliseconds: average('time ms', 'for one diagnosis, without the seeds', 'milliseconds'),
  },

  check: ({ keys: { defects } }) => checkOneCellDefect(defects, ['wrong-gate']),

  begin:
    ({ plan, keys: { defects }, methods }) =>
    async (random) => {
      const pulled = await pullCellDefect(plan, defects, random);
      const results: Result[] = [];
      for (const method of methods) results.push(await (method === 'likelihood' ? byLikelihood : byRows)(plan, pulled));
      return { chip: pulled.chip, results };
    },
};
