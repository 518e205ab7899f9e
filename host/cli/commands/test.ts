import type { Command } from 'commander';
import type { TestSummary } from '../../../proto/unit-memory.js';
import { contradictionsOfPass } from '../../files/contradictions.js';
import { readKey } from '../../files/key-file.js';
import { DEFAULT_DEADLINE_MS } from '../../link/defaults.js';
import { identify } from '../../link/identify.js';
import { pull } from '../../link/pull.js';
import { runTest } from '../../link/run-test.js';
import { formatMilliseconds } from '../../numbers/format.js';
import { describeContradictions, describeUnit } from '../../report/dump-summary.js';
import { describeTest } from '../../report/unit-events.js';
import { addLinkOptions, keyOption, waitingTime, withUnit, type LinkFlags } from '../link-options.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

interface Flags extends LinkFlags {
  readonly key?: string;
}

const describeResult = (summary: TestSummary): string[] => [
  describeTest(summary),
  ...(summary.failed > 0 ? ['Read what it recorded with bisd pull.'] : []),
];

async function run(flags: Flags): Promise<void> {
  const key = flags.key === undefined ? undefined : readKey(flags.key);
  await withUnit(flags, async (client) => {
    const identity = await identify(client);
    const reported = await runTest(client, key);
    const contradictions =
      reported.result === 'passed' ? contradictionsOfPass(reported, (await pull(client)).dump) : [];
    const summary =
      contradictions.length > 0 ? { ...reported, result: 'incomplete' as const, contradictions } : reported;
    printResult(flags, { identity, ...summary }, () => [
      describeUnit(identity),
      ...describeResult(summary),
      ...describeContradictions(contradictions),
    ]);
  });
}

export function define(command: Command): void {
  const deadline = `give up when the test takes this long (default: ${formatMilliseconds(DEFAULT_DEADLINE_MS)})`;
  addLinkOptions(command)
    .description('Has a unit run its whole self-test now. What it finds goes into its fail memory.')
    .addOption(keyOption())
    .option('--deadline <time>', deadline, waitingTime)
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd test --port /dev/ttyUSB0 --key workshop.key');
}
