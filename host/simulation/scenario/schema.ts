/** The keys of a scenario file. scenarios/scenario.schema.json is generated from here. */
import { z } from 'zod';
import { CASP_LIMITS } from '../../../bist/casp/program.js';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { AmbiguityError, MULTIPLIERS, parseWholeNumber, readNumeral } from '../../../bist/input/numbers.js';
import { parseMilliseconds, parseMillivolts, parseProbability, parseRate } from '../../../bist/input/quantities.js';
import { UPSET_TARGETS } from '../../../ecu/hardware/radiation.js';
import { DEFINE_HELP, macro, NETLISTS_HELP } from '../../files/netlist-keys.js';
import { choice, mapping, oneOrMore, parsed, section, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { blockLifeKeys } from '../casp/life-keys.js';
import { planSettings, setting } from '../plan-keys.js';
import { MAX_KEY_CYCLES } from '../simulated-unit.js';
import { fleetKeys } from './fleet-keys.js';

const MAX_LIST_ITEMS = 1000;
const MAX_DRIVE_MS = 7 * 24 * 3_600_000;

const list = <Item extends z.ZodType>(item: Item, most = MAX_LIST_ITEMS): z.ZodType<z.output<Item>[]> =>
  section(z.array(item).max(most, `may have at most ${most} items`), []);

const path = z.string().min(1, 'is empty');
const time = parsed(parseMilliseconds);
const count = wholeBetween(0, Number.MAX_SAFE_INTEGER);

/** A key cycle, or the driving time that has passed before it. */
export type Moment = { readonly keyCycle: number } | { readonly drivenMs: number };

const moment = parsed((text): Moment => {
  const { readings, unit } = readNumeral(text);
  if (/\d\s*m$/.test(text) && unit === 'm')
    throw new AmbiguityError(text, `${readings[0]}min of driving`, `key cycle ${readings[0]}M`);
  if (readings.length === 0 || !(unit === '' || MULTIPLIERS.has(unit))) return { drivenMs: parseMilliseconds(text) };
  try {
    return { keyCycle: parseWholeNumber(text, 1, Number.MAX_SAFE_INTEGER) };
  } catch (error) {
    if (error instanceof AmbiguityError) throw error;
    throw new RangeError('expected a key cycle from 1 on, or a driving time such as 30h', { cause: error });
  }
});

const leg = mapping({
  'key-cycles': wholeBetween(1, MAX_KEY_CYCLES).describe('Trips in this leg.'),
  duration: time
    .refine((ms) => ms <= MAX_DRIVE_MS, 'a trip may last at most 7d')
    .optional()
    .describe('Driving time of each trip. Default: 20min.'),
  temperature: wholeBetween(-273, 1000).optional().describe('In °C, for the snapshot in a record. Default: 25.'),
  supply: parsed(parseMillivolts)
    .refine((millivolts) => millivolts <= 1e6, 'may be at most 1000V')
    .optional()
    .describe('For the snapshot in a record. Default: 13.8V.'),
});

const upsetKeys = {
  'upset-rate': parsed(parseRate).describe('Upsets while a test runs, masked ones included, such as 0.01/ms.'),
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
  inject: z.string().describe('KIND:SITE[,SITE][@P], as for --inject.'),
  activation: parsed(parseProbability).optional().describe('The chance that it acts in a pattern. Default: 1.'),
  onset: moment.optional().describe('Its first key cycle, or a driving time such as 30h. Default: 1.'),
  until: moment.optional().describe('Its last key cycle. Default: it stays.'),
});

const powerCut = mapping({
  in: moment.describe('The key cycle.'),
  after: time.optional().describe('Test time in that key cycle.'),
  'after-flash-bytes': count.optional().describe('Bytes of flash programmed or erased in that key cycle.'),
}).refine((cut) => (cut.after ?? cut['after-flash-bytes']) !== undefined, 'needs after or after-flash-bytes');

const range = mapping({ min: count.optional(), max: count.optional() });

const amount = z
  .union([count, range], 'expected a whole number, or min and max')
  .refine((value) => typeof value === 'number' || (value.min ?? value.max) !== undefined, 'needs min or max');

const expectations = mapping({
  verdict: choice(['pass', 'transient', 'intermittent', 'permanent', 'incomplete']).optional(),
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
  seed: setting('seed', 'Seeds the upsets and the intermittent defects. Default: 1.'),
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
  expect: section(expectations, {}).describe('What must hold at the last visit.'),
  fleet: fleetKeys.optional().describe('Many units live through the scenario, each with defects of its own.'),
}).meta({ title: 'bisd scenario' });

export type ScenarioFile = z.output<typeof scenarioSchema>;
export type Expectations = z.output<typeof expectations>;
