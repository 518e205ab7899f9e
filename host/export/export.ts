// Turns a plan into the files that a chip and its firmware are made from.
import { hardwareCosts } from '../../bist/plan/hardware-cost.js';
import type { Plan } from '../../bist/plan/plan.js';
import { lbistOf } from '../../bist/stumps/lbist.js';
import { storedSeedCount } from '../../bist/stumps/prpg.js';
import { sessionCount } from '../../bist/stumps/settings.js';
import { EXPORT_MARK } from '../files/file-kind.js';
import { fingerprintOf } from '../files/plan-file.js';
import { formatCount } from '../numbers/format.js';
import { coreModule } from './core-module.js';
import { cHeader, firmwareData } from './firmware-files.js';
import type { FunctionalView } from './functional-view.js';
import { FIXED_MODULES, fixedModule, parametersOf } from './parameters.js';
import { topModule } from './top-module.js';
import { wrapped } from './verilog.js';
import { compactorModule, phaseShifterModule, storedValuesOf, tablesModule } from './wiring-modules.js';

export const DEFAULT_PREFIX = 'lbist';
/** Each is a line of a ROM, which synthesis tools make gates of. */
const MOST_TABLE_ROWS = 2 ** 16;

/** Throws a RangeError that names what the plan has and the RTL does not. */
export function checkExportable(plan: Plan): void {
  const options = [...hardwareCosts(plan).map(({ option }) => option), ...(plan.casp ? ['casp'] : [])];
  if (options.length > 0)
    throw new RangeError(
      `there is no RTL yet for ${options.map((option) => `--${option}`).join(' and ')}. Plan without that to export.`,
    );
  if (sessionCount(plan.settings) + storedSeedCount(plan.stumps) > MOST_TABLE_ROWS)
    throw new RangeError(
      `its golden signatures and stored seeds exceed the limit of ${formatCount(MOST_TABLE_ROWS)} for a ROM. Lengthen the sessions.`,
    );
}

/** The text of each file, by its name. A module has a file of its own name. */
export function exportedFiles(plan: Plan, view: FunctionalView, prefix = DEFAULT_PREFIX): Map<string, string> {
  const [lbist, stored] = [lbistOf(plan), storedValuesOf(plan)];
  const parameters = parametersOf(plan, lbist);
  const core = coreModule(plan.circuit, lbist, view);
  const top = topModule(lbist, view, core);
  const tieOffs = top.tieOffs.length > 0 ? `${wrapped(top.tieOffs, '    ').trimStart()},` : '';
  const modules = {
    lbist_top: top.text,
    lbist_core: core.text,
    ...Object.fromEntries(FIXED_MODULES.map((name) => [name, fixedModule(name, parameters)])),
    lbist_phase_shifter: phaseShifterModule(lbist),
    lbist_compactor: compactorModule(lbist),
    lbist_tables: tablesModule(plan, lbist, stored),
    testbench: fixedModule('testbench', parameters).replace("// <the design's pins>", () => tieOffs),
  };
  const moduleNames = new RegExp(`^( *(?:module )?)${DEFAULT_PREFIX}_(?=\\w+ (?:#\\(|\\(|\\w+ \\())`, 'gm');
  const mark = `${EXPORT_MARK} for plan ${fingerprintOf(plan)}. Another export replaces this file.`;
  return new Map([
    ...Object.entries(modules).map(([name, text]): [string, string] => [
      `${name.replace(DEFAULT_PREFIX, prefix)}.v`,
      `// ${mark}\n\n${text.replace(moduleNames, `$1${prefix}_`)}`,
    ]),
    [`${prefix}.h`, `/* ${mark} */\n${cHeader(plan, lbist, stored, prefix)}`],
    [`${prefix}.json`, `${JSON.stringify({ note: mark, ...firmwareData(plan, lbist, stored) }, undefined, 2)}\n`],
  ]);
}
