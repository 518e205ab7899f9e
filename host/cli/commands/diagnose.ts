import { Option, type Command } from 'commander';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { checkDumpFitsPlan } from '../../diagnosis/core/dump-check.js';
import type { Method } from '../../diagnosis/core/result.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { parsePartitioning, type Partitioning } from '../../diagnosis/logic/partition/partitioning.js';
import { DEFAULT_METHOD, METHOD_NAMES, METHODS, methodsThat } from '../../diagnosis/methods.js';
import { readDump } from '../../files/dump-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { readPlan } from '../../files/plan-file.js';
import { planFileFor } from '../../files/plan-folder.js';
import { withCoverageGaps } from '../../report/diagnosis-result.js';
import { describeDiagnosis } from '../../report/diagnosis-text.js';
import type { Located } from '../../workshop/check.js';
import { addRetestBudgetOptions, PLANS_HELP, timeLimitOption } from '../diagnosis-options.js';
import { addLinkOptions, keyOption } from '../link-options.js';
import {
  addExamples,
  choiceOption,
  givenOptions,
  jsonOption,
  parsedBy,
  threadsOption,
  UsageError,
} from '../options.js';
import { printResult } from '../output.js';
import { hideProgress, progressBar } from '../progress.js';
import type { RetestFlags } from '../retest.js';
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
  /** In milliseconds. */
  readonly timeLimit: number;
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
  if (flags.port !== undefined && METHODS[flags.method].reads === 'fail-memory')
    throw new UsageError(`the method ${flags.method} reads only the fail memory. Leave out --port.`);
  if (flags.partition && flags.partition.kind !== 'none' && !METHODS[flags.method].partitions)
    throw new UsageError(
      `--partition needs one of the methods ${methodsThat(({ partitions = false }) => partitions).join(', ')}`,
    );
}

/** With the unit if it is connected, else with the retest that the dump holds, else from the fail memory alone. */
async function locate(file: string, plan: Plan, dump: Dump, flags: Flags, threads: number): Promise<Located> {
  const { method, port } = flags;
  const work = {
    threads,
    timeLimitMs: flags.timeLimit,
    partitioning: flags.partition,
    progress: progressBar('signatures explained'),
  };
  if (port !== undefined) {
    const { retestAndSave } = await import('../retest.js');
    return retestAndSave(file, plan, dump, { ...flags, port }, { ...work, method });
  }
  const used = flags.retest ? dump : { ...dump, retests: undefined };
  if (METHODS[method].reads === 'retest' && !used.retests)
    throw new UsageError(`the method ${method} needs the unit on --port, or a dump that holds a retest`);
  return { diagnosis: await diagnose(plan, used, { ...work, method, file }) };
}

async function run(file: string, flags: Flags, command: Command): Promise<void> {
  checkUsage(file, flags, command);
  const dump = readDump(file);
  const planFile = planFileFor(flags.plan, dump, file);
  const threads = prepareThreads(flags, planFile);
  const plan = readPlan(planFile);
  checkDumpFitsPlan(plan, dump, { dump: file, plan: planFile });
  const { diagnosis, failure } = await locate(file, plan, dump, flags, threads);
  hideProgress();
  printResult(flags, withCoverageGaps(diagnosis, plan), () => describeDiagnosis(diagnosis, plan, dump));
  if (flags.html !== undefined) {
    const { diagnosisPage } = await import('../../report/html/diagnosis-page.js');
    saveReport(flags.html, 'html', await diagnosisPage(diagnosis, plan, dump));
  }
  if (failure) throw failure;
}

function addRetestOptions(command: Command): Command {
  return addRetestBudgetOptions(addLinkOptions(command, false).addOption(keyOption()))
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
    .requiredOption('--plan <plan>', PLANS_HELP)
    .addOption(
      choiceOption('--method <name>', 'the default, or a published method to compare it with', METHOD_NAMES).default(
        DEFAULT_METHOD,
      ),
    )
    .option(
      '--partition <kind>',
      'cut the circuit up first: static[:BLOCKS] or dynamic[:SHARE]',
      parsedBy(parsePartitioning),
    )
    .addOption(timeLimitOption())
    .option('--html <file>', 'also write the report as one offline page');
  addRetestOptions(command).addOption(threadsOption()).addOption(jsonOption()).action(run);
  addExamples(
    command,
    'bisd diagnose unit.dump --plan core.plan',
    'bisd diagnose unit.dump --plan plans --html report.html',
    'bisd diagnose unit.dump --plan core.plan --port /dev/ttyUSB0 --key workshop.key',
    'bisd diagnose unit.dump --plan core.plan --port /dev/ttyUSB0 --method derric',
    'bisd diagnose unit.dump --plan core.plan --method published --json',
  );
}
