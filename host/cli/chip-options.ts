import { Option, type Command } from 'commander';
import { checkChipDefect, parseChipDefect, type ChipDefect } from '../../bist/chip/chip-defect.js';
import { MAX_DEFECTS } from '../../bist/faults/defect.js';
import { quote } from '../../bist/input/input-error.js';
import { parseRate } from '../../bist/input/quantities.js';
import { readNetlist, type NetlistOptions } from '../../bist/netlist/readers/read-netlist.js';
import { netsWithPoints } from '../../bist/netlist/test-logic.js';
import type { Plan } from '../../bist/plan/plan.js';
import { SETTING_LIMITS } from '../../bist/stumps/settings.js';
import { dieWithLogic } from '../../ecu/hardware/die.js';
import { UPSET_TARGETS, type UpsetTarget } from '../../ecu/hardware/radiation.js';
import type { Die } from '../../ecu/hardware/silicon.js';
import { openFlashFile } from '../simulation/flash-file.js';
import {
  buildUnit,
  checkUpsetRate,
  MAX_KEY_CYCLES,
  runKeyCycles,
  type Chip,
  type SimulatedUnit,
} from '../simulation/simulated-unit.js';
import { addNetlistOptions } from './netlist-options.js';
import { asUsage, parsedBy, repeated, UsageError, unitName, wholeNumber } from './options.js';
import { progressBar } from './progress.js';
import { keepHeapSteady } from './steady-heap.js';

/** The flags that describe a simulated unit. */
export interface ChipFlags extends NetlistOptions {
  readonly silicon?: string;
  readonly inject?: readonly string[];
  readonly slowGate?: readonly string[];
  readonly upsetRate?: number;
  readonly upsetsIn?: readonly UpsetTarget[];
  readonly keyCycles: number;
  readonly seed: number;
  readonly unit?: string;
}

function parseTargets(text: string): UpsetTarget[] {
  return text.split(',').map((word) => {
    const target = UPSET_TARGETS.find((known) => known === word.trim().toLowerCase());
    if (target) return target;
    throw new RangeError(`expected some of ${UPSET_TARGETS.join(', ')}`);
  });
}

export function addChipOptions(command: Command): Command {
  command
    .option('--silicon <netlist>', "the logic as it really is, between the plan's inputs, outputs and flip-flops")
    .option('--inject <defect>', 'a defect, as KIND:SITE[,SITE][@P]; repeatable', repeated)
    .option('--slow-gate <gate>', "in one of the plan's blocks, as BLOCK:KIND:NET=DELAY; repeatable", repeated)
    .option('--transient-rate, --upset-rate <r>', 'upsets during test, such as 0.01/ms', parsedBy(parseRate))
    .option('--upsets-in <targets>', `what upsets strike (default: ${UPSET_TARGETS.join()})`, parsedBy(parseTargets))
    .addOption(new Option('--key-cycles <n>', 'key cycles to run').argParser(wholeNumber(0, MAX_KEY_CYCLES)).default(1))
    .option('--seed <n>', 'seed of the upsets and of intermittent defects', wholeNumber(...SETTING_LIMITS.seed), 1)
    .option('--unit <name>', "the unit's serial number (default: SIM- and the seed)", unitName);
  addNetlistOptions(command);
  return command;
}

function parseInjection(die: Die, text: string): ChipDefect {
  try {
    return checkChipDefect(die, parseChipDefect(die.circuit, text));
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(`--inject ${quote(text)}: ${error.message}`) : error;
  }
}

async function blocksOf({ casp, settings }: Plan, { slowGate, seed }: ChipFlags): Promise<Chip['casp']> {
  if (!casp && slowGate) throw new UsageError('--slow-gate needs a plan that was made with --casp');
  if (!casp) return undefined;
  const { caspWithSlowGates } = await import('./slow-gate-option.js');
  return caspWithSlowGates(casp, settings.clockHz, slowGate ?? [], seed);
}

/** Builds the unit that the flags describe, on the flash in the file `nvm` if one is given, and runs its key cycles. */
export async function startUnit(plan: Plan, flags: ChipFlags, nvm?: string): Promise<SimulatedUnit> {
  const { silicon, inject = [], upsetRate = 0, upsetsIn: upsetTargets, seed, unit: name } = flags;
  if (inject.length > MAX_DEFECTS) throw new UsageError(`a chip can have at most ${MAX_DEFECTS} defects`);
  asUsage(() => checkUpsetRate(plan, upsetRate));
  const reading = { ...flags, likelyTop: plan.circuit.name, keptNets: netsWithPoints(plan.circuit) };
  const die = silicon === undefined ? plan : dieWithLogic(plan, await readNetlist(silicon, reading), silicon);
  const defects = inject.map((text) => parseInjection(die, text));
  const casp = await blocksOf(plan, flags);
  const flash = nvm === undefined ? undefined : openFlashFile(nvm, plan);
  keepHeapSteady();
  const unit = buildUnit(plan, { die, defects, upsetRate, upsetTargets, seed, name, flash, casp });
  return runKeyCycles(unit, flags.keyCycles, progressBar('key cycles'));
}
