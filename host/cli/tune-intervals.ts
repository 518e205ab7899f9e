import type { Command } from 'commander';
import { readPlan } from '../files/plan-file.js';
import { describeIntervals, intervalCsv } from '../report/casp/interval-text.js';
import { runInterval } from '../simulation/casp/interval-runs.js';
import { recommendIntervals, usualIntervals } from '../tuning/interval-model.js';
import type { IntervalFlags } from './interval-options.js';
import { givenOptions, UsageError } from './options.js';
import { printResult } from './output.js';
import { progressBar } from './progress.js';
import { saveReport } from './save-report.js';

interface Flags extends IntervalFlags {
  readonly plan?: string;
  readonly clock?: number;
  readonly seed: number;
  readonly csv?: string;
  readonly html?: string;
  readonly json?: boolean;
}

const USED: readonly string[] = [
  ...(['casp', 'intervals', 'minAvailability', 'maxLatency', 'urgentRate', 'urgentLength'] as const),
  ...(['plan', 'clock', 'seed', 'csv', 'html', 'json'] as const),
] satisfies (keyof Flags)[];

export async function tuneIntervals(flags: Flags, command: Command): Promise<void> {
  const idle = givenOptions(command).find((option) => !USED.includes(option.attributeName()));
  if (idle) throw new UsageError(`--${idle.name()} has no bearing on the blocks' intervals; tune the two separately`);
  const plan = flags.plan === undefined ? undefined : readPlan(flags.plan);
  if (!plan?.casp) throw new UsageError('to tune intervals, give a --plan that was made with --casp');

  const { minAvailability = plan.casp.availability, maxLatency: maxLatencyMs, urgentRate, seed } = flags;
  const program = { ...plan.casp, availability: minAvailability };
  const settings = { ...plan.settings, clockHz: flags.clock ?? plan.settings.clockHz };
  const urgent = urgentRate === undefined ? undefined : { perMs: urgentRate, lengthMs: flags.urgentLength };
  const intervals = flags.intervals ?? usualIntervals(program, settings.clockHz);
  const progress = progressBar('intervals');
  const runs = intervals.map((intervalMs, done) => {
    progress(done + 1, intervals.length);
    return runInterval(program, settings, intervalMs, { urgent, seed });
  });
  const rows = program.blocks.flatMap((_, block) => runs.map((run) => run[block]));
  const tuning = recommendIntervals(rows, { minAvailability, maxLatencyMs });
  printResult(flags, tuning, () => describeIntervals(tuning));

  if (flags.csv !== undefined) saveReport(flags.csv, 'csv', intervalCsv(rows));
  if (flags.html !== undefined)
    saveReport(flags.html, 'html', await (await import('../report/html/interval-page.js')).intervalPage(tuning));
}
