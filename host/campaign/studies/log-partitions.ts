/** What cutting the circuit round raw failing bits costs in accuracy, and saves in time and memory. */
import type { Defect } from '../../../bist/faults/defect.js';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { stuckAtCover } from '../../baselines/stuck-at-cover.js';
import { cellFromBits } from '../../diagnosis/logic/cells/from-bits.js';
import type { FailLog } from '../../diagnosis/logic/fail-log/fail-log.js';
import { diagnoseParts, partsOfLog, regionAroundFailures } from '../../diagnosis/logic/fail-log/log-parts.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/method.js';
import type { Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { choice, wholeBetween } from '../../files/yaml-values.js';
import { sum } from '../../numbers/statistics.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { MOST_CAPTURES } from '../trials/cell-defects.js';
import { average, headline, meanShare, share, timed } from '../trials/measures.js';
import {
  imbalanceOf,
  PARTITION_KINDS,
  partitioningOf,
  partitionKeys,
  simulateInBlock,
  type BlockScore,
} from '../trials/partitions.js';
import type { Study } from '../trials/study.js';
import { testerOf, victimsFound } from '../trials/tester.js';

const keys = {
  ...partitionKeys,
  defects: defectKeys,
  diagnoser: choice(['stuck-at-cover', 'cell-internal']).default('stuck-at-cover'),
  captures: wholeBetween(1, MOST_CAPTURES).default(1),
};

/** The figures that only one kind of partition has. */
interface Quality extends BlockScore {
  readonly initial?: number;
  readonly imbalance?: number;
}

interface Result extends Quality {
  readonly found: readonly boolean[];
  readonly suspects: number;
  readonly size: number;
  readonly kilobytes: number;
  readonly cutting: number;
  readonly diagnosing: number;
}

function qualityOf(log: FailLog, partitioning: Partitioning, defects: readonly Defect[]): Quality {
  if (partitioning.kind === 'none') return {};
  if (partitioning.kind === 'dynamic')
    return { initial: regionAroundFailures(log, 0).initialGates / gateCount(log.circuit) };
  return {
    imbalance: imbalanceOf(log.circuit, partitioning.blocks),
    ...simulateInBlock(log, partitioning.blocks, defects),
  };
}

const bytesOf = ({ blocks }: FailLog): number =>
  sum(blocks.flatMap(({ cycles }) => cycles.map((values) => values.byteLength)));

export const study: Study<typeof keys, Partitioning['kind'], Result> = {
  methods: PARTITION_KINDS,
  keys,
  measures: {
    found: headline(
      'Accuracy',
      share('found', 'injected defects of which a net is listed', ({ found }) => found),
    ),
    suspects: average('suspects', 'sites listed, for each injected defect', ({ suspects }) => suspects),
    score: meanShare('score', "a stuck gate's failing bits that its own block shows", ({ score }) => score ?? []),
    gainsBits: share('extra', 'stuck gates that fail other bits in their block', ({ gainsBits }) => gainsBits ?? []),
    imbalance: average('imbal.', "of the blocks' sizes", ({ imbalance }) => imbalance ?? []),
    initial: meanShare('initial', 'gates in the cones of the failing bits', ({ initial }) => initial ?? []),
    size: meanShare('size', 'gates in the largest part', ({ size }) => size),
    kilobytes: average('kB', 'of healthy values in that part', ({ kilobytes }) => kilobytes),
    cutting: average('cut ms', 'to cut the parts out', ({ cutting }) => cutting),
    diagnosing: average('diag. ms', 'to diagnose them', ({ diagnosing }) => diagnosing),
  },

  begin({ plan, keys: own, methods }) {
    const tester = testerOf(plan, own.captures);
    return (random) => {
      const { defects, log, chip } = tester.drawChip(own.defects, random);
      const results = methods.map((method): Result => {
        const partitioning = partitioningOf(method, own);
        // This comes first, so that the work done once for a design is not timed.
        const quality = qualityOf(log, partitioning, defects);
        const [parts, cutting] = timed(() => partsOfLog(log, partitioning));
        const [sites, diagnosing] = timed(() =>
          sitesOf(diagnoseParts(own.diagnoser === 'cell-internal' ? cellFromBits : stuckAtCover, parts)),
        );
        return {
          ...quality,
          found: defects.map((defect) => victimsFound(plan.circuit, defect, sites).includes(true)),
          suspects: new Set(sites.map(({ net, model }) => `${net} ${model}`)).size / defects.length,
          size: Math.max(...parts.map((part) => gateCount(part.log.circuit))) / gateCount(plan.circuit),
          kilobytes: Math.max(...parts.map((part) => bytesOf(part.log))) / 1000,
          cutting,
          diagnosing,
        };
      });
      return { chip, results };
    };
  },
};
