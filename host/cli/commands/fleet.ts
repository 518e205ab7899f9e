import type { Command } from 'commander';
import { parseMilliseconds } from '../../../bist/input/quantities.js';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { GrowingFile } from '../../files/growing-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { writeAtomically } from '../../files/write-atomically.js';
import type { Diagnoser } from '../../fleet/diagnoser.js';
import { DumpFolder } from '../../fleet/dump-folder.js';
import { FleetRun } from '../../fleet/fleet-run.js';
import { PlanSet } from '../../fleet/plan-set.js';
import type { QueueAddress } from '../../fleet/queue/address.js';
import { ThreadDiagnoser } from '../../fleet/thread-diagnoser.js';
import { plural } from '../../numbers/format.js';
import { findingsCsv, unitCsv, UNITS_CSV_HEADER } from '../../report/fleet-csv.js';
import type { FleetSummary } from '../../report/fleet-result.js';
import { describeFleet } from '../../report/fleet-text.js';
import { usualJournal, withJournal } from '../fleet-journal.js';
import { FleetJson } from '../fleet-json.js';
import { addExamples, jsonOption, parsedBy, repeated, threadsOption, UsageError } from '../options.js';
import { print, warn } from '../output.js';
import { hideProgress, progressBar } from '../progress.js';
import { QUEUE_HELP, queueAddress } from '../queue-options.js';
import { keepHeapsFixed } from '../steady-heap.js';

const USUAL_PATIENCE_MS = 60_000;

interface Flags {
  readonly plan: readonly string[];
  readonly csv?: string;
  readonly findingsCsv?: string;
  readonly html?: string;
  readonly journal?: string;
  readonly queue?: string;
  readonly queueTimeout?: number;
  readonly threads?: number;
  readonly json?: boolean;
}

function notify(message: string): void {
  hideProgress();
  warn(message);
}

async function diagnoserFor({ bytesOf: planOf }: PlanSet, flags: Flags, queue?: QueueAddress): Promise<Diagnoser> {
  if (!queue) return new ThreadDiagnoser(flags.threads ?? defaultThreads(), planOf);
  const { QueueDiagnoser } = await import('../../fleet/queue/queue-diagnoser.js');
  return QueueDiagnoser.connect(queue, { planOf, notify, patienceMs: flags.queueTimeout ?? USUAL_PATIENCE_MS });
}

function listFolder(path: string, flags: Flags): DumpFolder {
  const { plan, journal = usualJournal(path) } = flags;
  const outputs = [flags.csv, flags.findingsCsv, flags.html, journal].filter((file) => file !== undefined);
  const folder = new DumpFolder(path, [...plan, ...outputs, `${journal}.lock`]);
  const victim = outputs.find((file) => folder.holds(file));
  if (victim !== undefined) throw new UsageError(`${victim} is one of the dumps: writing it would destroy it`);
  declareOutputs(
    [
      { file: flags.csv, kind: 'csv' },
      { file: flags.findingsCsv, kind: 'csv' },
      { file: flags.html, kind: 'html' },
      { file: journal, kind: 'journal' },
    ],
    plan,
  );
  return folder;
}

async function report(fleet: FleetRun, flags: Flags): Promise<FleetSummary> {
  const json = flags.json ? new FleetJson() : undefined;
  const table = flags.csv === undefined ? undefined : new GrowingFile({ file: flags.csv, kind: 'csv' });
  table?.write(UNITS_CSV_HEADER);
  const summary = await fleet.diagnoseAll(progressBar('dumps'), async (unit) => {
    table?.write(unitCsv(unit));
    await json?.add(unit);
  });
  if (json) await json.finish(summary);
  else print(describeFleet(summary));
  table?.finish();
  if (flags.findingsCsv !== undefined) writeAtomically({ file: flags.findingsCsv, kind: 'csv' }, findingsCsv(summary));
  if (flags.html !== undefined) {
    const { fleetPage } = await import('../../report/html/fleet-page.js');
    writeAtomically({ file: flags.html, kind: 'html' }, await fleetPage(summary));
  }
  const written = [flags.csv, flags.findingsCsv, flags.html].filter((file) => file !== undefined);
  if (written.length > 0) warn(`Wrote ${written.join(', ')}`);
  return summary;
}

async function run(path: string, flags: Flags): Promise<void> {
  const queue = flags.queue === undefined ? undefined : queueAddress(flags.queue);
  if (!queue && flags.queueTimeout !== undefined) throw new UsageError('--queue-timeout needs --queue');
  keepHeapsFixed();
  const folder = listFolder(path, flags);
  const plans = new PlanSet(flags.plan);
  const diagnoser = await diagnoserFor(plans, flags, queue);
  try {
    const { diagnosed, failures } = await withJournal(path, flags.journal, (journal) =>
      report(new FleetRun(folder, plans, diagnoser, journal), flags),
    );
    if (folder.count === 0) warn(`${path} holds no dumps.`);
    if (diagnosed === 0 && failures.length > 0)
      throw new Error(`no dump could be diagnosed, out of ${plural(failures.length, 'file')}`);
  } finally {
    await diagnoser.close();
  }
}

function parsePatience(text: string): number {
  const ms = parseMilliseconds(text);
  if (ms < 1000 || ms > 24 * 3_600_000) throw new RangeError('expected a time from 1s to 24h');
  return ms;
}

export function define(command: Command): void {
  command
    .description(
      'Diagnoses every dump in a folder, and reports the sites and modules that recur more than chance allows. ' +
        'An interrupted run goes on where it stopped.',
    )
    .argument('<dir>', 'the dumps, with any subfolders')
    .requiredOption('--plan <plan>', 'a plan that units were flashed with, or a folder of plans; repeatable', repeated)
    .option('--html <file>', 'also write the report as one offline page')
    .option('--csv <file>', 'also write a row for each dump')
    .option('--findings-csv <file>', 'also write a row for each finding')
    .option('--journal <file>', 'keep the diagnoses here, so that a later run does only what is new')
    .option('--queue <url>', `have \`bisd worker\` processes diagnose: ${QUEUE_HELP}`)
    .option(
      '--queue-timeout <time>',
      'give up once Redis or the last worker has been away this long (default: 1min)',
      parsedBy(parsePatience),
    )
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(
    command,
    'bisd fleet returns --plan core.plan --html fleet.html',
    'bisd fleet returns --plan rev-a.plan --plan rev-b.plan --csv units.csv',
    'bisd fleet returns --plan plans',
    'bisd fleet returns --plan core.plan --queue redis://queue.example:6379',
  );
}
