import { Option, type Command } from 'commander';
import { checkDumpFitsPlan, diagnose } from '../../diagnosis/diagnose.js';
import { METHODS, type Method } from '../../diagnosis/diagnosis.js';
import { readDump } from '../../files/dump-file.js';
import { readPlan } from '../../files/plan-file.js';
import { writeAtomically } from '../../files/write-atomically.js';
import { describeDiagnosis } from '../../report/diagnosis-text.js';
import { addExamples, jsonOption, refuseToOverwrite, threadsOption } from '../options.js';
import { printResult, warn } from '../output.js';
import { hideProgress, progressBar } from '../progress.js';
import { prepareThreads } from '../workers.js';

interface DiagnoseCommandOptions {
  plan: string;
  method: Method;
  html?: string;
  threads?: number;
  json?: boolean;
}

async function run(file: string, options: DiagnoseCommandOptions): Promise<void> {
  refuseToOverwrite([file, options.plan], [options.html]);
  const threads = prepareThreads(options, options.plan);
  const dump = readDump(file);
  const plan = readPlan(options.plan);
  checkDumpFitsPlan(plan, dump, { dump: file, plan: options.plan });
  const diagnosis = diagnose(plan, dump, {
    method: options.method,
    threads,
    progress: progressBar('signatures explained'),
  });
  hideProgress();
  printResult(options, diagnosis, () => describeDiagnosis(diagnosis, plan, dump));
  if (options.html === undefined) return;
  const { diagnosisPage } = await import('../../report/html/diagnosis-page.js');
  writeAtomically(options.html, await diagnosisPage(diagnosis, plan, dump));
  warn(`Wrote ${options.html}`);
}

export function define(command: Command): void {
  command
    .description("Locates a unit's defects from its dump, and says what to do with the unit.")
    .argument('<dump>', 'the fail memory, as `bisd pull` saved it')
    .requiredOption('--plan <plan>', 'the plan that the unit was flashed with')
    .addOption(
      new Option('--method <name>', 'the default, or a published method to compare it with')
        .choices(METHODS)
        .default('likelihood'),
    )
    .option('--html <file>', 'also write the report as one offline page')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd diagnose unit.dump --plan core.plan',
    'bisd diagnose unit.dump --plan core.plan --html report.html',
    'bisd diagnose unit.dump --plan core.plan --method published --json',
  );
}
