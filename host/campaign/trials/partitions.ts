import { parseProbability } from '../../../bist/input/quantities.js';
import { MOST_BLOCKS, type Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';

/** The methods of a study of partitions. */
export const PARTITION_KINDS = ['none', 'static', 'dynamic'] as const;

export const partitionKeys = {
  blocks: wholeBetween(1, MOST_BLOCKS).default(4),
  limit: parsed(parseProbability).default(0.1),
};

export function partitioningOf(kind: Partitioning['kind'], sizes: { blocks: number; limit: number }): Partitioning {
  return { kind, blocks: sizes.blocks, share: sizes.limit };
}
