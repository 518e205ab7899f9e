import { Option, type Command } from 'commander';
import { FaultGrader } from '../../../bist/faults/grader.js';
import { readText } from '../../../bist/input/read-file.js';
import { readNetlist } from '../../../bist/netlist/read-netlist.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { DEFAULT_SETTINGS, SETTING_LIMITS } from '../../../bist/stumps/settings.js';
import { defaultChainCount, designStumps } from '../../../bist/stumps/stumps.js';
import { parsePlainVectors } from '../../../bist/vectors/plain-vectors.js';
import { plural } from '../../quantities.js';
import { coverageTable, describeCircuit, summariseCircuit } from '../../report/coverage.js';
import { addExamples, jsonOption, threadsOption, UsageError, wholeNumber } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { prepareThreads } from '../workers.js';

interface GradeOptions {
  patterns?: number;
  vectors?: string;
  seed: number;
  threads?: number;
  json?: boolean;
}

const MAX_PATTERNS = 2 ** 30;

async function grade(netlist: string, options: GradeOptions): Promise<void> {
  const { patterns: count, vectors, seed } = options;
  if (count === undefined && vectors === undefined)
    throw new UsageError('say what to grade: --patterns N or --vectors FILE');
  const threads = prepareThreads(options, netlist);
  const circuit = await readNetlist(netlist);
  const stumps = designStumps(circuit, { ...DEFAULT_SETTINGS, chains: defaultChainCount(circuit), seed });
  const patterns =
    vectors === undefined ? testPatterns(stumps, count ?? 0) : parsePlainVectors(vectors, readText(vectors), circuit);
  const coverage = new FaultGrader(circuit, stumps, threads).apply(patterns, progressBar('grading')).coverage();

  const summary = summariseCircuit(circuit);
  const launch = vectors === undefined ? 'by the last shift' : 'from the pattern before';
  printResult(
    options,
    { circuit: summary, patterns: patterns.count, ...coverage.stuckAt, transition: coverage.transition },
    () => [
      describeCircuit(summary),
      `${plural(patterns.count, 'pattern')}, with transitions launched ${launch}`,
      '',
      ...coverageTable(coverage),
    ],
  );
}

export function define(command: Command): void {
  command
    .description('Measures the stuck-at and transition coverage of pseudo-random patterns, or of your own.')
    .argument('<netlist>', 'the circuit')
    .addOption(
      new Option('--patterns <n>', 'the first n patterns of the self-test')
        .argParser(wholeNumber(1, MAX_PATTERNS))
        .conflicts('vectors'),
    )
    .option('--vectors <file>', 'a file with one pattern a line: 0 or 1 for each input, then each flip-flop')
    .option('--seed <n>', 'seed of the pattern generator', wholeNumber(...SETTING_LIMITS.seed), DEFAULT_SETTINGS.seed)
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(grade);
  addExamples(command, 'bisd grade core.bench --patterns 10000', 'bisd grade core.bench --vectors core.vectors --json');
}
