import type { Command } from 'commander';
import { parseWholeNumber } from '../../bist/input/numbers.js';
import { parseBytes, parseProbability } from '../../bist/input/quantities.js';
import type { NetlistOptions } from '../../bist/netlist/readers/read-netlist.js';
import { SETTING_LIMITS } from '../../bist/stumps/settings.js';
import { parseTestPointAmount, type TestPointAmount } from '../../bist/testability/choices.js';
import { DEFAULT_BUDGETS } from '../tuning/design/budgets.js';
import { addNetlistOptions } from './netlist-options.js';
import { listOf, parsedBy, threadsOption } from './options.js';
import { addPointRuleOptions, type PointRuleOptions } from './test-point-options.js';

/** The flags that only `tune NETLIST` has. */
export interface DesignFlags extends NetlistOptions, PointRuleOptions {
  output?: string;
  coverage?: number;
  maxRom?: number;
  maxFailMemory?: number;
  maxArea?: number;
  testPoints?: TestPointAmount[];
  chains?: number[];
  sessionLength?: number[];
  threads?: number;
}

export const DESIGN_FLAGS: readonly string[] = [
  ...(['output', 'coverage', 'maxRom', 'maxFailMemory', 'maxArea', 'testPoints', 'chains', 'sessionLength'] as const),
  ...(['keepPointsOff', 'pointsPerCell', 'netlist', 'liberty', 'define', 'top', 'threads'] as const),
] satisfies (keyof DesignFlags)[];

const counts = (setting: keyof typeof SETTING_LIMITS): ReturnType<typeof listOf<number>> =>
  listOf((text) => parseWholeNumber(text, SETTING_LIMITS[setting][0], SETTING_LIMITS[setting][1]));

export function addDesignOptions(command: Command): void {
  command
    .optionsGroup('Designing the test of a netlist:')
    .option('-o, --output <plan>', 'write the recommended plan')
    .option(
      '--coverage <p>',
      `stuck-at coverage to reach (default: ${100 * DEFAULT_BUDGETS.coverage}%)`,
      parsedBy(parseProbability),
    )
    .option('--max-rom <size>', 'of the golden signatures and the seeds', parsedBy(parseBytes))
    .option('--max-fail-memory <size>', 'of the fail memory and the signature window', parsedBy(parseBytes))
    .option(
      '--max-area <p>',
      "that test points, chains and a wider PRPG may add to the design's",
      parsedBy(parseProbability),
    )
    .option('--test-points <amount,...>', 'try only these, such as 0,1%', listOf(parseTestPointAmount))
    .option('--chains <n,...>', 'try only these numbers of scan chains', counts('chains'))
    .option('--session-length <n,...>', 'try only these', counts('sessionLength'))
    .addOption(threadsOption());
  addPointRuleOptions(command);
  addNetlistOptions(command);
}
