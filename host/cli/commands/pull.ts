import type { Command } from 'commander';
import { contradictionsOf } from '../../files/contradictions.js';
import { savePulledImage } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { pull } from '../../link/pull.js';
import { formatBytes, plural } from '../../numbers/format.js';
import { describeContradictions, recordCount, summariseDump } from '../../report/dump-summary.js';
import { addLinkOptions, withUnit, type LinkFlags } from '../link-options.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';

interface Flags extends LinkFlags {
  readonly output: string;
  readonly force?: boolean;
}

async function run(flags: Flags): Promise<void> {
  declareOutputs([{ file: flags.output, kind: 'dump', isForced: flags.force }]);
  const { image, dump, traffic } = await withUnit(flags, async (client) => ({
    ...(await pull(client, progressBar('Pulling'))),
    traffic: client.traffic,
  }));
  const advice = 'Choose another name, or pass --force to replace it.';
  savePulledImage(flags.output, image, { replace: flags.force, advice });

  const { keyCycle, capacity, overflowCount } = dump.memory;
  const memory = { keyCycle, records: recordCount(dump.memory), capacity, overflowCount };
  const wire = `${formatBytes(traffic.sent + traffic.received)} on the wire, ${plural(traffic.retries, 'retry', 'retries')}`;
  const contradictions = contradictionsOf(dump);
  const result = { file: flags.output, identity: dump.identity, ...memory, traffic };
  printResult(flags, { ...result, ...(contradictions.length > 0 && { contradictions }) }, () => [
    ...summariseDump(dump),
    `Saved to ${flags.output} (${wire}).`,
    ...describeContradictions(contradictions),
  ]);
}

export function define(command: Command): void {
  addLinkOptions(command)
    .description("Reads a unit's fail memory and saves it as a dump. It needs no key, and changes nothing on the unit.")
    .requiredOption('-o, --output <dump>', 'the file to write')
    .option('--force', 'replace the file even if it holds another dump')
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd pull --port /dev/ttyUSB0 -o unit.dump',
    'bisd pull --port COM3 -o unit.dump',
    'bisd pull --port tcp://127.0.0.1:7000 -o unit.dump',
  );
}
