// What cutting the circuit around raw failing bits costs in accuracy, and saves in time and memory.
import type { Defect } from '../../../bist/faults/defect.js';
import { gateCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { hasLane, isWithin, LANES, noLanes } from '../../../bist/sim/lanes.js';
import { stuckAtCover } from '../../baselines/stuck-at-cover.js';
import { cellFromBits } from '../../diagnosis/logic/cells/from-bits.js';
import { LogReplay, type FailLog, type WrongBits } from '../../diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/method.js';
import { diagnoseParts, partOfLog, partsOfLog, regionAroundFailures } from '../../diagnosis/logic/fail-log/parts.js';
import { isGate, staticBlocks } from '../../diagnosis/logic/partition/cones.js';
import type { Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { choice, wholeBetween } from '../../files/yaml-values.js';
import { mean, sum } from '../../numbers/statistics.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { failLogSimulatorOf, victimsFound } from '../trials/fail-logs.js';
import { average, meanShare, share, timed } from '../trials/measures.js';
import { PARTITION_KINDS, partitionKeys } from '../trials/partitions.js';
import type { Study } from '../trials/study.js';
import { MOST_CAPTURES } from '../trials/units.js';

const keys = {
  ...partitionKeys,
  defects: defectKeys,
  diagnoser: choice(['stuck-at-cover', 'cell-internal']).default('stuck-at-cover'),
  captures: wholeBetween(1, MOST_CAPTURES).default(1),
};

/** How far the blocks' sizes are from equal, as a share of all gates. */
export function imbalanceOf(circuit: Circuit, count: number): number {
  const sizes = new Array<number>(count).fill(0);
  staticBlocks(circuit, count).forEach((block, net) => (sizes[block] += Number(isGate(circuit, net))));
  return sizes.reduce((sum, size) => sum + Math.abs(size / gateCount(circuit) - 1 / count), 0);
}

/** Empty unless the chip's only defect is a stuck gate output. */
interface BlockScore {
  /** The share of its failing bits that its block gives, averaged over the failing patterns. */
  readonly score?: number;
  readonly gainsBits?: boolean;
}

const bitsIn = (wrong: WrongBits, lane: number): number =>
  sum(Array.from(wrong.values(), (lanes) => Number(hasLane(lanes, lane))));

/** Simulates a stuck gate in its own block alone, and compares the bits that it fails there with the chip's. */
export function simulateInBlock(log: FailLog, blocks: number, defects: readonly Defect[]): BlockScore {
  const [{ kind, site, activation }] = defects;
  const blockOf = staticBlocks(log.circuit, blocks);
  const isStuckGate =
    (kind === 'stuck-at-0' || kind === 'stuck-at-1') && site < blockOf.length && isGate(log.circuit, site);
  if (defects.length > 1 || activation < 1 || !isStuckGate) return {};
  const block = partOfLog(log, (net) => blockOf[net] === blockOf[site]);
  const replay = new LogReplay(block.log);
  const shares: number[] = [];
  let gainsBits = false;
  replay.log.blocks.forEach((own, index) => {
    const wrong = replay.respond(own, [{ behaviour: { kind, site: block.originalNets.indexOf(site) } }]);
    gainsBits ||= [...wrong].some(([point, lanes]) => !isWithin(lanes, own.failing.get(point) ?? noLanes()));
    for (let lane = 0; lane < LANES; lane++) {
      const all = bitsIn(log.blocks[index].failing, lane);
      if (all > 0) shares.push(Math.min(1, bitsIn(wrong, lane) / all));
    }
  });
  return { score: mean(shares), gainsBits };
}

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

function qualityOf(log: FailLog, kind: Partitioning['kind'], blocks: number, defects: readonly Defect[]): Quality {
  if (kind === 'none') return {};
  if (kind === 'dynamic') return { initial: regionAroundFailures(log, 0).initialGates / gateCount(log.circuit) };
  return { imbalance: imbalanceOf(log.circuit, blocks), ...simulateInBlock(log, blocks, defects) };
}

const bytesOf = ({ blocks }: FailLog): number =>
  sum(blocks.flatMap(({ cycles }) => cycles.map((values) => values.byteLength)));

export const study: Study<typeof keys, Partitioning['kind'], Result> = {
  methods: PARTITION_KINDS,
  keys,
  headlines: { found: 'Accuracy' },
  measures: {
    found: share('found', 'injected defects of which a net is listed', 'found'),
    suspects: average('suspects', 'sites listed, for each injected defect', 'suspects'),
    score: meanShare('score', "a stuck gate's failing bits that its own block gives", 'score'),
    gainsBits: share('extra', 'stuck gates that fail other bits in their block', 'gainsBits'),
    imbalance: average('imbal.', "of the blocks' sizes", 'imbalance'),
    initial: meanShare('initial', 'gates in the cones of the failing bits', 'initial'),
    size: meanShare('size', 'gates in the largest part', 'size'),
    kilobytes: average('kB', 'of golden values in that part', 'kilobytes'),
    cutting: average('cut ms', 'to cut the parts out', 'cutting'),
    diagnosing: average('diag. ms', 'to diagnose them', 'diagnosing'),
  },

  begin({ plan, keys: own, methods }) {
    const simulator = failLogSimulatorOf(plan, own.captures);
    const diagnoser = own.diagnoser === 'cell-internal' ? cellFromBits : stuckAtCover;
    return (random) => {
      const { defects, log, chip } = simulator.drawChip(own.defects, random);
      const results = methods.map((method): Result => {
        const partitioning = { kind: method, blocks: own.blocks, share: own.limit };
        // This comes first, so that the work done once for a design is not timed.
        const quality = qualityOf(log, method, own.blocks, defects);
        const [parts, cutting] = timed(() => partsOfLog(log, partitioning));
        const [sites, diagnosing] = timed(() => sitesOf(diagnoseParts(diagnoser, parts)));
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
