import { Option, type Command } from 'commander';
import type { Coverage } from '../../../bist/faults/coverage.js';
import { InputError } from '../../../bist/input/input-error.js';
import { readText } from '../../../bist/input/read-file.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import { formatOf, readNetlist, type NetlistOptions } from '../../../bist/netlist/readers/read-netlist.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import { DEFAULT_SETTINGS, SETTING_LIMITS } from '../../../bist/stumps/settings.js';
import { defaultChainCount, designStumps } from '../../../bist/stumps/stumps.js';
import { parsePlainVectors } from '../../../bist/vectors/plain-vectors.js';
import type { Responses } from '../../../bist/vectors/stil/replay.js';
import type { MissedFaults } from '../../../bist/vectors/test-coverage.js';
import { formatCount, plural } from '../../numbers/format.js';
import { describeGaps } from '../../report/common/coverage-gaps.js';
import { coverageTable, describeCircuit, formatCoverage, summariseCircuit } from '../../report/coverage.js';
import { addNetlistArgument, addNetlistOptions, withMoreFiles } from '../netlist-options.js';
import { addExamples, jsonOption, threadsOption, UsageError, wholeNumber } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { prepareThreads } from '../workers.js';

interface GradeOptions extends NetlistOptions {
  patterns?: number;
  vectors?: string;
  seed: number;
  testCoverage?: boolean;
  transitions: boolean;
  threads?: number;
  json?: boolean;
}

const MAX_PATTERNS = 2 ** 30;

interface Grade {
  readonly circuit: Circuit;
  readonly patterns: number;
  readonly coverage: Coverage;
  readonly undetected: Uint8Array;
  readonly launch: string;
  readonly responses?: Responses;
}

async function measure(netlist: string, options: GradeOptions): Promise<Grade> {
  const { patterns: count, vectors, seed } = options;
  const threads = prepareThreads(options, netlist);
  const progress = progressBar('grading');
  const text = vectors === undefined ? '' : readText(vectors);
  if (vectors !== undefined && /^\s*(?:STIL\b|\/[/*])/.test(text)) {
    const { gradeStil } = await import('../../../bist/vectors/stil/grade-stil.js');
    return {
      ...gradeStil(netlist, vectors, text, { ...options, threads, progress }),
      launch: 'by the cycle before capture',
    };
  }
  if (vectors !== undefined && formatOf(vectors, text) === 'wgl') {
    const { WGL_ADVICE } = await import('../../../bist/netlist/readers/conversions.js');
    throw new InputError(vectors, undefined, WGL_ADVICE);
  }
  const circuit = await readNetlist(netlist, options);
  const stumps = designStumps(circuit, { ...DEFAULT_SETTINGS, chains: defaultChainCount(circuit), seed });
  const patterns = vectors === undefined ? testPatterns(stumps, count ?? 0) : parsePlainVectors(vectors, text, circuit);
  const grader = new FaultGrader(circuit, stumps, threads);
  if (!options.transitions) grader.leaveOutTransitions();
  grader.apply(patterns, progress);
  const launch = vectors === undefined ? 'by the last shift' : 'from the pattern before';
  return { circuit, patterns: patterns.count, coverage: grader.coverage(), undetected: grader.undetected, launch };
}

function describeResponses({ compared, mismatches, placeholders, examples }: Responses): string[] {
  return [
    `${plural(compared, 'expected response')} compared, with ${plural(mismatches, 'mismatch', 'mismatches')}`,
    ...placeholders.map(
      (pin) => `  ${pin} is compared only in unloads: every capture expects L on it, which is a placeholder`,
    ),
    ...examples.map(
      ({ pattern, file, line, at, expected }) =>
        `  pattern ${pattern}, ${file === undefined ? '' : `${file} `}line ${line}: ${at} is ${1 - expected}, not ${expected}`,
    ),
  ];
}

function describeTestCoverage(
  { stuckAt: { stems, pins } }: Coverage,
  { untestable, aborted, testable }: MissedFaults,
): string {
  const share = formatCoverage({
    faults: stems.faults + pins.faults - untestable,
    detected: stems.detected + pins.detected,
  });
  const counts = `${formatCount(untestable)} are untestable, ${formatCount(testable)} testable and ${formatCount(aborted)} aborted`;
  return `Stuck-at test coverage ${share}, uncollapsed: of the faults missed, ${counts}`;
}

async function grade(netlist: string, options: GradeOptions): Promise<void> {
  if (options.patterns === undefined && options.vectors === undefined)
    throw new UsageError('say what to grade: --patterns N or --vectors FILE');
  const { circuit, patterns, coverage, undetected, launch, responses } = await measure(netlist, options);
  const missed = options.testCoverage
    ? (await import('../../../bist/vectors/test-coverage.js')).classifyMissed(
        circuit,
        undetected,
        progressBar('proving'),
      )
    : undefined;
  const summary = summariseCircuit(circuit);
  const { stuckAt } = coverage;
  const transition = options.transitions ? coverage.transition : undefined;
  const coverageGaps = coverageGapsOf(circuit);
  const document = { circuit: summary, patterns, ...stuckAt, transition, coverageGaps, responses, missed };
  printResult(options, document, () => [
    describeCircuit(summary),
    plural(patterns, 'pattern') + (transition ? `, with transitions launched ${launch}` : ''),
    ...(responses ? describeResponses(responses) : []),
    '',
    ...coverageTable(stuckAt, transition),
    ...(missed ? ['', describeTestCoverage(coverage, missed)] : []),
    ...(coverageGaps.length > 0 ? ['', ...describeGaps(coverageGaps)] : []),
  ]);
}

export function define(command: Command): void {
  addNetlistArgument(command, 'the circuit, as Verilog, BLIF, EDIF, AIGER or .bench')
    .description('Measures the stuck-at and transition coverage of pseudo-random patterns, or of your own.')
    .addOption(
      new Option('--patterns <n>', 'the first n patterns of the self-test')
        .argParser(wholeNumber(1, MAX_PATTERNS))
        .conflicts('vectors'),
    )
    .option('--vectors <file>', 'STIL, or one pattern a line: 0 or 1 for each input, then each flip-flop')
    .option(
      '--test-coverage',
      'also prove which missed stuck-at faults are untestable, and give the coverage of the rest',
    )
    .option('--no-transitions', 'grade stuck-at faults only, which is faster')
    .option('--seed <n>', 'seed of the pattern generator', wholeNumber(...SETTING_LIMITS.seed), DEFAULT_SETTINGS.seed)
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((netlist: string, more: string[], options: GradeOptions) => grade(netlist, withMoreFiles(options, more)));
  addNetlistOptions(command);
  addExamples(
    command,
    'bisd grade core.bench --patterns 10000',
    'bisd grade core.bench --vectors core.vectors --json',
    'bisd grade core.v --liberty cells.lib --vectors core.stil',
  );
}
