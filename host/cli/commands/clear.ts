import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import { InputError } from '../../../bist/input/input-error.js';
import { Reason } from '../../../proto/messages.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { fileStemOf, readDump, savePulledImage } from '../../files/dump-file.js';
import { readKey } from '../../files/key-file.js';
import { clear, covers, isClear } from '../../link/clear.js';
import { readStatus } from '../../link/identify.js';
import { pull, type Readout } from '../../link/pull.js';
import { RefusedError } from '../../link/refused-error.js';
import { plural } from '../../numbers/format.js';
import { allRecordCount, summariseDump } from '../../report/dump-summary.js';
import { addLinkOptions, keyOption, withUnit, type LinkFlags } from '../link-options.js';
import { addExamples, jsonOption, UsageError } from '../options.js';
import { printResult, warn } from '../output.js';
import { progressBar } from '../progress.js';

interface Flags extends LinkFlags {
  readonly dump?: string;
  readonly key?: string;
  readonly yes?: boolean;
}

const backupName = ({ dump, snapshot }: Readout): string =>
  `${fileStemOf(dump.identity.unit)}-${dump.memory.keyCycle}-${snapshot.checksum.toString(16).padStart(8, '0')}.dump`;

function checkSaved(file: string, saved: Dump, current: Dump): void {
  if (covers(saved, current)) return;
  const cause =
    saved.identity.unit === current.identity.unit
      ? 'does not hold all that the unit remembers now'
      : `is a dump of unit ${saved.identity.unit}, and this is ${current.identity.unit}`;
  throw new InputError(file, undefined, `${cause}. Nothing was cleared. Pull the unit again, or leave out --dump.`);
}

async function confirm(dump: Dump, file: string): Promise<void> {
  warn([...summariseDump(dump), `A copy is in ${file}.`].join('\n'));
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.once('close', () => resolve('')).question("Clear the unit's fail memory? [y/N] ", resolve);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Nothing was cleared.');
}

async function run(flags: Flags): Promise<void> {
  if (!flags.yes && !process.stdin.isTTY) throw new UsageError('There is no terminal to ask on. Pass --yes to clear.');
  const key = flags.key === undefined ? undefined : readKey(flags.key);
  const saved = flags.dump === undefined ? undefined : readDump(flags.dump);

  await withUnit(flags, async (client) => {
    const readout = await pull(client, progressBar('Pulling'));
    const { identity, memory } = readout.dump;
    if (isClear(memory)) {
      printResult(flags, { identity, cleared: false, records: 0 }, () => ['The memory is clear already.']);
      return;
    }
    if (!key && (await readStatus(client)).locked) throw new RefusedError(client.path, { reason: Reason.LOCKED });
    const file = flags.dump ?? backupName(readout);
    if (saved) checkSaved(file, saved, readout.dump);
    else savePulledImage(file, readout.image);
    if (!flags.yes) await confirm(readout.dump, file);

    await clear(client, readout, key);
    const records = allRecordCount(memory);
    printResult(flags, { identity, cleared: true, records, file }, () => [
      `Cleared ${plural(records, 'record')} and the test history. A copy is in ${file}.`,
    ]);
  });
}

export function define(command: Command): void {
  addLinkOptions(command)
    .description(
      "Clears a unit's fail memory, but only of what is saved: in the dump that --dump names, or else in a new file " +
        'UNIT-KEYCYCLE-CHECKSUM.dump in the current folder.',
    )
    .option('--dump <dump>', 'the dump that already holds this memory')
    .addOption(keyOption())
    .option('-y, --yes', 'do not ask first')
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd clear --port /dev/ttyUSB0 --dump unit.dump --key workshop.key',
    'bisd clear --port tcp://127.0.0.1:7000 --yes',
  );
}
