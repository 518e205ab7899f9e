/** How a file describes the blocks that test themselves while they work. */
import { z } from 'zod';
import type { BlockChoices } from '../../bist/casp/design-block.js';
import { PARTITIONS } from '../../bist/casp/modules.js';
import { CASP_LIMITS, SCHEDULES } from '../../bist/casp/program.js';
import { parseMilliseconds, parseProbability } from '../../bist/input/quantities.js';
import { formatMilliseconds } from '../numbers/format.js';
import { DEFINE_HELP, macro, NETLISTS_HELP } from './netlist-keys.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween } from './yaml-values.js';

const timeBetween = ([least, most]: readonly [number, number]): z.ZodType<number> =>
  parsed(parseMilliseconds).refine(
    (ms) => ms >= least && ms <= most,
    `expected a time from ${formatMilliseconds(least)} to ${formatMilliseconds(most)}`,
  );

const share = parsed(parseProbability);

export const blockTestKeys = {
  pairs: wholeBetween(...CASP_LIMITS.pairs)
    .optional()
    .describe('Stored tests: those of ATPG, cut short or filled up with random ones. Default: those of ATPG.'),
  'guard-band': share.optional().describe('By how much the clock period exceeds the longest path. Default: 20%.'),
  'test-period': share
    .refine((part) => part >= 0.1, 'must be at least 10%')
    .optional()
    .describe('As a share of the longest path. Below 100%, late captures are masked. Default: 100%.'),
};

export const testChoicesOf = (
  keys: z.output<z.ZodObject<typeof blockTestKeys>>,
): Pick<BlockChoices, 'pairs' | 'guardBand' | 'testPeriod'> => ({
  pairs: keys.pairs,
  guardBand: keys['guard-band'] ?? 0.2,
  testPeriod: keys['test-period'] ?? 1,
});

const block = mapping({
  name: parsed(String).refine((name) => /^[\w.-]{1,32}$/.test(name), 'expected 1 to 32 letters, digits, _, . or -'),
  netlist: z.string().min(1, 'is empty').describe('Paths are relative to this file.'),
  netlists: oneOrMore(z.string()).optional().describe(NETLISTS_HELP),
  define: oneOrMore(macro).optional().describe(DEFINE_HELP),
  liberty: oneOrMore(z.string()).optional().describe("Liberty files with the netlist's cells."),
  top: z.string().optional().describe('The top module.'),
  interval: timeBetween(CASP_LIMITS.intervalMs).describe('Each such stretch of driving must hold a round of tests.'),
  modules: wholeBetween(...CASP_LIMITS.modules)
    .default(10)
    .describe('The most units of repair.'),
  partition: choice(PARTITIONS).default('hierarchy'),
  spares: z
    .union([choice(['all', 'none']), z.array(parsed(String))], 'expected all, none, or a list of modules')
    .default('none')
    .describe('The modules that have a spare.'),
  ...blockTestKeys,
});

export const caspKeys = mapping({
  schedule: choice(SCHEDULES).default('round-robin').describe('Which block comes first.'),
  availability: share
    .refine((part) => part < 1, 'must be below 100%, since a block cannot work while it is tested')
    .default(0.99)
    .describe('The least share of driving time in which each block is in service.'),
  drain: timeBetween(CASP_LIMITS.drainMs).default(0.1).describe('For a block to finish its work. Default: 0.1ms.'),
  'accumulator-bits': wholeBetween(...CASP_LIMITS.accumulatorBits)
    .default(64)
    .describe('Faults that the on-chip diagnoser compares at once.'),
  blocks: z
    .array(block)
    .min(1, 'is empty')
    .max(CASP_LIMITS.blocks[1], `may have at most ${CASP_LIMITS.blocks[1]} items`),
});

export type CaspKeys = z.output<typeof caspKeys>;
