import { Option, type Command } from 'commander';
import { parseBudget, parseHertz } from '../../../bist/input/quantities.js';
import { readNetlist, type NetlistOptions } from '../../../bist/netlist/readers/read-netlist.js';
import { designPlan } from '../../../bist/plan/design-plan.js';
import type { SeededPlan } from '../../../bist/plan/seeded-plan.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import type { ScanHardware } from '../../../bist/stumps/scan-hardware.js';
import {
  checkSettings,
  DEFAULT_SETTINGS,
  parseReference,
  POLICIES,
  RULES,
  SETTING_LIMITS,
  type PlanSettings,
} from '../../../bist/stumps/settings.js';
import { formatPlainVectors } from '../../../bist/vectors/plain-vectors.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { isPlanFile, writePlan } from '../../files/plan-file.js';
import { writeAtomically } from '../../files/write-atomically.js';
import { describeCoverageReport } from '../../report/coverage-report.js';
import { goldenLogCsv } from '../../report/golden-log.js';
import { describeLowCoverage, lowCoverageOf } from '../../report/low-coverage.js';
import { describePlan, summarisePlan } from '../../report/plan-summary.js';
import { describeResolution } from '../../report/resolution.js';
import { addHardwareOptions } from '../hardware-options.js';
import { checkLbistOptions, planForLbist } from '../lbist-option.js';
import { addNetlistArgument, addNetlistOptions, withMoreFiles } from '../netlist-options.js';
import {
  addExamples,
  asUsage,
  choiceOption,
  jsonOption,
  parsedBy,
  threadsOption,
  UsageError,
  wholeNumber,
} from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { revisePlan } from '../revise-plan.js';
import { addTestPointOptions, testPointChoicesOf, type TestPointOptions } from '../test-point-options.js';
import { addTopUpOptions, seedChoicesOf, type TopUpOptions } from '../top-up-options.js';
import { prepareThreads } from '../workers.js';

type Count = Exclude<keyof typeof SETTING_LIMITS, 'chains'>;
type Counts = Record<Exclude<Count, 'windowPatterns'>, number>;

interface PlanOptions
  extends
    Counts,
    ScanHardware,
    NetlistOptions,
    TestPointOptions,
    TopUpOptions,
    Pick<PlanSettings, 'policy' | 'rule' | 'reference'> {
  output: string;
  chains?: number;
  window: number;
  clock: number;
  keyOnBudget: number;
  keyOffBudget: number;
  lbist?: string;
  exportVectors?: string;
  exportSignatures?: string;
  casp?: string;
  threads?: number;
  json?: boolean;
}

function choicesOf(options: PlanOptions): Partial<PlanSettings> {
  const { patterns, sessionLength, attempts, failMemory, overflowSignatures, chains, misrWidth, seed, ageingCycles } =
    options;
  const choices = {
    patterns,
    sessionLength,
    attempts,
    failMemory,
    overflowSignatures,
    chains,
    misrWidth,
    seed,
    ageingCycles,
    windowPatterns: options.window,
    reference: options.reference,
    policy: options.policy,
    rule: options.rule,
    clockHz: options.clock,
    keyOnBudgetMs: options.keyOnBudget,
    keyOffBudgetMs: options.keyOffBudget,
    reconfigurable: options.reconfigurable,
    sharedCompactor: options.sharedCompactor,
    cellTests: options.cellTests,
  };
  asUsage(() => checkSettings({ ...choices, chains: chains ?? 1 }));
  return choices;
}

async function design(netlist: string, options: PlanOptions): Promise<SeededPlan> {
  const choices = choicesOf(options);
  const additions = { ...seedChoicesOf(options), testPoints: testPointChoicesOf(options) };
  const threads = prepareThreads(options, netlist);
  const circuit = await readNetlist(netlist, options);
  const work = { threads, progress: progressBar('planning') };
  if (options.lbist !== undefined) return { plan: await planForLbist(options.lbist, circuit, choices, work) };
  return asUsage(() => designPlan(circuit, choices, additions, work));
}

async function plan(netlist: string, options: PlanOptions, command: Command): Promise<void> {
  if (options.lbist !== undefined) checkLbistOptions(command);
  const blocks =
    options.casp === undefined ? undefined : new (await import('../../files/casp-file.js')).CaspFile(options.casp);
  declareOutputs(
    [
      { file: options.output, kind: 'plan' },
      { file: options.exportVectors, kind: 'vectors' },
      { file: options.exportSignatures, kind: 'csv' },
      { file: options.html, kind: 'html' },
    ],
    [netlist, options.lbist, ...(options.netlist ?? []), ...(options.liberty ?? []), ...(blocks?.inputs ?? [])],
  );
  const isRevision = isPlanFile(netlist);
  if (isRevision && options.netlist?.length)
    throw new UsageError(`${netlist} is a plan, which takes no further netlist files`);
  const {
    plan: designed,
    report,
    resolution,
    losses,
  } = isRevision ? { plan: revisePlan(netlist, command) } : await design(netlist, options);
  const made = (await blocks?.addTo(designed, progressBar('blocks'))) ?? designed;
  writePlan(options.output, made);
  if (options.exportVectors !== undefined) {
    const patterns = testPatterns(made.stumps, made.settings.patterns);
    writeAtomically(
      { file: options.exportVectors, kind: 'vectors' },
      formatPlainVectors(new Simulator(made.circuit, made.stumps), patterns),
    );
  }
  if (options.exportSignatures !== undefined)
    writeAtomically({ file: options.exportSignatures, kind: 'csv' }, goldenLogCsv(made));
  const summary = summarisePlan(made);
  if (report && options.html !== undefined) {
    const { coveragePage } = await import('../../report/html/coverage-page.js');
    writeAtomically({ file: options.html, kind: 'html' }, await coveragePage(summary, report));
  }
  const lowCoverage = losses && lowCoverageOf(summary, losses, report);
  printResult(options, { ...summary, report, resolution, lowCoverage }, () => [
    ...describePlan(summary),
    ...(resolution ? describeResolution(resolution) : []),
    ...(report ? describeCoverageReport(report, summary.coverage) : []),
    ...(lowCoverage ? describeLowCoverage(lowCoverage) : []),
    `Wrote ${[options.output, options.exportVectors, options.exportSignatures, options.html].filter(Boolean).join(', ')}`,
  ]);
}

function countOption(flags: string, key: Count, description: string): Option {
  const [least, most] = SETTING_LIMITS[key];
  return new Option(flags, description).argParser(wholeNumber(least, most)).default(DEFAULT_SETTINGS[key]);
}

export function define(command: Command): void {
  const { reference, clockHz, policy, rule, keyOnBudgetMs, keyOffBudgetMs } = DEFAULT_SETTINGS;
  addNetlistArgument(
    command,
    'the circuit, as Verilog, BLIF, EDIF, AIGER or .bench, or a plan to revise, which keeps its patterns',
  )
    .description('Designs the self-test of a circuit, and writes the plan that both the unit and the workshop need.')
    .requiredOption('-o, --output <plan>', 'the plan file to write')
    .addOption(countOption('--patterns <n>', 'patterns', 'pseudo-random patterns'))
    .addOption(countOption('--session-length <n>', 'sessionLength', 'patterns a signature'))
    .addOption(countOption('--attempts <w>', 'attempts', 'runs of a failing session, the first included'))
    .addOption(countOption('--fail-memory <n>', 'failMemory', 'entries in the fail memory'))
    .addOption(
      countOption(
        '--overflow-signatures <n>',
        'overflowSignatures',
        'signatures that sum up what a full memory cannot hold',
      ),
    )
    .addOption(
      countOption(
        '--window <n>',
        'windowPatterns',
        'signatures of single patterns, taken once a defect is confirmed; 0 for none',
      ),
    )
    .option(
      '--chains <n>',
      'scan chains (default: those that the design has, and one for each 64 other cells)',
      wholeNumber(...SETTING_LIMITS.chains),
    )
    .addOption(countOption('--misr-width <bits>', 'misrWidth', 'bits in a signature, 8 to 64'))
    .addOption(
      new Option('--reference <scheme>', 'full, parity:L or shadow:L')
        .argParser(parsedBy(parseReference))
        .default(reference, 'full'),
    )
    .addOption(new Option('--clock <f>', 'the scan clock').argParser(parsedBy(parseHertz)).default(clockHz, '20MHz'))
    .addOption(
      choiceOption('--policy <policy>', 'after a failure, fill the fail memory or stop', POLICIES).default(policy),
    )
    .addOption(
      choiceOption(
        '--rule <rule>',
        'what is permanent: a repeated wrong signature, or failing all attempts',
        RULES,
      ).default(rule),
    )
    .addOption(
      new Option('--key-on-budget <time>', 'test time at key-on')
        .argParser(parsedBy(parseBudget))
        .default(keyOnBudgetMs, 'unlimited'),
    )
    .addOption(
      new Option('--key-off-budget <time>', 'test time at key-off')
        .argParser(parsedBy(parseBudget))
        .default(keyOffBudgetMs, 'none'),
    )
    .addOption(countOption('--ageing-cycles <n>', 'ageingCycles', 'clean key cycles after which a record is forgotten'))
    .addOption(countOption('--seed <n>', 'seed', 'seed of the pattern generator and the wiring'))
    .option('--casp <file>', 'add the blocks that this YAML file describes, to be tested while they work')
    .option('--lbist <file>', 'take the LBIST that this YAML file describes, instead of designing one')
    .option('--export-signatures <file>', 'also write the golden signatures, as the CSV log of a fault-free chip')
    .option('--export-vectors <file>', 'also write the patterns that the chip applies')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((netlist: string, more: string[], options: PlanOptions) =>
      plan(netlist, withMoreFiles(options, more), command),
    );
  addHardwareOptions(command);
  addTestPointOptions(command);
  addTopUpOptions(command);
  addNetlistOptions(command);
  addExamples(
    command,
    'bisd plan core.bench -o core.plan',
    'bisd plan core.v.gz --liberty cells.lib --top core -o core.plan',
    'bisd plan core.bench -o core.plan --patterns 10000 --session-length 32 --reference shadow:8',
    'bisd plan core.v -o core.plan --test-points 1% --keep-points-off u_alu',
    'bisd plan core.bench -o core.plan --top-up --max-seeds 500 --html coverage.html',
    'bisd plan core.bench -o core.plan --key-on-budget 5ms --key-off-budget 50ms',
    'bisd plan core.bench -o core.plan --lbist theirs.yaml --export-signatures golden.csv',
    'bisd plan core.bench -o core.plan --casp blocks.yaml',
  );
}
