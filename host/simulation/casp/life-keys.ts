/** What a scenario says of the life of one of its plan's blocks. */
import { z } from 'zod';
import { parseNumber } from '../../../bist/input/numbers.js';
import { parseMilliseconds, parsePicoseconds, parseProbability, parseRate } from '../../../bist/input/quantities.js';
import { SITE_PATTERNS } from '../../../ecu/hardware/casp/site-patterns.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween } from '../../files/yaml-values.js';
import { checkUrgentRate } from './urgent-rate.js';

const lasting = parsed(parseMilliseconds).refine((ms) => ms > 0, 'must be above 0');

const ageing = mapping({
  inject: z.string().optional().describe('slow-to-rise:NET, slow-to-fall:NET, or slow:NET for both edges.'),
  sites: choice(SITE_PATTERNS).optional().describe('In place of inject: how the gates are drawn.'),
  count: wholeBetween(1, 64).default(1).describe('Gates to draw.'),
  by: parsed(parsePicoseconds).describe('The extra delay, such as 2ns, that each has gained...'),
  after: lasting.describe('...after so much driving at full load and 85 °C.'),
  exponent: parsed((text) => parseNumber(text, 0, 4))
    .default(0.5)
    .describe('The delay follows this power of the time.'),
}).refine(({ inject, sites }) => (inject === undefined) !== (sites === undefined), 'needs either inject or sites');

const urgent = mapping({
  rate: parsed((text) => checkUrgentRate(parseRate(text))).describe('Jobs that pre-empt a test, such as 20/s.'),
  length: lasting.describe('Of each job.'),
  from: wholeBetween(1, Number.MAX_SAFE_INTEGER).default(1).describe('The first key cycle that has them.'),
  until: wholeBetween(1, Number.MAX_SAFE_INTEGER).optional().describe('The last. Default: they go on.'),
}).refine(({ from, until = from }) => until >= from, 'ends before it begins');

export const blockLifeKeys = mapping({
  name: parsed(String),
  load: parsed(parseProbability).default(1).describe('The share of time in which it works, and so ages.'),
  urgent: oneOrMore(urgent).optional().describe('Of several that cover a key cycle, the last holds.'),
  ageing: oneOrMore(ageing).optional(),
});

export type BlockLifeKeys = z.output<typeof blockLifeKeys>;
