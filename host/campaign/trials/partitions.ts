import type { z } from 'zod';
import type { Defect } from '../../../bist/faults/defect.js';
import { parseProbability } from '../../../bist/input/quantities.js';
import { gateCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { hasLane, isWithin, LANES, noLanes } from '../../../bist/sim/lanes.js';
import { LogReplay, type FailLog, type WrongBits } from '../../diagnosis/logic/fail-log/fail-log.js';
import { partOfLog } from '../../diagnosis/logic/fail-log/log-parts.js';
import { isGate } from '../../diagnosis/logic/partition/cones.js';
import { MOST_BLOCKS, type Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { staticBlocks } from '../../diagnosis/logic/partition/static-blocks.js';
import { cutOut } from '../../diagnosis/logic/partition/sub-circuit.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';
import { mean, sum } from '../../numbers/statistics.js';

/** The methods of a study of partitions. */
export const PARTITION_KINDS = ['none', 'static', 'dynamic'] as const;

export const partitionKeys = {
  blocks: wholeBetween(1, MOST_BLOCKS).default(4),
  limit: parsed(parseProbability).default(0.1),
};

export const partitioningOf = (
  kind: Partitioning['kind'],
  { blocks, limit }: z.output<z.ZodObject<typeof partitionKeys>>,
): Partitioning => ({ kind, blocks, share: limit });

/** Empty unless the chip's only defect is a stuck gate output. */
export interface BlockScore {
  /** The share of its failing bits that its block shows, averaged over the failing patterns. */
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
  const block = cutOut(log.circuit, (net) => blockOf[net] === blockOf[site]);
  const replay = new LogReplay(partOfLog(log, block).log);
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

/** How far the blocks' sizes are from equal, as a share of all gates. */
export function imbalanceOf(circuit: Circuit, count: number): number {
  const sizes = new Array<number>(count).fill(0);
  staticBlocks(circuit, count).forEach((block, net) => (sizes[block] += Number(isGate(circuit, net))));
  return sizes.reduce((sum, size) => sum + Math.abs(size / gateCount(circuit) - 1 / count), 0);
}
