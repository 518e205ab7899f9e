/** The `fleet` key of a scenario. */
import { z } from 'zod';
import { parseProbability } from '../../../bist/input/quantities.js';
import { mapping, oneOrMore, parsed, section, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { defectKeys } from '../defect-keys.js';

export const MAX_UNITS = 1_000_000;
const MOST_KINDS = 20;

const cycle = wholeBetween(1, Number.MAX_SAFE_INTEGER);
const count = wholeBetween(0, Number.MAX_SAFE_INTEGER);

const onset = z
  .union([cycle, mapping({ from: cycle, until: cycle })], 'expected a key cycle, or from and until')
  .optional()
  .describe("A key cycle, or a range from which each unit's is drawn. Default: 1.");

const random = mapping({
  rate: parsed(parseProbability).describe('The chance that a unit has them.'),
  defects: defectKeys.prefault({ kinds: 'stuck-at' }).describe('As in a campaign. Default: one stuck-at defect.'),
  onset,
});

const systematic = mapping({
  inject: z.string().describe('KIND:SITE[,SITE][@P], as for --inject.'),
  share: parsed(parseProbability).describe('Of the units.'),
  onset,
});

const fewOf = <Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[] | undefined> =>
  oneOrMore(item)
    .refine((items) => items.length <= MOST_KINDS, `may have at most ${MOST_KINDS} items`)
    .optional();

export const fleetKeys = mapping({
  units: wholeBetween(1, MAX_UNITS),
  random: fewOf(random).describe('Defects at another site in each unit.'),
  systematic: fewOf(systematic).describe('Defects at the same site in each unit that has them.'),
  'returned-after': count
    .optional()
    .describe('Key cycles from its first failed test until a unit is read. Default: at the end of the drive.'),
  expect: section(
    mapping({
      systematic: count.optional().describe('Sites and modules that are called systematic.'),
      located: yesOrNo.optional().describe('Whether the systematic defects are the first findings.'),
    }),
    {},
  ),
});

export type FleetKeys = z.output<typeof fleetKeys>;
