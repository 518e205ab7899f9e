import { join } from 'node:path';
import { declareOutputs } from '../files/overwrite-guard.js';
import { junitXml, suitesOfRuns } from '../report/html/junit.js';
import { runsCsv } from '../report/runs/runs-tables.js';
import { describeRuns } from '../report/runs/runs-text.js';
import { liveMany } from '../simulation/runs/live-many.js';
import type { Sweep } from '../simulation/scenario/sweep.js';
import { statusAfter } from './clean-exit.js';
import { printResult, warn } from './output.js';
import { hideProgress, progressBar } from './progress.js';
import type { RunFlags } from './run-flags.js';
import { saveReport } from './save-report.js';
import { collectWithoutHelpers } from './steady-heap.js';

/** From so many runs on, the user is told how to end them early. */
const MANY = 1000;

/** `bisd run` on a scenario that is lived many times, or swept. A signal ends it early, with the runs that have finished. */
export async function runMany(sweep: Sweep, flags: RunFlags): Promise<void> {
  const { out, threads, skip, junit } = flags;
  const inFolder = (ending: string): string | undefined => out && join(out, sweep.rows[0].scenario.name + ending);
  const { csv = inFolder('.csv'), html = inFolder('.html') } = flags;
  declareOutputs([
    { file: flags.csv === undefined ? csv : undefined, kind: 'csv' },
    { file: flags.html === undefined ? html : undefined, kind: 'html' },
  ]);

  collectWithoutHelpers();
  const interruption = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => interruption.abort(signal);
  const bar = progressBar('runs');
  function progress(done: number, total: number): void {
    if (done === 1 && total >= MANY) warn('Ctrl-C ends the runs early, and reports those that have finished.');
    bar(done, total);
  }
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const result = await liveMany(sweep, { threads, skip, progress, signal: interruption.signal });
  process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  hideProgress();

  printResult(flags, result, () => describeRuns(result));
  if (!result.passed)
    process.exitCode = result.interrupted ? statusAfter(interruption.signal.reason as NodeJS.Signals) : 1;
  if (junit !== undefined) saveReport(junit, 'junit', junitXml(suitesOfRuns(result)));
  if (csv !== undefined) saveReport(csv, 'csv', runsCsv(result));
  if (html === undefined) return;
  const { runsPage } = await import('../report/html/runs-page.js');
  saveReport(html, 'html', await runsPage(result));
}
