import type { Command } from 'commander';
import { readDump } from '../../files/dump-file.js';
import { describeDump } from '../../report/dump-summary.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

function run(file: string, flags: { json?: boolean }): void {
  const dump = readDump(file);
  printResult(flags, { kind: 'dump', ...dump }, () => describeDump(dump));
}

export function define(command: Command): void {
  command
    .description('Prints what a dump holds, without needing its plan.')
    .argument('<file>', 'a dump')
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd show unit.dump');
}
