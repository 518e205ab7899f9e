import { Option, type Command } from 'commander';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { isAmong, METHODS, RAW_METHOD_NAMES, RETEST_METHODS, type Method } from '../../diagnosis/core/result.js';
import { DEFAULT_BUDGET } from '../../diagnosis/core/tester-session.js';
import { diagnoseDump, lacksRetest } from '../../diagnosis/diagnose-dump.js';
import { checkDumpFitsPlan, includingBlocks } from '../../diagnosis/diagnose.js';
import { parsePartitioning, type Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { readDump } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { readPlan } from '../../files/plan-file.js';
import { describeDiagnosis } from '../../report/diagnosis-text.js';
import { addLinkOptions, keyOption, waitingTime } from '../link-options.js';
import {
  addExamples,
  choiceOption,
  givenOptions,
  jsonOption,
  parsedBy,
  threadsOption,
  UsageError,
  wholeNumber,
} from '../options.js';
import { printResult } from '../output.js';
import { hideProgress, progressBar } from '../progress.js';
import type { Result, RetestFlags } from '../retest.js';
import { saveReport } from '../save-report.js';
import { prepareThreads } from '../workers.js';

interface Flags extends Omit<RetestFlags, 'port'> {
  readonly plan: string;
  readonly method: Method;
  readonly port?: string;
  readonly retest: boolean;
  readonly partition?: Partitioning;
  readonly html?: string;
  readonly threads?: number;
}

const NEED_PORT = ['baud', 'timeout', 'key', 'output', 'maxPatterns', 'maxWireTime'];

function checkUsage(file: string, flags: Flags, command: Command): void {
  declareOutputs(
    [
      { file: flags.html, kind: 'html' },
      { file: flags.output, kind: 'dump' },
    ],
    [file, flags.plan, flags.key],
  );
  const idle = givenOptions(command).find((option) => NEED_PORT.includes(option.attributeName()));
  if (flags.port === undefined && idle) throw new UsageError(`--${idle.name()} needs --port`);
  if (flags.port !== undefined && !isAmong(RETEST_METHODS, flags.method))
    throw new UsageError(`the method ${flags.method} reads only the fail memory. Leave out --port.`);
  if (flags.partition && flags.partition.kind !== 'none' && !isAmong(RAW_METHOD_NAMES, flags.method))
    throw new UsageError(`--partition needs one of the methods ${RAW_METHOD_NAMES.join(', ')}`);
}

/** With the unit if it is connected, else with the retest that the dump holds, else from the fail memory alone. */
async function locate(file: string, plan: Plan, dump: Dump, flags: Flags, threads: number): Promise<Result> {
  const { method, port } = flags;
  const work = { threads, partitioning: flags.partition, progress: progressBar('signatures explained') };
  if (isAmong(RETEST_METHODS, method) && port !== undefined) {
    const { retestAndSave } = await import('../retest.js');
    const { diagnosis, failure } = await retestAndSave(file, plan, dump, { ...flags, port }, { ...work, method });
    return { diagnosis: await includingBlocks(diagnosis, plan, dump), failure };
  }
  const used = flags.retest ? dump : { ...dump, retests: undefined };
  if (lacksRetest(used, method))
    throw new UsageError(`the method ${method} needs the unit on --port, or a dump that holds a retest`);
  return { diagnosis: await diagnoseDump(plan, used, { ...work, method, file }) };
}

async function run(file: string, flags: Flags, command: Command): Promise<void> {
  checkUsage(file, flags, command);
  const threads = prepareThreads(flags, flags.plan);
  const dump = readDump(file);
  const plan = readPlan(flags.plan);
  checkDumpFitsPlan(plan, dump, { dump: file, plan: flags.plan });
  const { diagnosis, failure } = await locate(file, plan, dump, flags, threads);
  hideProgress();
  printResult(flags, diagnosis, () => describeDiagnosis(diagnosis, plan, dump));
  if (flags.html !== undefined) {
    const { diagnosisPage } = await import('../../report/html/diagnosis-page.js');
    saveReport(flags.html, 'html', await diagnosisPage(diagnosis, plan, dump));
  }
  if (failure) throw failure;
}

function addRetestOptions(command: Command): Command {
  const { patterns, wireSeconds } = DEFAULT_BUDGET;
  return addLinkOptions(command, false)
    .addOption(keyOption())
    .option('--max-patterns <n>', 'the most patterns that a retest may apply', wholeNumber(1, 1e9), patterns)
    .addOption(
      new Option('--max-wire-time <time>', 'the most modelled time that a retest may take on the line')
        .argParser(waitingTime)
        .default(1000 * wireSeconds, `${wireSeconds}s`),
    )
    .option('-o, --output <dump>', 'save the dump with the retest here, and leave the given one as it is')
    .addOption(new Option('--no-retest', 'ignore the retests that the dump holds').conflicts('port'));
}

export function define(command: Command): void {
  command
    .description(
      "Locates a unit's defects from its dump, and says what to do with the unit. With --port it also retests the unit, " +
        'and adds what it sees to the dump.',
    )
    .argument('<dump>', 'the fail memory, as `bisd pull` saved it')
    .requiredOption('--plan <plan>', 'the plan that the unit was flashed with')
    .addOption(
      choiceOption('--method <name>', 'the default, or a published method to compare it with', METHODS).default(
        'likelihood',
      ),
    )
    .option(
      '--partition <kind>',
      'cut the circuit up first: static[:BLOCKS] or dynamic[:SHARE]',
      parsedBy(parsePartitioning),
    )
    .option('--html <file>', 'also write the report as one offline page');
  addRetestOptions(command).addOption(threadsOption()).addOption(jsonOption()).action(run);
  addExamples(
    command,
    'bisd diagnose unit.dump --plan core.plan',
    'bisd diagnose unit.dump --plan core.plan --html report.html',
    'bisd diagnose unit.dump --plan core.plan --port /dev/ttyUSB0 --key workshop.key',
    'bisd diagnose unit.dump --plan core.plan --port /dev/ttyUSB0 --method derric',
    'bisd diagnose unit.dump --plan core.plan --method published --json',
  );
}
