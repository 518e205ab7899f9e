/** A scenario under each combination of some values for its keys. */
import { z } from 'zod';
import { findKeyword } from '../../../bist/input/kinds.js';
import { readYaml, refuse } from '../../files/yaml-file.js';
import { isSameKey, stepsOf, type Overrides } from '../../files/yaml-overrides.js';
import { respellKeys } from '../../files/yaml-values.js';
import { formatCount } from '../../numbers/format.js';
import { DesignCache, readScenario, type ReadOptions } from './read-scenario.js';
import { runKeys } from './run-keys.js';
import type { Scenario } from './scenario.js';

const MAX_ROWS = 1000;

/** Each key with the values to try. */
export type Axes = readonly (readonly [key: string, values: readonly unknown[]])[];

/** What goes before the file's own `runs` and `sweep`. */
export interface SweepChoices {
  readonly runs?: number;
  readonly axes?: Axes;
  readonly seed?: number;
}

export interface SweepOutline {
  /** Absent if nothing asks for many runs. */
  readonly runs?: number;
  readonly sets: readonly Overrides[];
}

export interface SweepRow {
  readonly set: Overrides;
  readonly scenario: Scenario;
}

export interface Sweep {
  readonly file: string;
  readonly runs: number;
  readonly rows: readonly SweepRow[];
}

const outlineKeys = z.preprocess((keys) => respellKeys(keys, Object.keys(runKeys)), z.looseObject(runKeys));

function checkAxes(axes: Axes): void {
  axes.forEach(([key, values], index) => {
    if (findKeyword(stepsOf(key)[0], Object.keys(runKeys))) throw new RangeError(`${key} cannot be swept`);
    if (!Array.isArray(values) || values.length === 0) throw new RangeError(`${key} needs a list of values to try`);
    if (axes.slice(0, index).some(([other]) => isSameKey(key, other)))
      throw new RangeError(`${key} is given twice; list its values once, with commas between them`);
  });
  const rows = axes.reduce((product, [, values]) => product * values.length, 1);
  if (rows > MAX_ROWS)
    throw new RangeError(`the sweep has ${formatCount(rows)} rows, and the limit is ${formatCount(MAX_ROWS)}`);
}

/** Reads only the file's `runs` and `sweep`. Throws a RangeError if the choices do not fit. */
export function outlineSweep(file: string, choices: SweepChoices): SweepOutline {
  const { axes: given = [] } = choices;
  const yaml = readYaml(file, outlineKeys);
  const own = Object.entries(yaml.value.sweep);
  yaml.at(['sweep'], () => checkAxes(own));
  const kept = own.filter(([key]) => !given.some(([other]) => isSameKey(key, other)));
  const axes = [...kept, ...given];
  checkAxes(axes);
  if (choices.seed !== undefined && axes.some(([key]) => isSameKey(key, 'seed')))
    throw new RangeError('the seed is both given and swept');

  const runs = choices.runs ?? yaml.value.runs ?? (axes.length > 0 ? 1 : undefined);
  if (yaml.value.fleet !== undefined && (yaml.value.runs !== undefined || own.length > 0))
    refuse(yaml, ['fleet'], 'a fleet has many units already, and takes neither runs nor sweep');
  const sets = axes.reduce<Overrides[]>(
    (earlier, [key, values]) => earlier.flatMap((set) => values.map((value) => ({ ...set, [key]: value }))),
    [{}],
  );
  return { runs, sets };
}

/** Reads every row, so that whatever is wrong is reported before the first run. Rows share the plans that they can. */
export async function readSweep(file: string, { runs = 1, sets }: SweepOutline, options: ReadOptions): Promise<Sweep> {
  const cache = new DesignCache();
  const rows: SweepRow[] = [];
  for (const set of sets) {
    const scenario = await readScenario(file, { ...options, set, cache });
    if (scenario.fleet)
      throw new Error(`${file} describes a fleet, which has many units already. Run it without --runs and --set.`);
    rows.push({ set, scenario });
  }
  return { file, runs, rows };
}
