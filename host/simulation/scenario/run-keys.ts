/** The keys of a scenario that concern many runs: their number, the sweep, and the bounds on their rates. */
import { z } from 'zod';
import { parseNumber } from '../../../bist/input/numbers.js';
import { parseMilliseconds, parseProbability } from '../../../bist/input/quantities.js';
import { VERDICTS } from '../../report/runs/runs-result.js';
import { mapping, oneOrMore, parsed, section, wholeBetween } from '../../files/yaml-values.js';

export const MAX_RUNS = 1_000_000_000;

export const runKeys = {
  runs: wholeBetween(1, MAX_RUNS).optional().describe('Live the scenario so many times, as --runs does.'),
  sweep: section(z.record(z.string(), oneOrMore(z.unknown())), {}).describe(
    'Values to try for other keys, as --set gives them. A key is a dotted path, such as plan.session-length.',
  ),
};

const share = parsed(parseProbability).optional();

export const shareBounds = mapping({ min: share, max: share })
  .refine(({ min, max }) => (min ?? max) !== undefined, 'needs min or max')
  .refine(({ min = 0, max = 1 }) => min <= max, 'min is above max');

const bounded = (description: string): z.ZodOptional<typeof shareBounds> =>
  shareBounds.optional().describe(description);

function limits(parse: (text: string) => number): z.ZodType<LatencyLimits | undefined> {
  const limit = parsed(parse).optional();
  return mapping({ median: limit, p95: limit, max: limit })
    .refine((given) => Object.keys(given).length > 0, 'needs median, p95 or max')
    .optional();
}

export const rateKeys = {
  verdicts: mapping(Object.fromEntries(VERDICTS.map((verdict) => [verdict, shareBounds.optional()])))
    .optional()
    .describe('Shares of the runs, by their last verdict.'),
  detected: bounded('The share of the injected defects that fail a test.'),
  escapes: bounded('The share of the defective units that no visit replaces.'),
  condemned: bounded('The share of the fault-free units that ever record a failure as permanent.'),
  'modelled-condemned': bounded('The same share, from the model. Use it for rates too low to simulate.'),
  rejected: bounded('The share of the fault-free units that ever fail a test.'),
  replaced: bounded('The share of the fault-free units that a visit replaces.'),
  overflowed: bounded('The share of the units whose fail memory overflows.'),
  'latency-key-cycles': limits((text) => parseNumber(text, 1, Number.MAX_SAFE_INTEGER)).describe(
    'Upper limits on the key cycles from onset to detection.',
  ),
  latency: limits(parseMilliseconds).describe('Upper limits on the operating time from onset to detection.'),
};

export type ShareBounds = z.output<typeof shareBounds>;
export type LatencyLimits = Partial<Record<'median' | 'p95' | 'max', number>>;
export type RateExpectations = Partial<z.output<z.ZodObject<typeof rateKeys>>> & { readonly located?: ShareBounds };
