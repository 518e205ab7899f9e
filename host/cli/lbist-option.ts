import type { Command } from 'commander';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { planWith, settingsFor, type Plan, type WorkOptions } from '../../bist/plan/plan.js';
import { stumpsOf } from '../../bist/stumps/lbist.js';
import type { PlanSettings } from '../../bist/stumps/settings.js';
import { asUsage, givenOptions, UsageError } from './options.js';
import { OTHER_OPTIONS, REVISABLE } from './revise-plan.js';

const NETLIST_OPTIONS = ['netlist', 'liberty', 'define', 'top'];

/** Only the length of the test and the settings of its controller are left to choose. */
export function checkLbistOptions(command: Command): void {
  const allowed = ['lbist', 'patterns', ...NETLIST_OPTIONS, ...OTHER_OPTIONS, ...Object.keys(REVISABLE)].filter(
    (name) => name !== 'reference' && name !== 'casp',
  );
  const refused = givenOptions(command).find((option) => !allowed.includes(option.attributeName()));
  if (refused) throw new UsageError(`--${refused.name()} does not go with --lbist, whose hardware is already designed`);
}

export async function planForLbist(
  file: string,
  circuit: Circuit,
  choices: Partial<PlanSettings>,
  work: WorkOptions,
): Promise<Plan> {
  const lbist = (await import('../files/lbist-file.js')).readLbist(file, circuit);
  const hardware = { chains: lbist.chains.length, misrWidth: lbist.misr.width };
  return asUsage(() => planWith(circuit, settingsFor(circuit, { ...choices, ...hardware }), stumpsOf(lbist), work));
}
