import type { Command } from 'commander';
import { repeated } from './options.js';

/** Adds the flags that fill `NetlistOptions`. */
export function addNetlistOptions(command: Command): void {
  command
    .option('--liberty <lib>', "a Liberty file with the netlist's cells; repeat it for several", repeated)
    .option('--top <module>', 'the top module (default: the largest that nothing instantiates)');
}
