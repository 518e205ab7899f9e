import type { Command } from 'commander';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { readKey } from '../../files/key-file.js';
import { indent, oneLine } from '../../report/common/terminal.js';
import { withCoverageGaps } from '../../report/diagnosis-result.js';
import { describeDiagnosis } from '../../report/diagnosis-text.js';
import { examine, readUnit, type ExamineOptions } from '../../workshop/check.js';
import { changesHeading, changesOf, type VisitChanges } from '../../workshop/visit-changes.js';
import { VisitFolder, type Visit } from '../../workshop/visit-folder.js';
import { addRetestBudgetOptions, PLANS_HELP, timeLimitOption } from '../diagnosis-options.js';
import { addLinkOptions, keyOption, withUnit } from '../link-options.js';
import { addExamples, jsonOption, threadsOption } from '../options.js';
import { printResult } from '../output.js';
import { hideProgress, progressBar } from '../progress.js';
import { retestAndSave, type RetestFlags } from '../retest.js';

interface Flags extends RetestFlags {
  readonly plan: string;
  readonly out: string;
  readonly retest?: boolean;
  readonly threads?: number;
  /** In milliseconds. */
  readonly timeLimit: number;
}

function examineOptions(flags: Flags): ExamineOptions {
  const { plan: plans, threads = defaultThreads(), retest = flags.key !== undefined } = flags;
  const work = { threads, timeLimitMs: flags.timeLimit, progress: progressBar('signatures explained') };
  return {
    ...work,
    plans,
    retest: retest ? (file, plan, dump) => retestAndSave(file, plan, dump, flags, work) : undefined,
  };
}

const describeChanges = (changes?: VisitChanges): string[] =>
  changes ? [changesHeading(changes), ...indent(changes.summary.map(oneLine))] : ["This is the unit's first visit."];

/** Prints what is known of a visit, after the `result` of its diagnosis and the `text` of that. */
function report(flags: Flags, folder: VisitFolder, visit: Visit, result: object, text: readonly string[]): void {
  const changes = changesOf(folder, visit);
  const files = {
    dump: folder.fileOf(visit, 'dump'),
    ...(visit.notes?.outcome && { report: folder.fileOf(visit, 'html') }),
  };
  hideProgress();
  printResult(flags, { ...result, files, changes }, () => [
    ...text,
    '',
    ...describeChanges(changes),
    '',
    `Saved ${Object.values(files).join(' and ')}.`,
  ]);
}

async function run(flags: Flags): Promise<void> {
  // A mistyped key file is reported before it could leave a visit without its verdict.
  if (flags.key !== undefined) readKey(flags.key);
  const folder = new VisitFolder(flags.out);
  const facts = { purpose: 'read', line: { port: flags.port, baud: flags.baud } } as const;
  const filed = await withUnit(flags, (client) => readUnit(client, folder, facts, progressBar('Pulling')));
  const { visit, plan, dump, diagnosis, failure } = await examine(folder, filed, examineOptions(flags)).catch(
    (error: unknown) => {
      report(flags, folder, filed, { unit: filed.unit }, [
        oneLine(`NO VERDICT: the dump of unit ${filed.unit} could not be diagnosed`),
      ]);
      throw error;
    },
  );
  report(flags, folder, visit, withCoverageGaps(diagnosis, plan), describeDiagnosis(diagnosis, plan, dump));
  if (failure) throw failure;
}

export function define(command: Command): void {
  addLinkOptions(command)
    .description(
      'Reads a unit, diagnoses it with its own plan, and files the dump and the report under its serial number. It ' +
        'overwrites no earlier visit, and says what has changed since the last.',
    )
    .requiredOption('--plan <plan>', PLANS_HELP)
    .requiredOption('--out <dir>', 'the folder of visits')
    .addOption(keyOption("the unit's key; with it, the unit is retested too"))
    .option('--retest', 'retest a unit that has no key')
    .option('--no-retest', 'diagnose from the fail memory alone, even with --key');
  addRetestBudgetOptions(command)
    .addOption(timeLimitOption())
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd check --port /dev/ttyUSB0 --plan plans --out visits',
    'bisd check --port doip://169.254.0.12:13400 --plan plans --out visits --key workshop.key',
  );
}
