import type { Command } from 'commander';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { isPlanFile, writePlan } from '../files/plan-file.js';
import { describeDesign } from '../report/design-text.js';
import { tuningCsv } from '../report/tuning-tables.js';
import { designTest } from '../simulation/design-test.js';
import { withDefaultBudgets, type Budgets, type SearchSpace } from '../tuning/design/budgets.js';
import { DESIGN_FLAGS } from './design-options.js';
import { asUsage, givenOptions, UsageError } from './options.js';
import { printResult, warn } from './output.js';
import { progressBar } from './progress.js';
import { saveReport } from './save-report.js';
import { pointRulesOf } from './test-point-options.js';
import { sampleOf, upsetRateOf, type TuneOptions } from './tune-options.js';
import { prepareThreads } from './workers.js';

/** The flags of a sweep that a design takes too. */
const SHARED_FLAGS: readonly string[] = [
  ...(['upsetRate', 'keyOnBudget', 'keyOffBudget', 'maxKeyCycles', 'maxMemory', 'maxFalseReject'] as const),
  ...(['clock', 'misrWidth', 'failMemory', 'window', 'policy', 'rule', 'attempts', 'reference'] as const),
  ...(['defects', 'defectKinds', 'activation', 'seed', 'csv', 'html', 'json'] as const),
] satisfies (keyof TuneOptions)[];

const DEFAULT_DEFECTS = 100;

function budgetsOf(flags: TuneOptions): Budgets {
  return withDefaultBudgets({
    coverage: flags.coverage,
    keyOnMs: flags.keyOnBudget,
    keyOffMs: flags.keyOffBudget,
    keyCycles: flags.maxKeyCycles,
    romBytes: flags.maxRom,
    failMemoryBytes: flags.maxFailMemory,
    totalBytes: flags.maxMemory,
    area: flags.maxArea,
    upsetRate: upsetRateOf(flags),
    falseRejectRate: flags.maxFalseReject,
  });
}

function spaceOf(flags: TuneOptions): SearchSpace {
  const { testPoints, chains, attempts, misrWidth, failMemory, policy, rule } = flags;
  const fixed = { clockHz: flags.clock, windowPatterns: flags.window, misrWidth, failMemory, policy, rule };
  return {
    testPoints,
    chains,
    sessionLengths: flags.sessionLength,
    attempts,
    references: flags.reference,
    fixed,
    ...pointRulesOf(flags),
  };
}

export async function tuneDesign(netlist: string, flags: TuneOptions, command: Command): Promise<void> {
  const idle = givenOptions(command).find(
    (option) => ![...DESIGN_FLAGS, ...SHARED_FLAGS].includes(option.attributeName()),
  );
  if (idle) throw new UsageError(`--${idle.name()} does not go with a netlist, whose test is yet to be designed`);
  if (isPlanFile(netlist))
    throw new UsageError(`${netlist} is a plan. Give it with --plan, or give its netlist to design a new test.`);
  const budgets = asUsage(() => budgetsOf(flags));
  const threads = prepareThreads(flags, netlist);
  const options = { space: spaceOf(flags), sample: sampleOf(flags, DEFAULT_DEFECTS), threads, progressOf: progressBar };
  const { design, plan } = await designTest(await readNetlist(netlist, flags), budgets, options).catch(
    (error: unknown) => {
      throw error instanceof RangeError ? new UsageError(error.message) : error;
    },
  );

  const { output } = flags;
  if (plan && output !== undefined) writePlan(output, plan);
  const written = output === undefined ? 'To keep the plan, give -o PLAN.' : `Wrote ${output}`;
  printResult(flags, design, () => [...describeDesign(design), ...(plan ? [written] : [])]);
  if (flags.csv !== undefined)
    saveReport(flags.csv, 'csv', tuningCsv(design.rows.map((row) => ({ ...row, curve: undefined }))));
  if (flags.html !== undefined)
    saveReport(flags.html, 'html', await (await import('../report/html/design-page.js')).designPage(design));
  if (plan || output === undefined) return;
  warn(`${output} was not written, since no design reaches the target.`);
  process.exitCode = 1;
}
