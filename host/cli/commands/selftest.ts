import type { Command } from 'commander';
import { writeDump } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { readPlan } from '../../files/plan-file.js';
import { formatMilliseconds } from '../../numbers/format.js';
import { countClasses, lastResult, summariseDump } from '../../report/dump-summary.js';
import { pullInProcess } from '../../simulation/in-process-link.js';
import { addChipOptions, startUnit, type ChipFlags } from '../chip-options.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

interface Flags extends ChipFlags {
  readonly plan: string;
  readonly output: string;
  readonly nvm?: string;
  readonly json?: boolean;
}

async function run(flags: Flags): Promise<void> {
  declareOutputs(
    [
      { file: flags.output, kind: 'dump' },
      { file: flags.nvm, kind: 'flash' },
    ],
    [flags.plan, flags.silicon, ...(flags.liberty ?? [])],
  );
  const plan = readPlan(flags.plan);
  const unit = await startUnit(plan, flags, flags.nvm);
  const dump = await pullInProcess(unit);
  writeDump(flags.output, dump);

  const { keyCycle, records, chainRecords = [], cellRecords = [], capacity, overflowCount } = dump.memory;
  const [classes, result] = [countClasses(records), lastResult(dump.memory)];
  const testTimeMs = (1000 * unit.testCycles) / plan.settings.clockHz;
  const flushTimeMs = (1000 * unit.flushCycles) / plan.settings.clockHz;
  const brokenChains = [...new Set([...chainRecords, ...cellRecords].map(({ chain }) => chain))];
  const memory = { brokenChains, keyCycle, records: records.length, classes, capacity, overflowCount };
  const found = Object.entries(classes).flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []));
  printResult(
    flags,
    { file: flags.output, identity: dump.identity, result, testTimeMs, flushTimeMs, ...memory },
    () => [
      ...summariseDump(dump),
      `Last test: ${result}. Records: ${found.join(', ') || 'none'}. Time spent testing: ${formatMilliseconds(testTimeMs)}.`,
      `Saved to ${flags.output}.`,
    ],
  );
}

export function define(command: Command): void {
  command
    .description('Simulates a unit through its key cycles, reads its fail memory over the link, and saves the dump.')
    .requiredOption('--plan <plan>', 'the plan that the unit is flashed with')
    .requiredOption('-o, --output <dump>', 'the file to write')
    .option('--nvm <file>', "keep the unit's flash in this file, and go on from what it holds");
  addChipOptions(command).addOption(jsonOption()).action(run);
  addExamples(
    command,
    'bisd selftest --plan core.plan -o unit.dump --inject stuck-at-0:n41',
    'bisd selftest --plan core.plan -o unit.dump --inject wired-and:n7,n41@0.3 --key-cycles 20',
    'bisd selftest --plan core.plan -o unit.dump --silicon faulty.bench --upset-rate 0.1/ms',
  );
}
