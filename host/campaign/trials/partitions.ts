import { parseProbability } from '../../../bist/input/quantities.js';
import { MOST_BLOCKS } from '../../diagnosis/logic/partition/partitioning.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';

/** The methods of a study of partitions. */
export const PARTITION_KINDS = ['none', 'static', 'dynamic'] as const;

export const partitionKeys = {
  blocks: wholeBetween(1, MOST_BLOCKS).default(4),
  limit: parsed(parseProbability).default(0.1),
};
