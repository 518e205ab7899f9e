import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import { lbistOf } from '../../../bist/stumps/lbist.js';
import { importLog } from '../../diagnosis/logs/imported-log.js';
import { describeFirstWrong, describeNextReadings, summariseLog } from '../../diagnosis/logs/summary.js';
import { writeDump } from '../../files/dump-file.js';
import { readLog } from '../../files/log-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { fingerprintOf, readPlan } from '../../files/plan-file.js';
import { summariseDump } from '../../report/dump-summary.js';
import { addExamples, jsonOption, unitName } from '../options.js';
import { printResult } from '../output.js';

interface Flags {
  readonly plan: string;
  readonly output: string;
  readonly unit?: string;
  readonly json?: boolean;
}

function run(file: string, flags: Flags): void {
  declareOutputs([{ file: flags.output, kind: 'dump' }], [file, flags.plan]);
  const plan = readPlan(flags.plan);
  const imported = importLog(plan, readLog(file, plan.settings, lbistOf(plan).misr.seed));
  const unit = flags.unit ?? basename(file, extname(file));
  const dump = {
    identity: { unit, firmware: 'unknown', planFingerprint: fingerprintOf(plan) },
    memory: imported.memory,
  };
  writeDump(flags.output, dump);
  const log = summariseLog(imported);
  printResult(flags, { identity: dump.identity, log, file: flags.output }, () => [
    ...summariseDump(dump),
    ...describeFirstWrong(log, plan),
    ...describeNextReadings(log),
    `Wrote ${flags.output}${log.firstWrong ? '. bisd diagnose looks for a defect, and for a slip in the log or the description.' : ''}`,
  ]);
}

export function define(command: Command): void {
  command
    .description("Makes a dump from a log of a chip's signatures, for bisd diagnose.")
    .argument('<log>', 'a table with the columns session,signature or patterns,signature')
    .requiredOption('--plan <plan>', "the plan of the chip's self-test")
    .requiredOption('-o, --output <dump>', 'the dump file to write')
    .option('--unit <name>', "the chip's serial number (default: the name of the log)", unitName)
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd import chip7.csv --plan core.plan -o chip7.dump');
}
