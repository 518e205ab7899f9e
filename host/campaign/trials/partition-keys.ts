import type { z } from 'zod';
import { MOST_BLOCKS, type Partitioning } from '../../diagnosis/partition/partitioning.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';
import { parseProbability } from '../../quantities.js';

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
