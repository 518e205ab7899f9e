import type { Command } from 'commander';
import type { CaspProgram } from '../../bist/casp/program.js';
import { settingsFor, withSessions, type Plan } from '../../bist/plan/plan.js';
import type { PlanSettings } from '../../bist/stumps/settings.js';
import { intervalObjection } from '../files/casp-interval.js';
import { readPlan } from '../files/plan-file.js';
import { asUsage, givenOptions, UsageError } from './options.js';

/** The options that leave the hardware and the patterns as they are, and the setting that each one sets. */
export const REVISABLE: Partial<Record<string, keyof PlanSettings>> = {
  sessionLength: 'sessionLength',
  attempts: 'attempts',
  reference: 'reference',
  failMemory: 'failMemory',
  overflowSignatures: 'overflowSignatures',
  window: 'windowPatterns',
  clock: 'clockHz',
  policy: 'policy',
  rule: 'rule',
  keyOnBudget: 'keyOnBudgetMs',
  keyOffBudget: 'keyOffBudgetMs',
  ageingCycles: 'ageingCycles',
};

export const OTHER_OPTIONS = ['output', 'exportVectors', 'exportSignatures', 'casp', 'threads', 'json'];

function checkIntervals(casp: CaspProgram, clockHz: number): void {
  for (const block of casp.blocks) {
    const objection = intervalObjection(casp, block, clockHz);
    if (objection !== undefined)
      throw new UsageError(`at this clock, the interval of ${block.name} ${objection}. Give new blocks with --casp.`);
  }
}

/** The plan in `file`, changed only in the settings that the user gave to `command`. */
export function revisePlan(file: string, command: Command): Plan {
  const changes: Record<string, unknown> = {};
  for (const option of givenOptions(command)) {
    const name = option.attributeName();
    if (OTHER_OPTIONS.includes(name)) continue;
    const setting = REVISABLE[name];
    if (!setting) {
      throw new UsageError(
        `${file} is a plan, which keeps its patterns. For --${option.name()}, start from the netlist.`,
      );
    }
    changes[setting] = command.getOptionValue(name);
  }
  const plan = readPlan(file);
  const settings = asUsage(() => settingsFor(plan.circuit, { ...plan.settings, ...changes }));
  if (plan.casp && command.getOptionValue('casp') === undefined) checkIntervals(plan.casp, settings.clockHz);
  return withSessions(plan, settings);
}
