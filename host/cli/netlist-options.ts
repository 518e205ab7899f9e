import type { Command } from 'commander';

/** Adds the flags that fill `NetlistOptions`. */
export function addNetlistOptions(command: Command): void {
  command
    .option(
      '--liberty <lib>',
      "a Liberty file with the netlist's cells; repeat it for several",
      (file, files: string[] | undefined) => [...(files ?? []), file],
    )
    .option('--top <module>', 'the top module (default: the largest that nothing instantiates)');
}
