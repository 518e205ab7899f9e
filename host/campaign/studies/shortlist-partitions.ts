// What cutting the circuit around a shortlist of cells saves, when their signatures are solved for wrong rows.
import { isDeepStrictEqual } from 'node:util';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { fitParts, fitTables, partsOfShortlist, shortlistCells } from '../../baselines/cell-signatures.js';
import { Replay } from '../../diagnosis/core/replay.js';
import type { Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { average, meanShare, share, timed } from '../trials/measures.js';
import { PARTITION_KINDS, partitionKeys } from '../trials/partitions.js';
import type { Study } from '../trials/study.js';
import { checkOneCellDefect, pullCellDefect } from '../trials/units.js';

const keys = { blocks: partitionKeys.blocks, defects: defectKeys };

interface Result {
  readonly identical: boolean;
  readonly size: number;
  readonly screening: number;
  readonly cutting: number;
  readonly solving: number;
}

export const study: Study<typeof keys, Partitioning['kind'], Result> = {
  methods: PARTITION_KINDS,
  keys,
  headlines: { identical: 'Identical reports' },
  measures: {
    identical: share('same', 'the same cells and tables as from the whole circuit', 'identical'),
    size: meanShare('size', 'gates in the largest part', 'size'),
    screening: average('screen ms', 'to make the shortlist, on the whole circuit', 'screening'),
    cutting: average('cut ms', 'to cut the parts out', 'cutting'),
    solving: average('solve ms', 'to solve the shortlist on all the evidence', 'solving'),
  },

  check: ({ keys: { defects } }) => checkOneCellDefect(defects, ['wrong-gate']),

  begin:
    ({ plan, keys: { defects, blocks }, methods }) =>
    async (random) => {
      const { observations, chip } = await pullCellDefect(plan, defects, random);
      const [shortlist, screening] = timed(() => shortlistCells(Replay.of(plan, 1), observations));
      const whole = fitTables(Replay.of(plan, 1), observations, shortlist);
      const results = methods.map((method): Result => {
        const [parts, cutting] = timed(() => partsOfShortlist(plan, shortlist, { kind: method, blocks, share: 1 }));
        const [tables, solving] = timed(() => fitParts(parts, observations, 1));
        const size = Math.max(0, ...parts.map((part) => gateCount(part.plan.circuit))) / gateCount(plan.circuit);
        return { identical: isDeepStrictEqual(tables, whole), size, screening, cutting, solving };
      });
      return { chip, results };
    },
};
