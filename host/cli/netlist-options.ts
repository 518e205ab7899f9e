import type { Command } from 'commander';
import { macroOf, type NetlistOptions } from '../../bist/netlist/readers/read-netlist.js';
import { parsedBy, repeated } from './options.js';

const checkMacro = parsedBy(macroOf);

function addMacro(text: string, earlier?: string[]): string[] {
  checkMacro(text);
  return repeated(text, earlier);
}

/** Adds the flags that fill `NetlistOptions`. */
export function addNetlistOptions(command: Command): void {
  command
    .option('--netlist <file>', 'a further file of the design, or with models of its cells; repeatable', repeated)
    .option('--liberty <lib>', "a Liberty file with the netlist's cells; repeat it for several", repeated)
    .option('-D, --define <macro>', 'a Verilog macro, as NAME or NAME=TEXT; repeatable', addMacro)
    .option('--top <module>', 'the top module (default: the largest that nothing instantiates)');
}

/** Adds the netlist as a command's argument. Any files after it mean the same as `--netlist`. */
export function addNetlistArgument(command: Command, description: string): Command {
  return command
    .argument('<netlist>', description)
    .argument('[more...]', 'further files of the design, or with models of its cells');
}

export const withMoreFiles = <Options extends NetlistOptions>(options: Options, more: readonly string[]): Options => ({
  ...options,
  netlist: [...more, ...(options.netlist ?? [])],
});
