import type { Command } from 'commander';
import { listSerialDevices } from '../../link/ports.js';
import { table } from '../../report/common/terminal.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

async function run(flags: { json?: boolean }): Promise<void> {
  const ports = await listSerialDevices();
  const rows = ports.map(({ path, manufacturer = '', serialNumber = '' }) => [path, manufacturer, serialNumber]);
  printResult(flags, { ports }, () =>
    rows.length > 0
      ? table(rows, 'lll')
      : ['No serial devices found. Pseudo-terminals work with --port, but are not listed.'],
  );
}

export function define(command: Command): void {
  command.description("Lists this computer's serial devices.").addOption(jsonOption()).action(run);
  addExamples(command, 'bisd ports');
}
