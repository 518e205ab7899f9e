import type { Command } from 'commander';
import { identify, readStatus } from '../../link/identify.js';
import { formatCount } from '../../numbers/format.js';
import { indent, table } from '../../report/common/terminal.js';
import { describeFill, describeUnit } from '../../report/dump-summary.js';
import { addLinkOptions, withUnit, type LinkFlags } from '../link-options.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

async function run(flags: LinkFlags): Promise<void> {
  await withUnit(flags, async (client) => {
    const identity = await identify(client);
    const status = await readStatus(client);
    const rows = [
      ['key cycle', formatCount(status.keyCycle)],
      ['fail memory', describeFill(status.records, status.capacity, status.overflowCount)],
      ['clear and test', status.locked ? "need the unit's key" : 'need no key'],
    ];
    printResult(flags, { identity, ...status }, () => [describeUnit(identity), ...indent(table(rows, 'll'))]);
  });
}

export function define(command: Command): void {
  addLinkOptions(command)
    .description('Asks which unit is on a port, and how full its fail memory is.')
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd status --port /dev/ttyUSB0 --baud 57600');
}
