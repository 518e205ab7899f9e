import { checkChipDefect, parseChipDefect, type ChipDefect } from '../../../bist/chip/chip-defect.js';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { Random } from '../../../bist/random.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import { refuse, type YamlFile, type YamlPath } from '../../files/yaml-file.js';
import { drawDefects, type DefectMix } from '../random-defects.js';
import type { Calendar } from './calendar.js';
import type { FleetKeys } from './fleet-keys.js';
import type { Period } from './scenario.js';
import type { ScenarioFile } from './schema.js';

/** How a fleet's units differ from one another. All else in the scenario holds for each of them. */
export interface Population {
  readonly units: number;
  readonly random: readonly { readonly rate: number; readonly mix: DefectMix; readonly onset: Period }[];
  readonly systematic: readonly { readonly defect: ChipDefect; readonly units: number; readonly onset: Period }[];
  readonly returnedAfter?: number;
  readonly expect: FleetKeys['expect'];
}

const NO_BLOCKS = "a fleet's units do not test blocks while driving";

/** Checks what a schema cannot. Whatever is wrong is reported with its line. */
export function readPopulation(yaml: YamlFile<ScenarioFile>, die: Die, calendar: Calendar): Population | undefined {
  const { fleet, visits, expect, defects, casp, blocks } = yaml.value;
  if (!fleet) return undefined;
  const refuseIf = (isWrong: boolean, path: YamlPath, reason: string): void => {
    if (isWrong) refuse(yaml, path, reason);
  };
  const onsetOf = (path: YamlPath, onset: number | Period = 1): Period => {
    const period = typeof onset === 'number' ? { from: onset, until: onset } : onset;
    refuseIf(period.until < period.from, [...path, 'onset'], 'ends before it begins');
    yaml.at([...path, 'onset'], () => calendar.lastBy({ keyCycle: period.until }));
    return period;
  };
  refuseIf(visits.length > 0, ['visits'], "a fleet's units are read once, when they are returned");
  refuseIf(casp !== undefined, ['casp'], NO_BLOCKS);
  refuseIf(blocks.length > 0, ['blocks'], NO_BLOCKS);
  refuseIf(Object.keys(expect).length > 0, ['expect'], "a fleet's expectations go under fleet");
  const drawn = defects.findIndex(
    ({ random, rate, onset }) => (random ?? rate) !== undefined || 'between' in (onset ?? {}),
  );
  refuseIf(drawn >= 0, ['defects', drawn], "what a fleet's units draw goes under fleet");

  const random = (fleet.random ?? []).map(({ rate, defects: mix, onset }, index) => {
    const path = ['fleet', 'random', index];
    yaml.at(path, () => drawDefects(die.circuit, mix, new Random(index)));
    return { rate, mix, onset: onsetOf(path, onset) };
  });
  const systematic = (fleet.systematic ?? []).map(({ inject, share, onset }, index) => {
    const path = ['fleet', 'systematic', index];
    const defect = yaml.at([...path, 'inject'], () => checkChipDefect(die, parseChipDefect(die.circuit, inject)));
    return { defect, units: Math.round(share * fleet.units), onset: onsetOf(path, onset) };
  });
  const most = random.reduce((sum, { mix }) => sum + mix.count, defects.length + systematic.length);
  refuseIf(most > MAX_DEFECTS, ['fleet'], `a unit could get ${most} defects, and the limit is ${MAX_DEFECTS}`);
  return { units: fleet.units, random, systematic, returnedAfter: fleet['returned-after'], expect: fleet.expect };
}
