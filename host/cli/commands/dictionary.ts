import type { Command } from 'commander';
import { collapse, DELAY_MODELS, fullDictionary, type DelayModel } from '../../../bist/casp/dictionary.js';
import { modulesOf, PARTITIONS, type PartitionMethod } from '../../../bist/casp/modules.js';
import { checkPairsFit, MOST_BITS } from '../../../bist/casp/pair-simulator.js';
import { randomPairs } from '../../../bist/casp/pairs.js';
import { readNetlist, type NetlistOptions } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { SETTING_LIMITS } from '../../../bist/stumps/settings.js';
import { describeDictionary, summariseDictionary } from '../../report/casp/dictionary-summary.js';
import { addNetlistArgument, addNetlistOptions, withMoreFiles } from '../netlist-options.js';
import { addExamples, asUsage, choiceOption, jsonOption, wholeNumber } from '../options.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';

interface Flags extends NetlistOptions {
  readonly modules: number;
  readonly pairs: number;
  readonly model: DelayModel;
  readonly partition: PartitionMethod;
  readonly atpg?: boolean;
  readonly seed: number;
  readonly json?: boolean;
}

// Both are above a chip's limits, since nothing is flashed.
const MOST_MODULES = 2 ** 12;
const MOST_PAIRS = 2 ** 16;

async function run(netlist: string, flags: Flags): Promise<void> {
  const { model, seed } = flags;
  const circuit = await readNetlist(netlist, flags);
  const modules = modulesOf(circuit, flags.modules, flags.partition);
  asUsage(() => checkPairsFit(circuit, flags.pairs, MOST_BITS));
  const pairs = flags.atpg
    ? (await import('../../../bist/casp/generated-pairs.js')).generatedPairs(circuit, seed, flags.pairs)
    : randomPairs(circuit, flags.pairs, new Random(seed, 'pairs'));
  const rows = fullDictionary(circuit, pairs, model, progressBar('pairs'));
  const summary = summariseDictionary(circuit, model, modules, rows, collapse(rows, modules, model));
  printResult(flags, summary, () => describeDictionary(summary));
}

export function define(command: Command): void {
  addNetlistArgument(command, 'the block, as Verilog, BLIF, EDIF, AIGER or .bench')
    .description('Builds the pass/fail dictionary of delay faults, collapses it by module, and says what it takes.')
    .requiredOption('--modules <n>', 'the most units of repair', wholeNumber(1, MOST_MODULES))
    .requiredOption('--pairs <n>', 'vector pairs', wholeNumber(1, MOST_PAIRS))
    .addOption(choiceOption('--model <model>', 'the fault model', DELAY_MODELS).default('trax'))
    .addOption(
      choiceOption('--partition <kind>', 'where modules come from; a flat design is clustered', PARTITIONS).default(
        'hierarchy',
      ),
    )
    .option('--atpg', 'generate the pairs for transition faults, and fill up with random ones')
    .option('--seed <n>', 'seed of the pairs', wholeNumber(...SETTING_LIMITS.seed), 1);
  addNetlistOptions(command);
  command
    .addOption(jsonOption())
    .action((netlist: string, more: string[], flags: Flags) => run(netlist, withMoreFiles(flags, more)));
  addExamples(
    command,
    'bisd dictionary scenarios/circuits/ecu.bench --modules 20 --pairs 256',
    'bisd dictionary core.v --liberty cells.lib --modules 10 --pairs 200 --atpg --model utf --json',
  );
}
