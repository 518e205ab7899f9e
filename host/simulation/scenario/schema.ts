/** The keys of a scenario file. scenarios/scenario.schema.json is generated from here. */
import { z } from 'zod';
import { CASP_LIMITS } from '../../../bist/casp/program.js';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { findKeyword } from '../../../bist/input/kinds.js';
import {
  AmbiguityError,
  MULTIPLIERS,
  parseNumber,
  parseWholeNumber,
  readNumeral,
} from '../../../bist/input/numbers.js';
import {
  isInYears,
  parseMilliseconds,
  parseMillivolts,
  parseProbability,
  parseRate,
  parseYears,
} from '../../../bist/input/quantities.js';
import { UPSET_TARGETS } from '../../../ecu/hardware/radiation.js';
import { VERDICTS } from '../../report/runs/runs-result.js';
import { DEFINE_HELP, macro, NETLISTS_HELP } from '../../files/netlist-keys.js';
import { choice, mapping, oneOrMore, parsed, section, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { blockLifeKeys } from '../casp/life-keys.js';
import { chipDefectKeys } from '../defect-keys.js';
import { planSettings, setting } from '../plan-keys.js';
import { MAX_KEY_CYCLES } from '../simulated-unit.js';
import { fleetKeys } from './fleet-keys.js';
import { rateKeys, runKeys, shareBounds } from './run-keys.js';

const MAX_LIST_ITEMS = 1000;
const DAY_MS = 24 * 3_600_000;
const MAX_DRIVE_MS = 7 * DAY_MS;

const list = <Item extends z.ZodType>(item: Item, most = MAX_LIST_ITEMS): z.ZodType<z.output<Item>[]> =>
  section(z.array(item).max(most, `may have at most ${most} items`), []);

const path = z.string().min(1, 'is empty');
const time = parsed(parseMilliseconds);
const count = wholeBetween(0, Number.MAX_SAFE_INTEGER);

/** A key cycle, the driving time that has passed before it, or the vehicle's age. */
export type Moment = { readonly keyCycle: number } | { readonly drivenMs: number } | { readonly years: number };

function parseMoment(text: string): Moment {
  if (isInYears(text)) return { years: parseYears(text) };
  const { readings, unit } = readNumeral(text);
  if (/\d\s*m$/.test(text) && unit === 'm')
    throw new AmbiguityError(text, `${readings[0]}min of driving`, `key cycle ${readings[0]}M`);
  if (readings.length === 0 || !(unit === '' || MULTIPLIERS.has(unit))) return { drivenMs: parseMilliseconds(text) };
  try {
    return { keyCycle: parseWholeNumber(text, 1, Number.MAX_SAFE_INTEGER) };
  } catch (error) {
    if (error instanceof AmbiguityError) throw error;
    throw new RangeError('expected a key cycle from 1 on, a driving time such as 30h, or an age such as 5y', {
      cause: error,
    });
  }
}

const moment = parsed(parseMoment);

/** A moment, or two between which one is drawn. Either may be open. */
type Onset = Moment | { readonly between: readonly [Moment?, Moment?] };

const onset = z.union(
  [
    parsed((text): Onset => (findKeyword(text, ['random']) ? { between: [] } : parseMoment(text))),
    mapping({ from: moment.optional(), until: moment.optional() }).transform(({ from, until }): Onset => ({
      between: [from, until],
    })),
  ],
  'expected a key cycle from 1 on, a driving time such as 30h, an age such as 5y, random, or from and until',
);

const leg = mapping({
  'key-cycles': wholeBetween(1, MAX_KEY_CYCLES).optional().describe('Trips in this leg.'),
  years: parsed(parseYears)
    .refine((years) => years > 0, 'must be above 0')
    .optional()
    .describe('Its length by the calendar, in place of key-cycles.'),
  'key-cycles-per-day': parsed((text) => parseNumber(text, 0.001, 1000))
    .optional()
    .describe('The usage profile, which turns years into key cycles, and latency into days.'),
  duration: time
    .refine((ms) => ms <= MAX_DRIVE_MS, 'a trip may last at most 7d')
    .optional()
    .describe('Driving time of each trip. Default: 20min.'),
  temperature: wholeBetween(-273, 1000).optional().describe('In °C, for the snapshot in a record. Default: 25.'),
  supply: parsed(parseMillivolts)
    .refine((millivolts) => millivolts <= 1e6, 'may be at most 1000V')
    .optional()
    .describe('For the snapshot in a record. Default: 13.8V.'),
})
  .refine((keys) => (keys['key-cycles'] ?? keys.years) !== undefined, { path: ['key-cycles'], error: 'is missing' })
  .refine((keys) => !(keys['key-cycles'] && keys.years), 'has both key-cycles and years; leave one of them out')
  .refine((keys) => !keys.years || keys['key-cycles-per-day'], 'needs key-cycles-per-day beside years')
  .refine((keys) => (keys.duration ?? 0) * (keys['key-cycles-per-day'] ?? 0) <= DAY_MS, 'has over 24h of driving a day')
  .meta({
    anyOf: ['key-cycles', 'years'].map((key) => ({ type: 'object', properties: { [key]: {} }, required: [key] })),
  });

const upsetKeys = {
  'upset-rate': parsed(parseRate).describe(
    'Upsets while a test runs, masked ones included, such as 0.01/ms or 500FIT.',
  ),
  'upsets-in': oneOrMore(choice(UPSET_TARGETS)).optional().describe('What they strike. Default: all.'),
};

const burst = mapping({
  ...upsetKeys,
  from: moment.describe('The first key cycle, or a driving time such as 30h.'),
  until: moment.optional().describe('The last key cycle. Default: the first.'),
  start: time.optional().describe('Test time that passes in each of these key cycles before the burst.'),
  duration: time.optional().describe('Test time that it lasts. Default: to the end.'),
});

const defect = mapping({
  inject: z.string().optional().describe('KIND:SITE[,SITE][@P], as for --inject.'),
  random: chipDefectKeys.optional().describe("In place of inject: what each run draws, as a campaign's defects."),
  rate: parsed(parseRate).optional().describe('How often it arises in driving time, such as 100FIT. Default: once.'),
  activation: parsed(parseProbability).optional().describe('The chance that it acts in a pattern. Default: 1.'),
  onset: onset
    .optional()
    .describe('Its first key cycle, a driving time such as 30h, an age such as 5y, random, or a range. Default: 1.'),
  until: moment.optional().describe('Its last key cycle. Default: it stays.'),
}).refine(({ inject, random }) => (inject === undefined) !== (random === undefined), 'needs either inject or random');

const powerCut = mapping({
  in: moment.describe('The key cycle.'),
  after: time.optional().describe('Test time in that key cycle.'),
  'after-flash-bytes': count.optional().describe('Bytes of flash programmed or erased in that key cycle.'),
}).refine((cut) => (cut.after ?? cut['after-flash-bytes']) !== undefined, 'needs after or after-flash-bytes');

const range = mapping({ min: count.optional(), max: count.optional() });

const amount = z
  .union([count, range], 'expected a whole number, or min and max')
  .refine((value) => typeof value === 'number' || (value.min ?? value.max) !== undefined, 'needs min or max');

const lifeKeys = {
  verdict: choice(VERDICTS).optional(),
  located: yesOrNo.optional().describe('Whether every injected defect is in the first suspect of a reported one.'),
  defects: amount.optional().describe('Defects that the diagnosis reports.'),
  'last-test': choice(['passed', 'failed', 'incomplete']).optional(),
  'completed-tests': amount.optional().describe('Tests that ran to their end since the last clear.'),
  records: amount.optional().describe('Records in the fail memory.'),
  'transient-records': amount.optional(),
  'intermittent-records': amount.optional(),
  'permanent-records': amount.optional(),
  overflow: amount.optional().describe('Wrong signatures that found no room or were displaced.'),
  'block-findings': amount.optional().describe('Failed rounds of tests in the fail memory.'),
  'spares-in-use': amount.optional(),
  'degraded-blocks': amount.optional().describe('Blocks at half speed or out of service.'),
  'module-located': yesOrNo.optional().describe('Whether every finding ranks a module with a slow gate first.'),
  'functional-failures': amount.optional().describe('Blocks whose work has missed its clock.'),
  preemptions: amount.optional(),
  'missed-intervals': amount.optional(),
};

const expectations = mapping(lifeKeys);

/** Those of the last visit, and the bounds on the rates of many runs. */
const lastExpectations = mapping({
  ...lifeKeys,
  ...rateKeys,
  located: z
    .union([yesOrNo, shareBounds], 'expected true, false, or min and max')
    .optional()
    .describe('Whether every injected defect is in the first suspect of a reported one, or the share that must be.'),
});

const visit = mapping({
  after: moment.describe('The key cycle after which the workshop reads the unit.'),
  test: yesOrNo.default(false).describe('Have the unit run a whole test first.'),
  retest: yesOrNo.default(false).describe('Diagnose with the unit connected, as bisd diagnose --port does.'),
  clear: yesOrNo.default(false).describe('Clear the memory once it is read.'),
  expect: section(expectations, {}),
});

export const scenarioSchema = mapping({
  title: parsed(String).optional(),
  description: z.string().optional().describe('What the scenario shows. It is printed above the timeline.'),
  circuit: path.optional().describe('The netlist. Paths are relative to this file.'),
  netlists: list(path).describe(NETLISTS_HELP),
  define: list(macro).describe(DEFINE_HELP),
  liberty: list(path).describe("Liberty files with the netlist's cells."),
  top: z.string().optional().describe('The top module.'),
  plan: section(z.union([path, planSettings], 'expected settings, or the path of a plan file'), {}).describe(
    'Settings as for bisd plan, or a plan file in place of them and of the circuit.',
  ),
  silicon: path.optional().describe('The logic as it really is, as for --silicon.'),
  seed: setting('seed', 'Seeds the upsets, and the random and intermittent defects. Default: 1.'),
  drive: list(leg).describe('The drive profile, leg after leg. Default: one key cycle.'),
  environment: section(
    mapping({
      ...upsetKeys,
      'upset-rate': upsetKeys['upset-rate'].optional(),
      bursts: list(burst).describe('Upsets on top of the steady rate.'),
    }),
    {},
  ),
  defects: list(defect, MAX_DEFECTS),
  casp: path.optional().describe('The file that describes the blocks, as for bisd plan --casp.'),
  blocks: list(blockLifeKeys, CASP_LIMITS.blocks[1]).describe("The workload and ageing of the plan's blocks."),
  'power-cuts': list(powerCut),
  visits: list(visit).describe('Workshop visits. One always follows the last key cycle.'),
  expect: section(lastExpectations, {}).describe('What must hold at the last visit, and over many runs.'),
  ...runKeys,
  fleet: fleetKeys.optional().describe('Many units live through the scenario, each with defects of its own.'),
}).meta({ title: 'bisd scenario' });

export type ScenarioFile = z.output<typeof scenarioSchema>;
export type Expectations = z.output<typeof expectations>;
